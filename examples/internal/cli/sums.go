package cli

import (
	"math"

	"github.com/halley/halley/simulate"
)

// SyntheticSums returns log-normal sums insured with mean 100,000 and a
// coefficient of variation of 2, as in Table 2 of Della Corte's thesis.
func SyntheticSums(policies int) []float64 {
	r := simulate.NewRand(0, 0)
	variance := math.Log(5) // of the logarithm: ln(1 + 2²)
	sums := make([]float64, policies)
	for i := range sums {
		sums[i] = math.Round(100_000 * math.Exp(math.Sqrt(variance)*r.Normal()-variance/2))
	}
	return sums
}
