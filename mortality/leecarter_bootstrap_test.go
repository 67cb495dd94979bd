package mortality_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

func TestBootstrapSpreadMatchesFreshSamples(t *testing.T) {
	base := fixture.Synthetic(60, 70)
	m := fit(t, base, mortality.LeeCarterOptions{})
	opts := simulate.Options{Scenarios: 1000}
	fresh := testenv.Must(simulate.Run(t.Context(), opts, func(r *simulate.Rand) (float64, error) {
		refit, err := mortality.FitLeeCarter(edited(base, func(age, year int, _, exposure float64) (float64, float64) {
			return r.Poisson(exposure * m.Rate(age, year)), exposure
		}), mortality.LeeCarterOptions{})
		return refit.Rate(65, 2040), err
	}))
	figure := func(refit *mortality.LeeCarter, _ *simulate.Rand) (float64, error) { return refit.Rate(65, 2040), nil }
	for _, resampling := range []mortality.Resampling{mortality.AroundObserved, mortality.AroundFitted} {
		boot := testenv.Must(m.Bootstrap(mortality.BootstrapOptions{Resampling: resampling}))
		opts.Seed, opts.Workers = 9, 1
		sample := testenv.Must(boot.Sample(t.Context(), opts, figure))
		assert.InDelta(t, m.Rate(65, 2040), sample.Mean().Value, 4*sample.Mean().StdErr)
		assert.InDelta(t, fresh.SD().Value, sample.SD().Value, 6*sample.SD().StdErr)
		opts.Workers = 5
		assert.Equal(t, sample, testenv.Must(boot.Sample(t.Context(), opts, figure)), "reused memory leaves no trace")
	}
}
