package rates_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/integrate"
	"pgregory.net/rapid"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
)

func TestCIRMatchesEightyDigits(t *testing.T) {
	for _, row := range testenv.Rows(t, "reference/cir-discount.csv") {
		n := func(i int) float64 { return testenv.Number(t, row[i]) }
		c := rates.CIR{Initial: n(0), Reversion: n(1), Mean: n(2), Volatility: n(3)}
		assert.InEpsilon(t, n(5), c.Discount(n(4)), 1e-10, row)
	}
}

// The Riccati equations of the bond price have no special cases, so integrating
// them checks every limit.
func TestCIRStaysAccurateInEveryLimit(t *testing.T) {
	size := rapid.SampledFrom([]float64{0, 1e-300, 1e-12, 1e-6, 0.01, 0.3, 3})
	testenv.Property(t, func(t *rapid.T) {
		c := rates.CIR{
			Initial:    0.03,
			Mean:       0.05,
			Reversion:  size.Draw(t, "reversion"),
			Volatility: size.Draw(t, "volatility"),
		}
		const h = 0.002
		steps := rapid.SampledFrom([]int{1, 500, 100_000}).Draw(t, "steps")
		slope := func(b float64) float64 { return 1 - c.Reversion*b - c.Volatility*c.Volatility*b*b/2 }
		var a, b float64
		for range steps {
			k1 := slope(b)
			k2 := slope(b + h/2*k1)
			k3 := slope(b + h/2*k2)
			a += c.Reversion * c.Mean * h * (b + h*(k1+k2+k3)/6)
			b += h * (k1 + 2*k2 + 2*k3 + slope(b+h*k3)) / 6
		}
		assert.InEpsilon(t, math.Exp(-a-b*c.Initial), c.Discount(h*float64(steps)), 1e-9)
	})
}

// Table 2 of Cocozza and others, with its monthly parameters made yearly.
func TestCIRMomentsMatchThePaper(t *testing.T) {
	c := rates.CIR{Initial: 0.0172, Reversion: -12 * math.Log(0.974), Mean: 0.0452, Volatility: 0.0053 * math.Sqrt(12)}
	for year, want := range map[float64][2]float64{0: {1.72, 0}, 1: {2.48, 0.23}, 5: {3.94, 0.43}, 10: {4.40, 0.48}} {
		assert.InDeltaSlice(t, want[:], []float64{100 * c.Expected(year), 100 * math.Sqrt(c.Variance(year))}, 0.01)
	}
}

func TestCIRPathsMatchTheClosedForms(t *testing.T) {
	for _, c := range []rates.CIR{
		{Initial: 0.05, Reversion: 0.1, Mean: 0.1, Volatility: 0.5}, // the Feller condition fails
		{Initial: 0.03, Volatility: 0.1},
		{Initial: 0.01, Reversion: 2, Mean: 0.04, Volatility: 1e-4},
	} {
		times := make([]float64, 101)
		for i := range times {
			times[i] = 0.05 * float64(i)
		}
		opts := simulate.Options{Scenarios: 50_000}
		last := testenv.Must(simulate.Run(t.Context(), opts, func(r *simulate.Rand) (float64, error) {
			return testenv.Must(c.Simulate(r, 5, 1))[1], nil
		}))
		assert.InDelta(t, c.Expected(5), last.Mean().Value, 4*last.Mean().StdErr)
		assert.InDelta(t, math.Sqrt(c.Variance(5)), last.SD().Value, 4*last.SD().StdErr)
		bond := testenv.Must(simulate.Run(t.Context(), simulate.Options{}, func(r *simulate.Rand) (float64, error) {
			return math.Exp(-integrate.Simpsons(times, testenv.Must(c.Simulate(r, 0.05, 100)))), nil
		})).Mean()
		assert.InDelta(t, c.Discount(5), bond.Value, 4*bond.StdErr)
	}
	still := rates.CIR{Initial: 0.01, Reversion: 1, Mean: 0.04}
	assert.InEpsilon(t, still.Expected(2), testenv.Must(still.Simulate(new(simulate.Rand), 1, 2))[2], 1e-14)
}
