package valuation

import (
	"math"

	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
)

type chooser = projection.Chooser[Policy, Assumptions]

// projector projects one policy after another. Each worker has its own.
type projector struct {
	chooser chooser
	byMonth bool
	curve   projection.Discounts

	policy    projection.Policy
	line      projection.Line
	templates templates
}

// add adds a policy to totals, and returns the present values of one of its count.
func (w *projector) add(totals *projection.Totals, p *Policy) (values projection.Values, err error) {
	model, assumptions, err := w.chooser.Choose(p)
	if err != nil {
		return values, err
	}
	if month, whole := projection.WholeMonths(p.Elapsed - p.IssuedIn); whole {
		if t := w.template(p, model, assumptions); t != nil && t.Fits(month, &w.curve) {
			point := projection.Point{Month: month, Count: p.count(), Sizes: p.sizes()}
			return t.AddTo(totals, &point, &w.curve, w.byMonth)
		}
	}
	if err := w.open(p, Basis{model, w.curve.Curve}, assumptions, w.byMonth); err != nil {
		return values, err
	}
	if w.byMonth {
		return w.line.AddTo(totals, p.count())
	}
	values, err = w.line.PresentValues()
	totals.AddValues(p.count(), &values)
	return values, err
}

func (w *projector) open(p *Policy, b Basis, a *Assumptions, byMonth bool) error {
	if err := p.reduce(a, &w.policy); err != nil {
		return err
	}
	return w.line.Open(&w.policy, b.projected(), projection.Options{Months: byMonth})
}

// template returns the template of a valid policy that others are likely to share, which is
// one with a whole age at issue on a table. For any other it returns nil.
func (w *projector) template(p *Policy, model mortality.Model, a *Assumptions) *projection.Template {
	var contract legs.Contract
	table, isTable := model.(*mortality.Table)
	if !isTable || reduceContract(p.Contract, &contract) != nil || p.checkSizes(&contract) != nil {
		return nil
	}
	if !contract.Comparable() || contract.Age != math.Floor(contract.Age) {
		return nil
	}
	key := templateKey{p.Contract, p.Plan, p.Premium > 0}
	group := templateGroup{table, a, int32(min(contract.Age, 1e6)), int32(min(contract.End, 1e6))}
	if t := w.templates.find(group, &key); t != nil {
		return t
	}
	unit := Policy{Contract: p.Contract, Plan: p.Plan, Amount: 1}
	if key.paying {
		unit.Premium = 1
	}
	t := w.templates.add(group, &key)
	if w.open(&unit, Basis{table, rates.Flat(0)}, a, true) == nil {
		t.Set(&w.line)
	} else { // such as a table that starts after the age at issue
		t.Set(nil)
	}
	return t
}
