package mortality_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/published"
)

// assertMaximum checks the likelihood equations from the exported parameters.
func assertMaximum(t *testing.T, m *mortality.LeeCarter, data *mortality.Data) {
	t.Helper()
	p := m.Parameters()
	byYear, yearScale := make([]float64, len(p.K)), make([]float64, len(p.K))
	for x := range p.A {
		var level, slope, scale float64
		for i, k := range p.K {
			if deaths, exposure := data.Cell(p.FirstAge+x, p.FirstYear+i); exposure > 0 && deaths >= 0 {
				residual := deaths - exposure*math.Exp(p.A[x]+p.B[x]*k)
				level += residual
				slope += residual * k
				scale += deaths
				byYear[i] += residual * p.B[x]
				yearScale[i] += deaths * math.Abs(p.B[x])
			}
		}
		require.InDelta(t, 0, level/scale, 1e-7)
		require.InDelta(t, 0, slope/scale/floats.Norm(p.K, math.Inf(1)), 1e-7)
	}
	for i := range byYear {
		require.InDelta(t, 0, byYear[i], 1e-7*yearScale[i])
	}
}

type leeCarterReference struct {
	fixture.Population
	Loglik, Deviance, Drift, Sigma float64
	Parameters, Observations       int
	Ax, Bx, Kt                     []float64
	Index                          struct{ Mean, Lower95, Upper95 float64 } `json:"kt_in_20_years"`
	Rate                           map[string]float64                       `json:"m65_in_20_years"`
	Arima011                       map[string]float64
}

func TestLeeCarterMatchesStMoMo(t *testing.T) {
	for _, want := range testenv.JSON[[]leeCarterReference](t, "reference/leecarter.json") {
		t.Run(fmt.Sprint(want.Population), func(t *testing.T) {
			data := want.Load(t)
			m := fit(t, data, mortality.LeeCarterOptions{})
			s := m.Statistics()
			assert.InEpsilon(t, want.Loglik, s.LogLikelihood, 1e-8)
			assert.InEpsilon(t, want.Deviance, s.Deviance, 1e-8)
			assert.Equal(t, [2]int{want.Parameters, want.Observations}, [2]int{s.Parameters, s.Observations})
			if want.Ax == nil {
				return
			}
			p, year := m.Parameters(), want.Years[1]+20
			assert.InEpsilonSlice(t, want.Ax, p.A, 1e-5)
			assert.InEpsilonSlice(t, want.Bx, p.B, 1e-5)
			assert.InEpsilonSlice(t, want.Kt, p.K, 1e-5)
			index := testenv.Must(m.Index(year))
			observed := fit(t, data, mortality.LeeCarterOptions{JumpOff: mortality.ObservedJumpOff})
			assert.InEpsilon(t, want.Drift, m.Process().Drift, 1e-5)
			assert.InEpsilon(t, want.Sigma, m.Process().Sigma, 1e-5)
			assert.InEpsilon(t, want.Index.Mean, index.Value, 1e-5)
			assert.InEpsilon(t, want.Index.Lower95, index.Low, 1e-5)
			assert.InEpsilon(t, want.Index.Upper95, index.High, 1e-5)
			assert.InEpsilon(t, want.Rate["fitted_jump_off"], m.Rate(65, year), 1e-5)
			assert.InEpsilon(t, want.Rate["observed_jump_off"], observed.Rate(65, year), 1e-5)
			arima := fit(t, data, mortality.LeeCarterOptions{Index: mortality.ARIMA011})
			assert.InEpsilon(t, want.Arima011["ma1"], arima.Process().MA, 1e-3)
			assert.InEpsilon(t, want.Arima011["drift"], arima.Process().Drift, 1e-3)
			assert.InEpsilon(t, want.Arima011["loglik"], arima.Process().LogLikelihood, 1e-3)
			assert.InEpsilon(t, want.Arima011["kt_in_20_years"], testenv.Must(arima.Index(year)).Value, 1e-3)
		})
	}
}

func TestLeeCarterConvergesOnEveryCountry(t *testing.T) {
	for _, country := range []string{"ITA", "BEL", "ISL", "JMD"} {
		for _, sex := range []string{"female", "male"} {
			all := fixture.Country(t, country, sex)
			for _, ages := range []mortality.Span{span(0, 100), span(0, 30), span(55, 89), span(80, 100)} {
				for _, years := range []mortality.Span{all.Years(), span(1950, 2018), span(1990, 2018)} {
					t.Run(fmt.Sprint(country, sex, ages, years), func(t *testing.T) {
						data := testenv.Must(all.Subset(ages, years))
						if country == "ISL" && sex == "female" && ages.Last == 30 && years.First == 1990 {
							// A handful of deaths at some ages: the likelihood has no maximum.
							_, err := mortality.FitLeeCarter(data, mortality.LeeCarterOptions{})
							testenv.Refused(t, err, halley.ErrNotConverged, "too few deaths")
							return
						}
						assertMaximum(t, fit(t, data, mortality.LeeCarterOptions{}), data)
					})
				}
			}
		}
	}
}

func TestLeeCarterRecoversKnownParameters(t *testing.T) {
	data := testenv.Must(published.SyntheticItaly(published.SyntheticOptions{Births: 1e12}))
	m := fit(t, data, mortality.LeeCarterOptions{})
	got, want := m.Parameters(), published.ItalyParameters()
	floats.Scale(1/floats.Sum(want.B), want.B)
	assert.InEpsilonSlice(t, want.B, got.B, 1e-3)
	assert.InDelta(t, 0, floats.Sum(got.K), 1e-9)
	assert.InEpsilon(t, math.Exp(want.A[65]+published.ItalyParameters().B[65]*want.K[50]), m.Rate(65, 2050), 1e-4)
	assert.InEpsilon(t, math.Exp(got.A[65]+got.B[65]*got.K[3]), m.Rate(65, 1950), 1e-14)
}

