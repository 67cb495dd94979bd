package valuation

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
)

// LongevityIndex shares longevity risk with annuitants. After k whole years it
// is the survival that was expected over the survival observed,
//
//	i(k) = k_p_x (Expected) / k_p_x (Observed)
//
// (Longevity indexed life annuities, 1), so payments fall if lives lengthen.
type LongevityIndex struct {
	// Expected is the forecast written into the contract, and Observed the
	// mortality that the reference population turns out to have.
	Expected, Observed mortality.Model
	// Floor and Cap bound the index. 0 means no bound.
	Floor, Cap float64
}

// Validate checks the fields.
func (x LongevityIndex) Validate() error {
	err := check.First(
		check.Usable("Expected", x.Expected),
		check.Usable("Observed", x.Observed),
		check.NonNegative("Floor", x.Floor),
	)
	if err == nil && x.Cap != 0 && !(x.Cap >= x.Floor) {
		err = check.Invalid("Cap", "is %v, must be at least Floor, %v, or 0 for none", x.Cap, x.Floor)
	}
	return check.Within("LongevityIndex", err)
}

// At returns the index t years after it starts at some age.
func (x LongevityIndex) At(age, t float64) (float64, error) {
	if err := check.First(x.Validate(), check.NonNegative("t", t)); err != nil {
		return 0, err
	}
	years := math.Floor(t + instant)
	expected, err := checkedSurvival(x.Expected, age, years)
	if err != nil {
		return 0, err
	}
	observed, err := checkedSurvival(x.Observed, age, years)
	if err != nil {
		return 0, err
	}
	if observed == 0 {
		return 0, check.OutOfRange("LongevityIndex.Observed",
			"has nobody alive at age %v, so the index has no value", age+years)
	}
	index := max(expected/observed, x.Floor)
	if x.Cap != 0 {
		index = min(index, x.Cap)
	}
	return check.Result("longevity index", index)
}

func checkedSurvival(model mortality.Model, age, years float64) (float64, error) {
	life, err := lifetime.New(model, "age", age)
	if err != nil {
		return 0, err
	}
	if err := life.Covers(years); err != nil {
		return 0, err
	}
	survival := life.Survival(years)
	if !lifetime.Follows(survival, 1) {
		return 0, life.Fault(years, survival)
	}
	return survival, nil
}

// Annuity returns a with each instalment multiplied by the index, for as long
// as the observed population lasts (Longevity indexed life annuities, 3). Valued
// on Observed, and without bounds, one that pays after whole years costs what a does
// on Expected. It cannot be Continuous or guaranteed.
func (x LongevityIndex) Annuity(a Annuity) (Contract, error) {
	if err := x.Validate(); err != nil {
		return nil, err
	}
	if a.PerYear == Continuous || a.Guarantee != 0 {
		return nil, notIndexable()
	}
	l, w, err := Basis{x.Observed, rates.Flat(0)}.walkPolicy(Policy{Contract: a, Amount: 1}, 0)
	if err != nil {
		return nil, err
	}
	payments, err := w.discretePayments(l.benefits())
	if err != nil {
		return nil, err
	}
	indexed := indexedAnnuity{Annuity: a}
	for _, p := range payments {
		index, err := x.At(a.Age, p.time)
		if err != nil {
			return nil, err
		}
		indexed.Instalments = append(indexed.Instalments, Payment{Time: p.time, Amount: p.amount * index})
	}
	return indexed, nil
}

func notIndexable() error {
	return check.Invalid("Annuity", "is Continuous or has a Guarantee, which an indexed annuity cannot")
}

// indexedAnnuity has an annuity's term and premium period, and its own instalments.
// The names of its fields are part of the stored format.
type indexedAnnuity struct {
	Annuity     Annuity
	Instalments []Payment
}

func (indexedAnnuity) contract() {}

func (a indexedAnnuity) Validate() error { return validate(a) }

func (a indexedAnnuity) reduce(into *legs.Contract) error {
	if err := a.Annuity.reduce(into); err != nil {
		return err
	}
	instalment := into.InPlace[0]
	if instalment.Continuous() || instalment.Guarantee > 0 {
		return notIndexable()
	}
	period := 1 / float64(instalment.PerYear)
	into.Listed = make([]legs.Leg, 0, len(a.Instalments))
	for _, p := range a.Instalments {
		instalment.Start = p.Time
		if instalment.Arrears {
			instalment.Start -= period
		}
		withinTerm := instalment.Start > -instant && p.Time < min(into.End, 2*lifetime.MaxYears)+instant
		if !withinTerm || !check.IsFinite(p.Amount) {
			return check.Invalid("IndexedAnnuity.Instalments",
				"has %v at %v years, which is not a payment of the annuity", p.Amount, p.Time)
		}
		instalment.End = instalment.Start + period
		into.Listed = append(into.Listed, instalment.As(legs.SurvivalBenefit, legs.ByAmount, p.Amount/period))
	}
	return nil
}
