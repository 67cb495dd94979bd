package solvency_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

// secondYear returns cover for a second year that a share reach, and in which a share q die.
func secondYear(reach, q float64, sums []float64) solvency.Cohort {
	model := testenv.Must(mortality.NewTable(90, []float64{1 - reach, q}))
	basis := valuation.Basis{Mortality: model, Curve: rates.Flat(0)}
	return paidUp(valuation.TermInsurance{Age: 90, Term: 2}, 0, basis, sums...)
}

// convolved returns the profit of secondYear for whole sums, in which each policy is gone,
// survives or dies. q is a multiple of 0.01.
func convolved(reach, q float64, sums []float64) *simulate.Discrete {
	chances := map[float64]float64{0: 1} // by profit in hundredths
	for _, sum := range sums {
		next := map[float64]float64{}
		for profit, chance := range chances {
			if chance > 1e-16 {
				next[profit] += chance * (1 - reach)
				next[profit+math.Round(100*q*sum)] += chance * reach * (1 - q)
				next[profit+math.Round(100*(q-1)*sum)] += chance * reach * q
			}
		}
		chances = next
	}
	var all []simulate.Outcome
	for profit, chance := range chances {
		all = append(all, simulate.Outcome{Value: profit / 100, Probability: chance})
	}
	return testenv.Must(simulate.NewDiscrete(all))
}

func TestALaterYearMatchesConvolution(t *testing.T) {
	t.Parallel()
	many := slices.Repeat([]float64{1, 2, 3, 5}, 30)
	for _, sums := range [][]float64{{7}, {1, 2, 4, 9, 30}, many, append(slices.Clone(many), 40, 90)} {
		for _, c := range []struct{ reach, q float64 }{{0.97, 0.02}, {0.8, 0.1}, {0.5, 0.25}, {0.1, 0.6}} {
			t.Run(fmt.Sprint(len(sums), c), func(t *testing.T) {
				cohort, want := secondYear(c.reach, c.q, sums), convolved(c.reach, c.q, sums)
				got := testenv.Must(cohort.Idiosyncratic(2))
				assert.InEpsilonSlice(t, []float64{want.SD(), want.Skewness()}, []float64{got.SD(), got.Skewness()}, 1e-8)
				for _, level := range []float64{0.0051, 0.31, 0.9951} {
					assert.InDelta(t, want.Quantile(level), testenv.Must(got.Quantile(level)).Value, 1e-3*want.SD())
				}
				opts := simulate.Options{Scenarios: 20_000}
				for _, sample := range []*simulate.Sample{
					testenv.Must(got.Sample(t.Context(), opts)), testenv.Must(cohort.Total(t.Context(), 2, still, opts)),
				} {
					assert.InDelta(t, 0, sample.Mean().Value, 4*sample.Mean().StdErr)
					assert.InDelta(t, want.SD(), sample.SD().Value, 4*sample.SD().StdErr)
					assert.InDelta(t, want.Skewness(), sample.Skewness().Value, 4*sample.Skewness().StdErr)
				}
			})
		}
	}
}

func TestUnexpectedLossDoesNotCountTheMarginOfNewBusiness(t *testing.T) {
	fresh := cohort(valuation.TermInsurance{Age: 50, Term: 20}, table, 1.2, logNormalSums(3000))
	inForce := fresh
	inForce.Elapsed = 0.001
	exact := testenv.Must(fresh.Idiosyncratic(1))
	assert.Negative(t, testenv.Must(exact.SCR(0.995)).Value)

	want := testenv.Must(testenv.Must(inForce.Idiosyncratic(1)).SCR(0.995)).Value
	assert.InEpsilon(t, want, testenv.Must(exact.UnexpectedSCR(0.995)).Value, 0.01)
	total := testenv.Must(fresh.Total(t.Context(), 1, still, simulate.Options{Scenarios: 100_000}))
	simulated := testenv.Must(solvency.UnexpectedSCR(total, 0.995))
	assert.InDelta(t, want, simulated.Value, 4*simulated.StdErr)
}

func TestSimulationAgreesWithTheExactProfit(t *testing.T) {
	t.Parallel()
	c := cohort(valuation.TermInsurance{Age: 55, Term: 20}, table, 1.2, logNormalSums(3000))
	for _, profit := range []*solvency.Profit{testenv.Must(c.LocalGAAP(10)), testenv.Must(c.Idiosyncratic(1))} {
		sample := testenv.Must(profit.Sample(t.Context(), simulate.Options{Scenarios: 200_000}))
		for want, got := range map[float64]simulate.Estimate{
			profit.Mean(): sample.Mean(), profit.SD(): sample.SD(), profit.Skewness(): sample.Skewness(),
			testenv.Must(profit.SCR(0.995)).Value: testenv.Must(solvency.SCR(sample, 0.995)),
			1 - profit.CDF(profit.Mean()):         testenv.Must(sample.ShareAbove(profit.Mean())),
		} {
			assert.InDelta(t, want, got.Value, 4*got.StdErr)
		}
	}
}

// A cohort keeps every date of death, where a long list of the same policies does not.
func TestManySmallPoliciesKeepTheirExactSCR(t *testing.T) {
	pension, sums := valuation.Annuity{Age: 78.4, Term: valuation.ForLife, PerYear: 12}, logNormalSums(9000)
	var policies []valuation.Policy
	for _, sum := range sums {
		policies = append(policies, valuation.Policy{Contract: pension, Amount: sum})
	}
	opts := solvency.PortfolioOptions{BestEstimate: best}
	want := testenv.Must(newBook(t, opts, policies...).Idiosyncratic(1))
	opts.Workers = 2
	got := testenv.Must(newBook(t, opts, policies...).Idiosyncratic(1))
	assert.InEpsilonSlice(t, []float64{want.SD(), want.Skewness()}, []float64{got.SD(), got.Skewness()}, 1e-9)
	assert.InDelta(t, testenv.Must(want.SCR(0.995)).Value, testenv.Must(got.SCR(0.995)).Value, 2e-4*want.SD())
}
