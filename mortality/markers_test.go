package mortality_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality"
)

func TestMarkersInClosedForm(t *testing.T) {
	k := testenv.Must(mortality.MarkersAt(mortality.DeMoivre{Omega: 100}, 40))
	// The lifetime is uniform over 60 years.
	want := []float64{30, 29.5, 300, 0.5, 70, 46, 30}
	got := []float64{k.Expectancy, k.CurtateExpectancy, k.Variance, k.Entropy, k.Median, k.Endurance, k.InterquartileRange}
	assert.InDeltaSlice(t, want, got, 1e-9)
	// The lifetime is exponential, with a mean of 20.
	k = testenv.Must(mortality.MarkersAt(mortality.Weibull{Shape: 1, Scale: 20}, 0.3))
	assert.InDeltaSlice(t, []float64{20, 400, 1}, []float64{k.Expectancy, k.Variance, k.Entropy}, 1e-8)
	// The infant deaths are the true mode, and must be passed over.
	siler := mortality.Siler{Alpha1: 0.3, Beta1: 1, Alpha3: 3e-5, Beta3: 0.1}
	assert.InDelta(t, math.Log(0.1/3e-5)/0.1, testenv.Must(mortality.MarkersAt(siler, 0)).Lexis, 0.03)
	testenv.Refused(t, testenv.Err(mortality.MarkersAt(table(0, 0.5), 0)), halley.ErrOpenTable)
	testenv.Refused(t, testenv.Err(mortality.Expectancy(mortality.CIR{}, 0)), halley.ErrNotConverged, "still alive")
}
