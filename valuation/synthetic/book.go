// Package synthetic makes up books of policies, for examples, tests and benchmarks. They are
// not data on any real insurer or person.
package synthetic

import (
	"iter"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/valuation"
)

// PricingRate is the rate of interest at which the premiums of a [Book] are set.
const PricingRate = 0.015

// Book returns so many policies in force, no two alike: term, endowment and whole life insurance
// with monthly premiums, and annuities, deferred or in payment. Each has an ID, a Product and a
// Population of "female" or "male". Policy i depends only on the seed and i.
func Book(policies int, seed uint64) iter.Seq2[valuation.Policy, error] {
	return func(yield func(valuation.Policy, error) bool) {
		law := mortality.Makeham{Alpha: 1e-5, Beta: 0.105, Gamma: 0.0004}
		table, err := mortality.Tabulate(mortality.Close(law), mortality.Span{First: 0, Last: 125})
		if err := check.First(check.Count("policies", policies, 1, math.MaxInt32), err); err != nil {
			yield(valuation.Policy{}, err)
			return
		}
		pricing := valuation.Basis{Mortality: table, Curve: rates.Flat(PricingRate)}
		for i := range policies {
			p, err := drawPolicy(simulate.NewRand(seed, i), pricing)
			p.ID = policyID(i)
			if !yield(p, err) || err != nil {
				return
			}
		}
	}
}

func drawPolicy(r *simulate.Rand, pricing valuation.Basis) (p valuation.Policy, err error) {
	between := func(low, high float64) float64 { return low + (high-low)*r.Uniform() }
	age := between(25, 55)
	term := 5 * math.Floor(between(2, 7))
	sum := drawSum(r)
	p.Elapsed = between(0, min(term, 25))
	p.Plan.PerYear = valuation.Monthly
	p.Population = drawSex(r)

	// Premiums are set as if all were paid yearly, which is quicker, and then loaded.
	var priced valuation.Contract
	switch kind := r.Uniform(); {
	case kind < 0.35:
		p.Product, p.Amount = "term", 3*sum
		p.Contract = valuation.TermInsurance{Age: age, Term: term, PerYear: valuation.Monthly}
		priced = valuation.TermInsurance{Age: age, Term: term}
	case kind < 0.65:
		p.Product, p.Amount = "endowment", sum
		p.Contract = valuation.Endowment{Age: age, Term: term, PerYear: valuation.Monthly}
		priced = valuation.Endowment{Age: age, Term: term}
	case kind < 0.75:
		p.Product, p.Amount = "whole life", sum
		p.Contract = valuation.WholeLife{Age: age, PerYear: valuation.Monthly}
		priced = valuation.WholeLife{Age: age}
	case kind < 0.85:
		deferral := math.Round(65 - age)
		p.Product, p.Amount = "deferred annuity", sum/10
		p.Elapsed = between(0, min(deferral, 25))
		p.Contract = valuation.Annuity{Age: age, Deferral: deferral, Term: valuation.ForLife, PerYear: valuation.Monthly}
		priced = valuation.Annuity{Age: age, Deferral: deferral, Term: valuation.ForLife}
	default:
		p.Product, p.Amount = "annuity", sum/10
		p.Plan = valuation.Plan{}
		p.Contract = valuation.Annuity{Age: between(60, 70), Term: valuation.ForLife, PerYear: valuation.Monthly}
		return p, nil
	}
	net, err := pricing.Price(priced, p.Amount, valuation.Plan{})
	const loading, fee = 1.06, 60
	p.Premium = math.Round(loading*net.Premium + fee)
	return p, err
}
