package mortality_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/fields"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

func TestSurvivalIsTheIntegralOfTheHazard(t *testing.T) {
	cir := mortality.CIR{Initial: 0.01, Reversion: 0.1, Mean: 0.03, Volatility: 0.1}
	models := append([]mortality.Model{
		mortality.Perks{Alpha: 0.01, Beta: 0.05, Gamma: 0.1, Delta: 0.1, Epsilon: 30}, mortality.Perks{Alpha: 0.01, Beta: 0.05, Gamma: 0.1, Delta: 0.125, Epsilon: 2},
		mortality.Perks{Alpha: 1e-5, Beta: 0.1, Epsilon: 3}, mortality.Weibull{Shape: 0.5, Scale: 100}, mortality.Thiele{Alpha2: 0.01, Alpha3: 1e-5, Beta3: 0.1}, cir,
		mortality.GammaFrailty(fixture.Laws[3], 0.5), mortality.InverseGaussianFrailty(fixture.Makeham, 2), mortality.ScaleHazard(cir, 2),
		mortality.ShiftAge(fixture.Makeham, 5), mortality.Rated(fixture.Makeham, 0.5, -0.1), mortality.Extend(table(0, 0.1, 0.2), fixture.Makeham),
	}, fixture.Laws...)
	for _, m := range models {
		require.Equal(t, 1.0, m.Survival(30, 0))
		testenv.Property(t, func(t *rapid.T) {
			x, years := rapid.Float64Range(1, 75).Draw(t, "x"), rapid.Float64Range(0, 8).Draw(t, "t")
			sum := 0.0
			for a := x; a < x+years; a = math.Floor(a) + 1 {
				sum += quad.Fixed(func(u float64) float64 { return mortality.Hazard(m, u) }, a, min(math.Floor(a)+1, x+years), 12, nil, 0)
			}
			require.InEpsilon(t, math.Exp(-sum), m.Survival(x, years), 1e-8, "%#v", m)
		})
		assert.InDelta(t, 0, m.Survival(30, math.Inf(1)), 1e-100, "%#v", m)
		assert.True(t, math.IsNaN(m.Survival(-1, 1)) && math.IsNaN(m.Survival(30, -1)) && math.IsNaN(mortality.Hazard(m, math.NaN())), "%#v", m)
	}
}

func TestFrailty(t *testing.T) {
	g, variance := mortality.Gompertz{Alpha: 3e-5, Beta: 0.1}, 0.8
	scale := 1 - variance*g.Alpha/g.Beta
	perks := mortality.Perks{Alpha: g.Alpha / scale, Beta: g.Beta, Delta: variance * g.Alpha / g.Beta / scale}
	for _, x := range []float64{0, 40.5, 100, 300} {
		assert.InEpsilon(t, perks.Survival(x, 7), mortality.GammaFrailty(g, variance).Survival(x, 7), 1e-12)
		assert.InEpsilon(t, perks.Hazard(x), mortality.Hazard(mortality.GammaFrailty(mortality.ShiftAge(g, 0), variance), x), 1e-12)
	}
	mixed := quad.Fixed(func(z float64) float64 { // over the inverse Gaussian density
		return math.Pow(g.Survival(0, 90), z) * math.Exp(-(z-1)*(z-1)/(2*variance*z)) / math.Sqrt(2*math.Pi*variance*z*z*z)
	}, 0, 30, 500, nil, 0)
	assert.InEpsilon(t, mixed, mortality.InverseGaussianFrailty(g, variance).Survival(0, 90), 1e-9)
	assert.InEpsilon(t, mortality.ShiftAge(g, math.Log(1.5)/g.Beta).Survival(50, 20), mortality.ScaleHazard(g, 1.5).Survival(50, 20), 1e-12)
	assert.Zero(t, mortality.GammaFrailty(table(50, 0.1, 1), 3).Survival(50, 2))
	testenv.Refused(t, testenv.Err(mortality.Expectancy(mortality.GammaFrailty(g, -1), 0)), halley.ErrInvalid, "variance")
}

func TestLawFitsMatchSciPy(t *testing.T) {
	type reference struct {
		fixture.Population
		Law              string
		Year             int
		Parameters       []float64
		Deviance, Loglik float64
	}
	forms := map[string]mortality.Law{"gompertz": mortality.Gompertz{}, "makeham": mortality.Makeham{}, "kannisto": mortality.Kannisto{}, "thiele": mortality.Thiele{}, "heligman-pollard": mortality.HeligmanPollard{}}
	for _, want := range testenv.JSON[[]reference](t, "reference/law-fits.json") {
		want.Years = [2]int{want.Year, want.Year}
		got := testenv.Must(mortality.FitLaw(forms[want.Law], want.Load(t)))
		assert.InDelta(t, want.Deviance, got.Statistics.Deviance, 0.01, want.Law)
		assert.InDelta(t, want.Loglik, got.Statistics.LogLikelihood, 0.01, want.Law)
		assert.InEpsilonSlice(t, want.Parameters, fields.Values(got.Law), 1e-3, want.Law)
	}
}

