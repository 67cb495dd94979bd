package simulate_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/simulate"
)

func TestDiscrete(t *testing.T) {
	outcomes := []simulate.Outcome{{Value: 10, Probability: 0.2}, {Value: 0, Probability: 0.8}, {Value: 5}}
	d := testenv.Must(simulate.NewDiscrete(outcomes))
	assert.Len(t, d.Outcomes(), 2)
	assert.InDelta(t, 16, d.Variance(), 1e-12)
	assert.Equal(t, []float64{0, 0, 10, 10}, []float64{d.Quantile(0), d.Quantile(0.8), d.Quantile(0.81), d.Quantile(1)})
	follows(t, []float64{5}, d.CDF, d.Draw)
	incomplete := []simulate.Outcome{{Probability: 0.9}}
	testenv.Refused(t, testenv.Err(simulate.NewDiscrete(incomplete)), halley.ErrInvalid, "sum to 0.9")
}
