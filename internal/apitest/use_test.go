package apitest_test

import (
	"io"
	"iter"
	"slices"

	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/experience"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
	"github.com/halley/halley/valuation/multistate"
	"github.com/halley/halley/valuation/policyfile"
)

// use takes up a result that reports its faults only when it is used.
func use(result any) (err error) {
	switch r := result.(type) {
	case mortality.Model:
		r.Ages()
		r.Survival(60, 1.5)
		_, _ = mortality.Expectancy(r, 60) // it need not cover the age
	case rates.Curve:
		_, err = rates.AnnuityCertain{Term: 3}.Value(r)
	case *mortality.Surface:
		_, err = r.Period(r.Years().First)
	case mortality.DeathSource:
		_, err = r.Sampler(groups)
	case mortality.DeathSampler:
		err = r(new(simulate.Rand), [][]float64{slices.Clone(short[:3])})
	case valuation.MortalityOf:
		_, err = r(policy)
	case multistate.Intensity:
		r(60)
	case *solvency.Profit:
		_, err = r.SCR(0.9)
	case iter.Seq2[valuation.Policy, error]:
		for first, err := range r { // a synthetic book may be endless
			if err == nil {
				_, err = valuation.Basis{Mortality: fixture.Makeham, Curve: basis.Curve}.Reserve(first, 0)
			}
			return err
		}
	case experience.Expected:
		_, err = r(experience.Key{Age: 60, IssueAge: 60, PolicyYear: 1, CalendarYear: 2015})
	case iter.Seq2[experience.Policy, error]:
		for _, err := range r {
			return err
		}
	case iter.Seq2[policyfile.Record, error]:
		err = policyfile.Write(io.Discard, r)
	}
	return err
}
