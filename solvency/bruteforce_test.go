package solvency_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

// These tests follow a small book month by month, without the library's projection, and list
// every way in which its first year can end.

const (
	byHandRate, byHandLapse, byHandExpense = 0.04, 0.3, 24.0
	byHandSurrender                        = 0.25 // of the amount
)

// byHand is a policy that has been in force for a year, at a whole age. It pays its amount at
// the end of the month of death if it is covered, and at its end if it matures.
type byHand struct {
	name            string
	age, months     int
	amount, premium float64
	covered, mature bool
}

var smallBook = []byHand{
	{"term", 61, 60, 9000, 900, true, false},
	{"endowment", 66, 36, 14000, 3000, true, true},
	{"saving", 71, 48, 20000, 2400, false, true},
}

func byHandForce(age int) float64 { return 0.08 * math.Pow(1.06, float64(age-60)) }

// month returns the chances of surviving a month and of then staying, and what the others are paid.
func (p byHand) month(m int, factor float64) (survives, stays, onDeath, onLapse float64) {
	monthly := -math.Expm1(-factor*byHandForce(p.age+m/12)) / 12 // deaths are uniform
	survives, stays = 1-monthly/(1-float64(m%12)*monthly), math.Pow(1-byHandLapse, 1.0/12)
	if m == p.months-1 {
		stays = 1
	}
	if p.covered {
		onDeath = p.amount
	}
	return survives, stays, onDeath, byHandSurrender * p.amount
}

// reserve returns the best estimate at the start of a month, with every force multiplied.
func (p byHand) reserve(m int, factor float64) float64 {
	if m == p.months && p.mature {
		return p.amount
	} else if m == p.months {
		return 0
	}
	survives, stays, onDeath, onLapse := p.month(m, factor)
	later := (1-survives)*onDeath + survives*((1-stays)*onLapse+stays*p.reserve(m+1, factor))
	return (byHandExpense-p.premium)/12 + later*math.Pow(1+byHandRate, -1.0/12)
}

// ending is one way in which a year can end, with each policy's profit.
type ending struct {
	chance  float64
	profits []float64
}

func (e ending) total() (total float64) {
	for _, profit := range e.profits {
		total += profit
	}
	return total
}

// endings returns a death in each month, and last the average of lapsing and staying.
func (p byHand) endings(factor float64) (all []ending) {
	assets, inForce := p.reserve(0, 1)*(1+byHandRate), 1.0
	var chance, expected float64 // of not dying in force
	for m := range 12 {
		survives, stays, onDeath, onLapse := p.month(m, factor)
		toYearEnd := math.Pow(1+byHandRate, float64(11-m)/12)
		assets += (p.premium - byHandExpense) / 12 * math.Pow(1+byHandRate, float64(12-m)/12)
		all = append(all, ending{inForce * (1 - survives), []float64{assets - onDeath*toYearEnd}})
		lapsing := inForce * survives * (1 - stays)
		chance, expected = chance+lapsing, expected+lapsing*(assets-onLapse*toYearEnd)
		inForce *= survives * stays
	}
	chance, expected = chance+inForce, expected+inForce*(assets-p.reserve(12, factor))
	return append(all, ending{chance, []float64{expected / chance}})
}

// bookEndings returns those of the whole book, from the worst, under equally likely futures.
func bookEndings(factors ...float64) (all []ending) {
	for _, factor := range factors {
		joint := []ending{{chance: 1 / float64(len(factors))}}
		for _, p := range smallBook {
			var longer []ending
			for _, own := range p.endings(factor) {
				for _, others := range joint {
					longer = append(longer, ending{own.chance * others.chance, slices.Concat(others.profits, own.profits)})
				}
			}
			joint = longer
		}
		all = append(all, joint...)
	}
	slices.SortFunc(all, func(a, b ending) int { return cmp.Compare(a.total(), b.total()) })
	return all
}

// worst returns the endings up to a quantile.
func worst(all []ending, level float64) []ending {
	for i, e := range all {
		level -= e.chance
		if level <= 0 {
			return all[:i+1]
		}
	}
	return all
}

func meanAndSD(all []ending) (mean, sd float64) {
	for _, e := range all {
		mean += e.chance * e.total()
		sd += e.chance * e.total() * e.total()
	}
	return mean, math.Sqrt(sd - mean*mean)
}

// twoFutures is the book's own mortality, with every force then multiplied by one of two factors.
type twoFutures [2]float64

func (twoFutures) surface(factor float64) *mortality.Surface {
	return testenv.Must(mortality.NewSurface(fixture.Span(55, 90), fixture.Span(2020, 2040), func(age, _ int) float64 {
		return -math.Expm1(-factor * byHandForce(age))
	}))
}

func (f twoFutures) Forecast() *mortality.Surface { return f.surface(1) }

func (f twoFutures) Simulate(r *simulate.Rand, _ mortality.Span) (*mortality.Surface, error) {
	return f.surface(f[r.Scenario()%2]), nil
}

