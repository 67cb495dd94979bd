package valuation

import (
	"sync/atomic"

	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
)

type chooser = projection.Chooser[Policy, Assumptions]

// projector projects one policy after another. Each worker has its own.
type projector struct {
	chooser chooser
	// byMonth says that totals have months, and byPolicy that each policy's own values are wanted.
	byMonth, byPolicy bool
	curve             projection.Discounts

	templates *templates
	// forms is nil if totals have months, or the curve does not suit.
	forms *forms

	policy projection.Policy
	line   projection.Line
	// latest is the last template that this worker made, if templates had no room for it.
	latest *keptTemplate
}

// add adds a policy to totals, which then have to be settled. With byPolicy it also sets the present
// values of one of its count.
func (w *projector) add(totals *projection.Totals, p *Policy, values *projection.Values) error {
	model, assumptions, err := w.chooser.Choose(p)
	if err != nil {
		return err
	}
	if month, whole := projection.WholeMonths(p.Elapsed - p.IssuedIn); whole {
		point := projection.Point{Month: month, Count: p.count(), Amount: p.Amount, Premium: p.Premium}
		if t := w.template(p, model, assumptions); t != nil && t.Fits(point, &w.curve) {
			return w.addPoint(totals, t, point, values)
		}
	}
	if w.forms != nil && w.forms.presentValues(p, model, assumptions, values) {
		totals.AddValues(p.count(), values)
		return nil
	}
	if err := w.open(p, Basis{model, w.curve.Curve}, assumptions, w.byMonth); err != nil {
		return err
	}
	if w.byMonth {
		*values, err = w.line.AddTo(totals, p.count())
		return err
	}
	*values, err = w.line.PresentValues()
	totals.AddValues(p.count(), values)
	return err
}

// addPoint is add for a policy that fits a template.
func (w *projector) addPoint(
	totals *projection.Totals, t *projection.Template, point projection.Point, values *projection.Values,
) (err error) {
	if w.byPolicy || !w.byMonth {
		*values, err = t.PresentValues(point, &w.curve)
	}
	if w.byMonth {
		t.AddTo(totals, point)
	} else {
		totals.AddValues(point.Count, values)
	}
	return err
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
	table, isTable := model.(*mortality.Table)
	age, term, isStandard := ageAndTerm(p.Contract)
	if !isTable || !isStandard || !(age >= 0 && age < 1e3 && term > 0) || age != float64(int(age)) {
		return nil
	}
	kept := w.findOrBuild(w.templates.slot(age, term), p, table, a)
	if p.checkSizes(kept.term) != nil {
		return nil
	}
	return &kept.Template
}

// findOrBuild returns a template even if there is no room to keep it, since a line would round
// differently, and results must not depend on which worker came first.
func (w *projector) findOrBuild(
	slot *atomic.Pointer[keptTemplate], p *Policy, table *mortality.Table, a *Assumptions,
) *keptTemplate {
	others := 0
	for kept := slot.Load(); kept != nil; kept = kept.next {
		if kept.key.suits(p, table, a) {
			return kept
		}
		others++
	}
	if w.latest == nil {
		w.latest = spareTemplates.Get().(*keptTemplate)
	}
	kept := w.latest
	if kept.key.suits(p, table, a) {
		return kept
	}
	kept.key = templateKey{table: table, assumptions: a, paying: p.Premium > 0, plan: p.Plan, contract: p.Contract}
	w.build(kept)
	if w.templates.offer(kept, slot, others) {
		w.latest = nil
	}
	return kept
}

// build makes the template for a key.
func (w *projector) build(t *keptTemplate) {
	unit := Policy{Contract: t.key.contract, Plan: t.key.plan, Amount: 1}
	if t.key.paying {
		unit.Premium = 1
	}
	if w.open(&unit, Basis{t.key.table, rates.Flat(0)}, t.key.assumptions, true) != nil {
		t.Set(nil) // such as for an invalid contract, or a table that starts after the age at issue
		return
	}
	t.Set(&w.line)
	t.term = w.policy.End
}
