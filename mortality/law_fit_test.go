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

	"github.com/halley/halley/internal/fields"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

func TestLawFitsMatchSciPy(t *testing.T) {
	type reference struct {
		fixture.Population
		Law              string
		Year             int
		Parameters       []float64
		Deviance, Loglik float64
	}
	forms := map[string]mortality.Law{
		"gompertz":         mortality.Gompertz{},
		"makeham":          mortality.Makeham{},
		"kannisto":         mortality.Kannisto{},
		"thiele":           mortality.Thiele{},
		"heligman-pollard": mortality.HeligmanPollard{},
	}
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
					// Siler's law is a limit of Thiele's.
					assert.Less(t, fit.Statistics.Deviance, simpler.Statistics.Deviance+0.01, "%d %T", year, form)
				}
			}
		})
	}
}

// drawnFrom returns one year of Poisson deaths under a law, on an exposure of ten million at each age.
func drawnFrom(law mortality.Model, ages mortality.Span, seed uint64) *mortality.Data {
	r := simulate.NewRand(seed, 0)
	q := func(age, _ int) float64 { return 1 - law.Survival(float64(age), 1) }
	expected := fixture.Expected(ages, span(2000, 2000), q)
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
		near := func(a, b float64) bool { return math.Abs(b/a-1) < 1e-3 }
		assert.True(t, floats.EqualFunc(fields.Values(law), fields.Values(exact.Law), near), "%#v", exact.Law)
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
		o.Deaths = append(o.Deaths, []float64{alive(age) - alive(end)})
		o.Exposures = append(o.Exposures, []float64{quad.Fixed(alive, age, end, 20, nil, 0)})
		age = end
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

func ExampleFitLaw() {
	table, _ := mortality.NewTable(80, []float64{0.050, 0.056, 0.063, 0.071, 0.079, 0.089, 0.099, 0.111})
	fit, _ := mortality.FitLawToTable(mortality.Kannisto{}, table, table.Span())
	expectancy, _ := mortality.Expectancy(mortality.Extend(table, fit.Law), 80)
	fmt.Printf("Beta %.3f, expectancy at 80: %.1f\n", fit.Law.Beta, expectancy)
	// Output: Beta 0.129, expectancy at 80: 8.9
}
