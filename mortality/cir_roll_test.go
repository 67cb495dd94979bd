package mortality_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
)

func improvingRate(age, year int) float64 {
	return 0.02 * math.Exp(0.1*float64(age-64)-0.01*float64(year-1954))
}

func withRates(rate func(age, year int) float64) *mortality.Data {
	return fixture.Expected(span(64, 89), span(1954, 1981), func(age, year int) float64 {
		return -math.Expm1(-rate(age, year))
	})
}

// textbookSurvival is the CIR bond price for one year, as Cox, Ingersoll and Ross write it.
func textbookSurvival(c mortality.CIR, force float64) float64 {
	variance := c.Volatility * c.Volatility
	w := math.Sqrt(c.Reversion*c.Reversion + 2*variance)
	denominator := (w+c.Reversion)*math.Expm1(w) + 2*w
	a := math.Pow(2*w*math.Exp((w+c.Reversion)/2)/denominator, 2*c.Reversion*c.Mean/variance)
	return a * math.Exp(-2*math.Expm1(w)/denominator*force)
}

func TestRollCIRFollowsThePapersWindows(t *testing.T) {
	rolled := testenv.Must(mortality.RollCIR(withRates(improvingRate), span(1979, 1981), span(64, 89)))
	require.Len(t, rolled, 3)
	for i, got := range rolled {
		assert.Equal(t, 1979+i, got.Year)
		// The 25 rates from age 64 in 1954 + i are a geometric series with the ratio exp(0.09).
		mean := improvingRate(64, 1954+i) * math.Expm1(25*0.09) / math.Expm1(0.09) / 25
		assert.InEpsilon(t, mean, got.Fit.Model.Mean, 1e-12)
		require.Len(t, got.Forecast, 26)
		for j, forecast := range got.Forecast {
			assert.InEpsilon(t, textbookSurvival(got.Fit.Model, improvingRate(64+j, got.Year-1)), forecast, 1e-10)
			assert.InEpsilon(t, math.Exp(-improvingRate(64+j, got.Year)), got.Observed[j], 1e-12)
		}
	}
}

func TestRollCIRDoesNotLookAhead(t *testing.T) {
	epidemic := withRates(func(age, year int) float64 {
		if year >= 1980 {
			return 2 * improvingRate(age, year)
		}
		return improvingRate(age, year)
	})
	want := testenv.Must(mortality.RollCIR(withRates(improvingRate), span(1980, 1980), span(64, 89)))[0]
	got := testenv.Must(mortality.RollCIR(epidemic, span(1980, 1980), span(64, 89)))[0]
	assert.Equal(t, want.Forecast, got.Forecast)
	assert.InEpsilon(t, want.Observed[0]*want.Observed[0], got.Observed[0], 1e-12)
}

func TestBadRollsNameTheCause(t *testing.T) {
	data := withRates(improvingRate)
	roll := func(years, ages mortality.Span) error { return testenv.Err(mortality.RollCIR(data, years, ages)) }
	testenv.Refused(t, roll(span(1978, 1980), span(64, 89)), halley.ErrOutOfRange, "25 earlier years")
	testenv.Refused(t, roll(span(1979, 1982), span(64, 89)), halley.ErrOutOfRange, "years")
	testenv.Refused(t, roll(span(1979, 1980), span(64, 90)), halley.ErrOutOfRange, "ages")
	testenv.Refused(t, roll(span(1979, 1980), span(64, 67)), halley.ErrInvalid, "at least 5")
	data = withRates(func(age, year int) float64 {
		if age == 70 && year == 1980 {
			return math.NaN()
		}
		return improvingRate(age, year)
	})
	testenv.Refused(t, roll(span(1979, 1980), span(64, 89)), halley.ErrInvalid, "age 70 in 1980", "missing")
}

// The long-term means of Table 1 in Longevity indexed life annuities, to five decimals. The paper
// had an earlier release of the data, so the tolerance is that of TestCIRFitsAlongItalianCohorts.
func TestRollCIRGivesThePapersMeans(t *testing.T) {
	printed := []float64{
		0.09880, 0.09870, 0.09856, 0.09849, 0.09848, 0.09952, 0.09774, 0.09732, 0.09758, 0.09655,
		0.09568, 0.09354, 0.09122, 0.09088, 0.09013, 0.08918, 0.08768, 0.08617, 0.08444, 0.08339,
		0.08166, 0.07983, 0.07783, 0.07628, 0.07501, 0.07418, 0.07317, 0.07047, 0.06851, 0.06567,
	}
	var means []float64
	men := fixture.Country(t, "ITA", "male")
	for _, year := range testenv.Must(mortality.RollCIR(men, span(1979, 2008), span(64, 89))) {
		means = append(means, year.Fit.Model.Mean)
		assert.True(t, year.Fit.NoReversion, year.Year)
	}
	assert.InEpsilonSlice(t, printed, means, 0.06)
}