func TestLeeCarterToleratesHoles(t *testing.T) {
	small := testenv.Must(published.SyntheticItaly(published.SyntheticOptions{Births: 5000}))
	complete := testenv.Must(small.Subset(span(0, 100), small.Years()))
	data := edited(complete, func(age, year int, deaths, exposure float64) (float64, float64) {
		switch {
		case year == 1947 || year == 1970 || year == 1971 || year == 2018:
			return math.NaN(), exposure
		case (age+year)%11 == 0:
			return deaths, 0
		}
		return deaths, exposure
	})
	m := fit(t, data, mortality.LeeCarterOptions{})
	assertMaximum(t, m, data)
	p := m.Parameters()
	assert.Equal(t, span(1948, 2017), m.Years())
	assert.Equal(t, []int{1970, 1971}, p.MissingYears)
	assert.InDelta(t, (2*p.K[21]+p.K[24])/3, p.K[22], 1e-12)
	assert.InDelta(t, 0, floats.Sum(p.K)-p.K[22]-p.K[23], 1e-9)
	assert.Equal(t, 2*101+68-2, m.Statistics().Parameters) // a and b by age, k in 68 years, less two constraints
	assert.InDelta(t, (p.K[69]-p.K[0])/69, m.Process().Drift, 1e-12)

	_, err := mortality.FitLeeCarter(data, mortality.LeeCarterOptions{JumpOff: mortality.ObservedJumpOff})
	testenv.Refused(t, err, halley.ErrInvalid, "in 2017", "FittedJumpOff")
}

func TestLeeCarterOnRatesThatNeverChange(t *testing.T) {
	data := edited(fixture.Synthetic(60, 64), func(age, _ int, _, _ float64) (float64, float64) {
		return float64(age), 1000
	})
	assert.InEpsilon(t, 0.062, fit(t, data, mortality.LeeCarterOptions{}).Rate(62, 2100), 1e-9)
}

func TestLeeCarterNamesWhatCannotBeFitted(t *testing.T) {
	base := fixture.Synthetic(60, 70)
	without := func(drop func(age, year int) bool, exposure float64) error {
		return testenv.Err(mortality.FitLeeCarter(edited(base, func(age, year int, d, e float64) (float64, float64) {
			if drop(age, year) {
				return 0, e * exposure
			}
			return d, e
		}), mortality.LeeCarterOptions{}))
	}
	testenv.Refused(t, without(func(age, _ int) bool { return age == 63 }, 1), halley.ErrInvalid, "age 63", "no deaths")
	exposedOnce := without(func(age, year int) bool { return age == 63 && year > 1947 }, 0)
	testenv.Refused(t, exposedOnce, halley.ErrInvalid, "age 63", "two years")
	testenv.Refused(t, without(func(_, year int) bool { return year == 1960 }, 1), halley.ErrInvalid, "1960")
	testenv.Refused(t, without(func(_, year int) bool { return year > 1948 }, 0), halley.ErrInvalid, "too few years")
	k := fit(t, base, mortality.LeeCarterOptions{}).Parameters().K
	deathsOnlyAtThePeak := without(func(age, year int) bool { return age == 63 && year != 1947+floats.MaxIdx(k) }, 1)
	testenv.Refused(t, deathsOnlyAtThePeak, halley.ErrNotConverged, "age 63")
	testenv.Refused(t, testenv.Err(mortality.FitLeeCarter(nil, mortality.LeeCarterOptions{})), halley.ErrInvalid, "Data")
	_, err := mortality.FitLeeCarter(base, mortality.LeeCarterOptions{JumpOff: 7})
	testenv.Refused(t, err, halley.ErrInvalid, "JumpOff")
}

func TestLeeCarterOnGroupedAges(t *testing.T) {
	data := testenv.Must(mortality.NewData(mortality.Observations{
		FirstAge: 60, FirstYear: 2000, Widths: []int{5, 10},
		Deaths:    [][]float64{{16, 8, 4}, {90, 30, 10}},
		Exposures: [][]float64{{1000, 1000, 1000}, {1000, 1000, 1000}},
	}))
	m := fit(t, data, mortality.LeeCarterOptions{})
	assert.Equal(t, span(60, 74), m.Ages())
	want := []float64{0.002, 0.01 / 3, 0.01 / 3} // each year the groups' rates fall to a half and a third
	assert.InEpsilonSlice(t, want, []float64{m.Rate(64, 2003), m.Rate(65, 2003), m.Rate(74, 2003)}, 1e-8)
	testenv.Refused(t, testenv.Err(data.Subset(span(60, 70), data.Years())), halley.ErrInvalid, "60-74")
}

func TestResidualsAddUpToTheDeviance(t *testing.T) {
	model := testenv.Must(mortality.FitLeeCarter(fixture.Synthetic(60, 69), mortality.LeeCarterOptions{}))
	s, squares := model.Statistics(), 0.0
	for cell := range s.Observations {
		residual := model.Residual(60+cell%10, model.Years().First+cell/10)
		squares += residual * residual
	}
	assert.InEpsilon(t, s.Deviance, squares, 1e-9)
	assert.True(t, math.IsNaN(model.Residual(59, 2000)))
	assert.InEpsilon(t, float64(s.Parameters)*(math.Log(720)-2), s.BIC()-s.AIC(), 1e-9) // 10 ages by 72 years

	forecast := testenv.Must(model.Bootstrap(mortality.BootstrapOptions{})).Forecast()
	assert.Equal(t, model.Years().First, forecast.Years().First)
	assert.Equal(t, model.Forecast().Q(65, 2050), forecast.Q(65, 2050))
}