func openSmallBook(t *testing.T) solvency.Portfolio {
	var policies []valuation.Policy
	for _, p := range smallBook {
		age, term := float64(p.age-1), float64(p.months/12+1)
		policies = append(policies, valuation.Policy{
			Contract: map[string]valuation.Contract{
				"term":      valuation.TermInsurance{Age: age, Term: term, PerYear: 12},
				"endowment": valuation.Endowment{Age: age, Term: term, PerYear: 12},
				"saving":    valuation.PureEndowment{Age: age, Term: term},
			}[p.name],
			Amount: p.amount, Premium: p.premium, Plan: valuation.Plan{PerYear: 12}, Elapsed: 1, Product: p.name,
		})
	}
	model := testenv.Must(twoFutures{}.Forecast().Period(2020))
	return newBook(t, solvency.PortfolioOptions{
		BestEstimate: valuation.Basis{Mortality: model, Curve: rates.Flat(byHandRate)},
		Assumptions: &valuation.Assumptions{
			Lapses: valuation.Lapses{ByYear: []float64{byHandLapse}}, Expenses: valuation.Expenses{PerPolicy: byHandExpense},
			Surrender: valuation.SurrenderScale{ByYear: []float64{byHandSurrender}},
		},
		GroupOf: func(p valuation.Policy) string { return p.Product },
	}, policies...)
}

func TestTheExactDistributionWithLapsesIsThatOfBruteForce(t *testing.T) {
	all, profit := bookEndings(1), testenv.Must(openSmallBook(t).Idiosyncratic(1))
	mean, sd := meanAndSD(all)
	assert.InDeltaSlice(t, []float64{mean, sd}, []float64{profit.Mean(), profit.SD()}, 1e-7)
	for _, level := range []float64{0.005, 0.1, 0.5, 0.97} {
		tail := worst(all, level)
		assert.InDelta(t, tail[len(tail)-1].total(), testenv.Must(profit.Quantile(level)).Value, 1e-7, level)
	}
}

func TestTheTrendWithLapsesIsThatOfBruteForce(t *testing.T) {
	futures := twoFutures{0.9, 1.1}
	trend := solvency.Trend{Model: futures, FirstYear: 2020, View: solvency.RunOffView}
	got := testenv.Must(openSmallBook(t).Trend(t.Context(), 1, trend, simulate.Options{Scenarios: 2})).Values()
	for i, factor := range futures {
		var want, size float64
		for _, p := range smallBook {
			change := math.Exp(-byHandForce(p.age)) * (1 - byHandLapse) * (p.reserve(12, factor) - p.reserve(12, 1))
			want, size = want-change, size+math.Abs(change)
		}
		assert.InDelta(t, want, got[i], 1e-10*size)
	}
}

func TestTheTotalWithLapsesAndItsAllocationAreThoseOfBruteForce(t *testing.T) {
	futures, book := twoFutures{0.7, 1.4}, openSmallBook(t)
	trend := solvency.Trend{Model: futures, FirstYear: 2020, View: solvency.RunOffView}
	opts := simulate.Options{Scenarios: 100_000}
	all, sample := bookEndings(futures[:]...), testenv.Must(book.Total(t.Context(), 1, trend, opts))
	mean, sd := meanAndSD(all)
	assert.InDelta(t, mean, sample.Mean().Value, 4*sample.Mean().StdErr)
	assert.InDelta(t, sd, sample.SD().Value, 4*sample.SD().StdErr)

	allocation, tail := testenv.Must(book.Allocate(t.Context(), 1, trend, 0.9, opts)), worst(all, 0.1)
	scr, tailLoss := -tail[len(tail)-1].total(), 0.0
	assert.InEpsilon(t, scr, allocation.SCR.Value, 0.02)
	for _, e := range tail {
		tailLoss += e.chance * e.total()
	}
	for i, p := range smallBook {
		ownLoss := 0.0
		for _, e := range tail {
			ownLoss += e.chance * e.profits[i]
		}
		assert.InDelta(t, scr*ownLoss/tailLoss, allocation.Groups[p.name].Value, 0.02*scr, p.name)
	}
	discount := testenv.Must(book.Discount(1))
	assert.InEpsilon(t, allocation.Groups["term"].Value/1.04, allocation.Scale(discount).Groups["term"].Value, 1e-14)
}

func TestFiguresThatCannotHonourLapsesSaySo(t *testing.T) {
	book := openSmallBook(t)
	runOff := solvency.RunOff{Deaths: mortality.BinomialDeaths{}}
	runOffErr := testenv.Err(book.RunOff(t.Context(), runOff, simulate.Options{}))
	testenv.Refused(t, runOffErr, halley.ErrInvalid, "Assumptions.Lapses")
	testenv.Refused(t, testenv.Err(book.LocalGAAP(1)), halley.ErrInvalid, "Assumptions.Lapses")
	testenv.Refused(t, testenv.Err(book[0].Exits(1)), halley.ErrInvalid, "lists policies")
}
