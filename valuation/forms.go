package valuation

import (
	"math"
	"math/bits"

	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
)

// forms values policies by the forms that they share. It keeps a bounded number, and serves one worker.
type forms struct {
	valuer *projection.Valuer
	byKey  map[formKey]*keptForm
	// latest is the last form that there was no room for.
	latest keptForm
}

// formKey is quick to hash. Two forms with the same one take turns in its place.
type formKey struct {
	assumptions *Assumptions
	fingerprint uint64
}

type keptForm struct {
	assumptions *Assumptions
	plan        Plan
	// contract is that of any of the policies, or nil while the form is not valid.
	contract Contract
	projection.Form
}

// presentValues sets those of a policy, unless it declines as [projection.Valuer] does.
func (f *forms) presentValues(p *Policy, model mortality.Model, a *Assumptions, values *projection.Values) (ok bool) {
	table, isTable := model.(*mortality.Table)
	age, fingerprint, isStandard := ageAndFingerprint(p.Contract)
	if !isTable || !isStandard {
		return false
	}
	kept := f.placeOf(formKey{a, mix(fingerprint, p.Plan.Years, int(p.Plan.PerYear), p.Plan.Loadings.Collection)})
	if kept.assumptions != a || kept.plan != p.Plan || !sameButAge(p.Contract, kept.contract) {
		kept.contract = nil
		if p.reduce(a, &kept.Policy) != nil {
			return false
		}
		kept.assumptions, kept.plan, kept.contract = a, p.Plan, p.Contract
		f.valuer.Open(&kept.Form)
	}
	holder := projection.Holder{Table: table, Age: age, Now: p.Elapsed - p.IssuedIn, Sizes: p.sizes()}
	return p.checkSizes(kept.Policy.End) == nil && f.valuer.PresentValues(&kept.Form, &holder, values)
}

// placeOf returns where the form of a key is kept. There is a place even if there is no room, since a line would
// round differently, and results must not depend on what a worker has seen.
func (f *forms) placeOf(key formKey) *keptForm {
	const most = 1024
	if kept := f.byKey[key]; kept != nil {
		return kept
	}
	if len(f.byKey) == most {
		return &f.latest
	}
	kept := new(keptForm)
	f.byKey[key] = kept
	return kept
}

// ageAndFingerprint returns the age of a standard contract, and a hash of its type and its other fields.
func ageAndFingerprint(c Contract) (age float64, fingerprint uint64, isStandard bool) {
	switch c := c.(type) {
	case Annuity:
		payments := mix(1, c.Term, int(c.PerYear), c.Growth)
		return c.Age, mix(payments, c.Deferral, 2*int(c.Pattern)+int(c.Timing), c.Guarantee), true
	case TermInsurance:
		return c.Age, mix(mix(2, c.Term, int(c.PerYear), c.Growth), c.Deferral, int(c.Pattern), 0), true
	case WholeLife:
		return c.Age, mix(mix(3, 0, int(c.PerYear), c.Growth), c.Deferral, int(c.Pattern), 0), true
	case Endowment:
		return c.Age, mix(4, c.Term, int(c.PerYear), 0), true
	case PureEndowment:
		return c.Age, mix(5, c.Term, 0, 0), true
	}
	return 0, 0, false
}

// mix adds three fields to a hash.
func mix(hash uint64, x float64, n int, y float64) uint64 {
	const odd = 0x9e3779b97f4a7c15
	hash = bits.RotateLeft64(hash*odd+math.Float64bits(x), 29)
	return bits.RotateLeft64((hash+uint64(n))*odd+math.Float64bits(y), 29)
}

// sameButAge reports whether a standard contract differs from another in nothing else.
func sameButAge(a, b Contract) bool {
	switch a := a.(type) {
	case Annuity:
		b, ok := b.(Annuity)
		b.Age = a.Age
		return ok && a == b
	case TermInsurance:
		b, ok := b.(TermInsurance)
		b.Age = a.Age
		return ok && a == b
	case WholeLife:
		b, ok := b.(WholeLife)
		b.Age = a.Age
		return ok && a == b
	case Endowment:
		b, ok := b.(Endowment)
		b.Age = a.Age
		return ok && a == b
	case PureEndowment:
		b, ok := b.(PureEndowment)
		b.Age = a.Age
		return ok && a == b
	}
	return false
}

// newForms returns nil for a curve that does not suit them.
func newForms(curve rates.Curve) *forms {
	if valuer := projection.NewValuer(curve); valuer != nil {
		return &forms{valuer: valuer, byKey: map[formKey]*keptForm{}}
	}
	return nil
}
