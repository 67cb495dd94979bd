package experience_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/experience"
	"github.com/halley/halley/valuation/synthetic"
)

var criteria = []experience.Criterion{experience.REML, experience.AIC, experience.BIC}

func TestALogLinearSurfaceIsKeptAndExtended(t *testing.T) {
	q := func(age, year int) float64 {
		return -math.Expm1(-math.Exp(-10 + 0.09*float64(age) - 0.02*float64(year-2000)))
	}
	data := fixture.Expected(fixture.Span(60, 69), fixture.Span(2000, 2005), q)
	for _, criterion := range criteria {
		opts := experience.GraduationOptions{
			ByYear:    true,
			Ages:      fixture.Span(55, 75),
			Years:     fixture.Span(2001, 2007),
			Criterion: criterion,
		}
		g := testenv.Must(experience.Graduate(t.Context(), data, opts))
		assert.True(t, g.AtBound)
		assert.InDelta(t, 4, g.EDF, 0.01)
		assert.InEpsilon(t, q(75, 2007), testenv.Must(g.Surface()).Q(75, 2007), 1e-7)
		testenv.Refused(t, testenv.Err(g.Table()), halley.ErrInvalid, "Surface")

		opts.ByYear, opts.Years = false, fixture.Span(2003, 2003)
		table := testenv.Must(testenv.Must(experience.Graduate(t.Context(), data, opts)).Table())
		assert.InEpsilon(t, q(55, 2003), table.Q(55), 1e-7)
	}
}

// A penalty on differences leaves the level free, so the fit expects as many deaths as there were.
func TestThinCensusesGraduateUnderEveryOption(t *testing.T) {
	study := experience.Study{From: day("2019-01-01"), To: day("2024-12-31")}
	for seed := range uint64(8) {
		data := testenv.Must(testenv.Must(study.Expose(t.Context(), synthetic.Census(1500, fixture.Makeham, seed))).Data())
		for _, criterion := range criteria {
			opts := experience.GraduationOptions{ByYear: seed >= 4, Criterion: criterion, Ages: fixture.Span(60, 100)}
			opts.OverAges.Order = 1 + int(seed%4)
			g, err := experience.Graduate(t.Context(), data, opts)
			require.NoError(t, err, "seed %d, %+v", seed, opts)
			actual, expected := 0.0, 0.0
			for row := range g.Deaths {
				for column, deaths := range g.Deaths[row] {
					actual, expected = actual+deaths, expected+g.Exposures[row][column]*math.Exp(g.LogRates[row][column])
				}
			}
			assert.InEpsilon(t, actual, expected, 1e-6, "seed %d, %+v", seed, opts)
			assert.Equal(t, g, testenv.Reloaded(t, g))
		}
	}
}

func TestGraduationRefusesTooFewDeaths(t *testing.T) {
	graduate := func(opts experience.GraduationOptions, deaths ...[]float64) error {
		o := mortality.Observations{FirstAge: 60, FirstYear: 2020, Deaths: deaths}
		for range deaths {
			o.Exposures = append(o.Exposures, []float64{100, 100, 100})
		}
		return testenv.Err(experience.Graduate(t.Context(), testenv.Must(mortality.NewData(o)), opts))
	}
	byYear, none := experience.GraduationOptions{ByYear: true}, []float64{0, 0, 0}
	testenv.Refused(
		t,
		graduate(experience.GraduationOptions{}, none, []float64{1, 2, 0}, []float64{3, 0, 0}),
		halley.ErrInvalid,
		"too few ages",
	)
	testenv.Refused(
		t,
		graduate(byYear, []float64{1, 0, 0}, []float64{1, 2, 0}, []float64{3, 1, 0}),
		halley.ErrInvalid,
		"too few years",
	)
	testenv.Refused(
		t,
		graduate(byYear, []float64{1, 0, 0}, []float64{0, 2, 0}, []float64{0, 0, 3}),
		halley.ErrInvalid,
		"tell ages from years",
	)
	testenv.Refused(
		t,
		graduate(experience.GraduationOptions{OverYears: experience.Smoothing{Lambda: 1}}, none),
		halley.ErrInvalid,
		"ByYear",
	)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.ErrorIs(t, testenv.Err(experience.Graduate(ctx, fixture.Synthetic(60, 70), byYear)), context.Canceled)
}
