package solvency

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

// book is a checked and priced cohort.
type book struct {
	Cohort
	policy valuation.Policy // for a sum of 1, at the average rate of premium
	// excess is what each policy pays above that rate, or nil if all pay it.
	excess      []float64
	newBusiness bool
	total       float64
	age         float64 // now
	left        float64 // years to run
	// locked is the pricing basis with its curve moved on to now.
	locked valuation.Basis
}

func (c Cohort) open() (*book, error) {
	if len(c.Sums) == 0 {
		return nil, check.Invalid("Cohort.Sums", "is empty; give the sum insured of each policy")
	}
	if err := check.First(
		check.Each("Cohort.Sums", c.Sums, check.NonNegative), check.NonNegative("Cohort.Elapsed", c.Elapsed),
		check.Probability("Cohort.Lapse", c.Lapse), check.Within("Cohort.BestEstimate", c.BestEstimate.Validate()),
	); err != nil {
		return nil, err
	}
	b := &book{Cohort: c, total: floats.Sum(c.Sums), locked: valuation.Basis{Mortality: c.Pricing.Mortality, Curve: rates.Forward(c.Pricing.Curve, c.Elapsed)}}
	if err := check.First(check.Positive("Cohort.Sums: total", b.total), b.price()); err != nil {
		return nil, err
	}
	b.policy.Elapsed, b.newBusiness = c.Elapsed, c.Elapsed == 0 && b.policy.Premium > 0
	age, ageErr := valuation.Age(c.Contract)
	term, termErr := valuation.Term(c.Contract)
	b.age, b.left = age+c.Elapsed, term-c.Elapsed
	b.BestEstimate.Mortality = b.settled(b.BestEstimate.Mortality)
	if check.Usable("", b.locked.Mortality) == nil {
		b.locked.Mortality = b.settled(b.locked.Mortality)
	}
	return b, check.First(ageErr, termErr, b.policy.Validate())
}

// settled closes an open model whose end the cohort may pass, but almost surely
// will not. Otherwise the years near that end, each seen from its own start,
// would be errors.
func (b *book) settled(m mortality.Model) mortality.Model {
	if life, err := lifetime.New(m, "age", b.age); err == nil && b.left > life.End+lifetime.Instant && life.Survival(life.End) > 0 && life.Covers(b.left) == nil {
		return mortality.Close(m)
	}
	return m
}

func (b *book) needPricing() error { return check.Within("Cohort.Pricing", b.Pricing.Validate()) }

func (b *book) price() (err error) {
	b.policy = valuation.Policy{Contract: b.Contract, Amount: 1, Plan: b.Plan}
	switch {
	case b.PaidUp && b.Premiums != nil:
		return check.Invalid("Cohort.Premiums", "is set, but the cohort is PaidUp; set only one")
	case b.PaidUp:
		return nil
	case b.Premiums == nil:
		if err = b.needPricing(); err == nil {
			b.policy, err = b.Pricing.Price(b.Contract, 1, b.Plan)
		}
		return err
	case len(b.Premiums) != len(b.Sums):
		return check.Invalid("Cohort.Premiums", "has %d values for %d sums", len(b.Premiums), len(b.Sums))
	}
	b.policy.Premium = floats.Sum(b.Premiums) / b.total
	b.excess = floats.AddScaledTo(make([]float64, len(b.Sums)), b.Premiums, -b.policy.Premium, b.Sums)
	if floats.Norm(b.excess, math.Inf(1)) <= 1e-15*floats.Max(b.Premiums) { // all pay one rate, which halves the work
		b.excess = nil
	}
	return check.Each("Cohort.Premiums", b.Premiums, check.NonNegative)
}

// unit is a figure that is linear in a policy's sum and its excess premium.
type unit struct{ perSum, perExcess float64 }

// totals are the sums and the excess premiums of some policies.
type totals struct{ sums, excess float64 }

func (u unit) of(t totals) float64 { return u.perSum*t.sums + u.perExcess*t.excess }

func (u unit) times(factor float64) unit { return unit{factor * u.perSum, factor * u.perExcess} }

func (u unit) plus(v unit) unit { return unit{u.perSum + v.perSum, u.perExcess + v.perExcess} }

// one returns the sum and the excess premium of a policy.
func (b *book) one(policy int) totals {
	if b.excess == nil {
		return totals{sums: b.Sums[policy]}
	}
	return totals{b.Sums[policy], b.excess[policy]}
}

// measure evaluates a figure for the average policy and, if premiums differ, for
// one that pays 1 more.
func measure[T any](b *book, figure func(*book) (T, error)) (average, dearer T, err error) {
	if average, err = figure(b); err != nil || b.excess == nil {
		return average, average, err
	}
	other := *b
	other.policy.Premium++
	dearer, err = figure(&other)
	return average, dearer, err
}

func unitOf(average, dearer float64) unit { return unit{average, dearer - average} }

// weights returns a figure for each policy, as a factor times a slice to read.
func (b *book) weights(u unit) (factor float64, weights []float64) {
	if u.perExcess == 0 {
		return u.perSum, b.Sums
	}
	weights = floats.ScaleTo(make([]float64, len(b.Sums)), u.perSum, b.Sums)
	floats.AddScaled(weights, u.perExcess, b.excess)
	return 1, weights
}

// positivePart returns the total of a figure over the policies for which it is positive.
func (b *book) positivePart(u unit) (sum float64) {
	if u.perExcess == 0 {
		return b.total * max(u.perSum, 0)
	}
	for i, s := range b.Sums {
		sum += max(s*u.perSum+b.excess[i]*u.perExcess, 0)
	}
	return sum
}

// reaching returns the chance that a policy is in force at the start of a year.
func (b *book) reaching(year int) float64 {
	return b.BestEstimate.Mortality.Survival(b.age, float64(year-1)) * math.Pow(1-b.Lapse, float64(year-1))
}

// inForce returns the chance that a policy is in force in a year, after its
// lapses and before its deaths.
func (b *book) inForce(year int) float64 { return b.reaching(year) * (1 - b.Lapse) }