func TestHardLawsConvergeForEveryYearOfItaly(t *testing.T) {
	for _, sex := range []string{"female", "male"} {
		t.Run(sex, func(t *testing.T) {
			t.Parallel()
			all := fixture.Country(t, "ITA", sex)
			for year := 1950; year <= all.Years().Last; year++ {
				if testing.Short() && year%30 != 0 {
					continue
				}
				data := testenv.Must(all.Subset(span(0, 100), span(year, year)))
				simpler := testenv.Must(mortality.FitLaw(mortality.Siler{}, data))
				for _, form := range []mortality.Law{mortality.Thiele{}, mortality.HeligmanPollard{}} {
					fit, err := mortality.FitLaw(form, data)
					require.NoError(t, err, year)
					assert.Less(t, fit.Statistics.Deviance, simpler.Statistics.Deviance+0.01, "%d %T", year, form) // Siler's is a limit of Thiele's
				}
			}
		})
	}
}

func drawnFrom(law mortality.Model, ages mortality.Span, seed uint64) *mortality.Data {
	r := simulate.NewRand(seed, 0)
	expected := fixture.Expected(ages, span(2000, 2000), func(age, _ int) float64 { return 1 - law.Survival(float64(age), 1) })
	return edited(expected, func(_, _ int, deaths, exposure float64) (float64, float64) {
		return r.Poisson(100 * deaths), 100 * exposure
	})
}

func TestEveryLawIsRecovered(t *testing.T) {
	require.Len(t, fixture.Laws, len(mortality.Laws()))
	for _, model := range fixture.Laws {
		law, ages := model.(mortality.Law), span(0, 105)
		if _, ok := law.(mortality.DeMoivre); ok {
			ages.Last = 80
		}
		fit := testenv.Must(mortality.FitLaw(law, drawnFrom(law, ages, 1)))
		for i, want := range fields.Values(law) {
			assert.InDelta(t, want, fit.Parameters[i].Value, 4*fit.Parameters[i].StdErr, "%T %+v", law, fit.Parameters[i])
			assert.Less(t, fit.Parameters[i].StdErr, want/2, "%T %+v", law, fit.Parameters[i])
		}
		assert.Equal(t, fit, testenv.Reloaded(t, fit))
		exact := testenv.Must(mortality.FitLawToTable(law, law, ages))
		assert.True(t, floats.EqualFunc(fields.Values(law), fields.Values(exact.Law), func(a, b float64) bool { return math.Abs(b/a-1) < 1e-3 }), "%#v", exact.Law)
	}
}

func TestStandardErrorsMatchTheSpreadOfFits(t *testing.T) {
	var betas []float64
	var fit mortality.LawFit[mortality.Makeham]
	for seed := range uint64(200) {
		fit = testenv.Must(mortality.FitLaw(mortality.Makeham{}, drawnFrom(fixture.Makeham, span(30, 90), seed)))
		betas = append(betas, fit.Law.Beta)
	}
	assert.InEpsilon(t, stat.StdDev(betas, nil), fit.Parameters[1].StdErr, 0.2)
}

func TestLawFitOnGroupsOldAgesAndBounds(t *testing.T) {
	g := mortality.Gompertz{Alpha: 3e-5, Beta: 0.1}
	o := mortality.Observations{FirstAge: 50, Widths: []int{5, 5, 10, 10, 5}}
	age := 50.0
	for _, width := range o.Widths {
		alive := func(x float64) float64 { return 1e6 * g.Survival(0, x) }
		end := age + float64(width)
		o.Deaths, o.Exposures, age = append(o.Deaths, []float64{alive(age) - alive(end)}), append(o.Exposures, []float64{quad.Fixed(alive, age, end, 20, nil, 0)}), end
	}
	assert.InEpsilon(t, g.Beta, testenv.Must(mortality.FitLaw(g, testenv.Must(mortality.NewData(o)))).Law.Beta, 2e-3)

	old := mortality.HeligmanPollard{G: 2e-6, H: 1.13}
	fit := testenv.Must(mortality.FitLawToTable(mortality.HeligmanPollard{}, old, span(60, 100)))
	assert.InDeltaSlice(t, fields.Values(old), fields.Values(fit.Law), 1e-7)
	assert.Len(t, fit.Parameters, 2)

	concave := testenv.Must(mortality.FitLawToTable(mortality.Makeham{}, fixture.Laws[5], span(80, 110)))
	assert.True(t, concave.Parameters[2].AtBound)
	assert.Equal(t, concave, testenv.Reloaded(t, concave), "an infinite standard error is stored")
}

func TestBadLawsNameTheCause(t *testing.T) {
	for _, law := range mortality.Laws() {
		testenv.Refused(t, law.Validate(), halley.ErrInvalid, fields.Type(law))
		testenv.Refused(t, testenv.Err(mortality.FitLaw(law, fixture.Synthetic(60, 60))), halley.ErrInvalid, "too few")
	}
	testenv.Refused(t, testenv.Err(mortality.FitLaw(mortality.Thiele{}, fixture.Synthetic(0, 3))), halley.ErrInvalid, "too few for Thiele")
	testenv.Refused(t, testenv.Err(mortality.FitLaw(&mortality.Thiele{}, fixture.Synthetic(0, 50))), halley.ErrInvalid, "by value")
}

func ExampleFitLaw() {
	table, _ := mortality.NewTable(80, []float64{0.050, 0.056, 0.063, 0.071, 0.079, 0.089, 0.099, 0.111})
	fit, _ := mortality.FitLawToTable(mortality.Kannisto{}, table, table.Span())
	expectancy, _ := mortality.Expectancy(mortality.Extend(table, fit.Law), 80)
	fmt.Printf("Beta %.3f, expectancy at 80: %.1f\n", fit.Law.Beta, expectancy)
	// Output: Beta 0.129, expectancy at 80: 8.9
}
