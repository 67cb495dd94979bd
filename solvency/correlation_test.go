package solvency_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/lilee"
	"github.com/halley/halley/mortality/published"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func syntheticSexes() map[string]*mortality.Data {
	bySex := testenv.Must(published.SyntheticItalyBySex(published.SyntheticOptions{}))
	for sex, data := range bySex {
		bySex[sex] = testenv.Must(data.Subset(fixture.Span(65, 80), fixture.Span(1970, 2018)))
	}
	return bySex
}

// hedged is ten years of annuities on women aged 65 in 2019, and of insurance on men.
type hedged map[string]mortality.Stochastic

const hedgeRatio = 2.7 // of the sum insured to the annuity

func (h hedged) book() (book solvency.Portfolio) {
	add := func(sex string, contract valuation.Contract, sum float64) {
		basis := valuation.Basis{Mortality: testenv.Must(h[sex].Forecast().Cohort(2019 - 65)), Curve: rates.Flat(0)}
		book = append(book, solvency.Cohort{
			Contract: contract, Sums: []float64{sum}, PaidUp: true, BestEstimate: basis, Population: sex,
		})
	}
	add("female", valuation.Annuity{Age: 65, Term: 10, Timing: valuation.Arrears}, 1)
	add("male", valuation.TermInsurance{Age: 65, Term: 10}, hedgeRatio)
	return book
}

// value returns what the book is worth at the end of the first year, under some q by sex and year from 0.
func (h hedged) value(q func(sex string, year int) float64) (value float64) {
	women, men := 1-h["female"].Forecast().Q(65, 2019), 1-h["male"].Forecast().Q(65, 2019)
	for year := 1; year < 10; year++ {
		women *= 1 - q("female", year)
		value += women + hedgeRatio*men*q("male", year)
		men *= 1 - q("male", year)
	}
	return value
}

// check compares the trend's profit with a direct simulation, which draws each scenario's q.
func (h hedged) check(
	t *testing.T, trend solvency.Trend, draw func(r *simulate.Rand) func(sex string, year int) float64,
) {
	expected := h.value(func(sex string, year int) float64 { return h[sex].Forecast().Q(65+year, 2019+year) })
	opts := simulate.Options{Scenarios: 20_000, Seed: 5}
	want := testenv.Must(simulate.Run(t.Context(), opts, func(r *simulate.Rand) (float64, error) {
		return expected - h.value(draw(r)), nil
	}))
	trend.Models, trend.FirstYear, trend.View = h, 2019, solvency.RunOffView
	got := testenv.Must(h.book().Trend(t.Context(), 1, trend, simulate.Options{Scenarios: 20_000}))
	assert.InDelta(t, want.SD().Value, got.SD().Value, 4*math.Sqrt2*want.SD().StdErr)
	wantSCR := testenv.Must(solvency.SCR(want, 0.995))
	assert.InDelta(t, wantSCR.Value, testenv.Must(solvency.SCR(got, 0.995)).Value, 4*math.Sqrt2*wantSCR.StdErr)
}

func TestAHedgedBookHasTheCapitalOfJointlyNormalShocks(t *testing.T) {
	t.Parallel()
	models, parameters := hedged{}, map[string]mortality.LeeCarterParameters{}
	for sex, data := range syntheticSexes() {
		model := testenv.Must(mortality.FitLeeCarter(data, mortality.LeeCarterOptions{}))
		models[sex], parameters[sex] = model, model.Parameters()
	}
	for _, rho := range []float64{-0.5, 0.9, 1} {
		correlation := mortality.Correlation{Populations: []string{"male", "female"}, Matrix: [][]float64{{1, rho}, {rho, 1}}}
		models.check(t, solvency.Trend{Correlation: &correlation}, func(r *simulate.Rand) func(string, int) float64 {
			var women, men [11]float64 // sums of shocks
			for year := range 10 {
				shock := r.Normal()
				women[year+1], men[year+1] = women[year]+shock, men[year]+rho*shock+math.Sqrt(1-rho*rho)*r.Normal()
			}
			return func(sex string, year int) float64 {
				p, shocks := parameters[sex], women
				if sex == "male" {
					shocks = men
				}
				k := p.K[len(p.K)-1] + float64(year+1)*p.Process.Drift + p.Process.Sigma*shocks[year+1]
				return -math.Expm1(-math.Exp(p.A[year] + p.B[year]*k))
			}
		})
	}
}

func TestALiLeeModelsPopulationsShareEachFuture(t *testing.T) {
	model := testenv.Must(lilee.Fit([]lilee.Group{{Populations: syntheticSexes()}}, lilee.Options{}))
	models := hedged(model.Populations())
	models.check(t, solvency.Trend{}, func(r *simulate.Rand) func(string, int) float64 {
		future := testenv.Must(model.Simulate(r, fixture.Span(2019, 2028)))
		return func(sex string, year int) float64 { return future[sex].Q(65+year, 2019+year) }
	})

	trend, few := solvency.Trend{Models: models, FirstYear: 2019}, simulate.Options{Scenarios: 10}
	assert.NoError(t, testenv.Err(models.book().RunOff(t.Context(), solvency.RunOff{Deaths: trend}, few)))
	trend.View = solvency.OneYearView
	trend.Correlation = new(testenv.Must(mortality.FitCorrelation(models, mortality.Span{})))
	err := testenv.Err(models.book().Trend(t.Context(), 1, trend, few))
	testenv.Refused(t, err, halley.ErrInvalid, "Trend.Correlation")
}

// ownModel multiplies all q by a log-normal factor.
type ownModel struct{ mortality.Stochastic }

func (m ownModel) Simulate(r *simulate.Rand, years mortality.Span) (*mortality.Surface, error) {
	factor, central := math.Exp(0.01*r.Normal()), m.Forecast()
	q := func(age, year int) float64 { return factor * central.Q(age, year) }
	return mortality.NewSurface(central.Ages(), years, q)
}

func TestOwnModelsGetTheCorrelationToo(t *testing.T) {
	models := hedged{}
	for sex, data := range syntheticSexes() {
		models[sex] = ownModel{testenv.Must(mortality.FitLeeCarter(data, mortality.LeeCarterOptions{}))}
	}
	correlation := mortality.Correlation{Populations: []string{"male", "female"}, Matrix: [][]float64{{1, 0.8}, {0.8, 1}}}
	models.check(t, solvency.Trend{Correlation: &correlation}, func(r *simulate.Rand) func(string, int) float64 {
		shock := r.Normal()
		shocks := map[string]float64{"female": shock, "male": 0.8*shock + 0.6*r.Normal()}
		return func(sex string, year int) float64 {
			return math.Exp(0.01*shocks[sex]) * models[sex].Forecast().Q(65+year, 2019+year)
		}
	})
}
