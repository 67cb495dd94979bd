package synthetic

import (
	"fmt"
	"math"

	"github.com/halley/halley/simulate"
)

func policyID(position int) string { return fmt.Sprintf("S%07d", position+1) }

// drawSum draws a log-normal sum insured with a median of 60,000, rounded up to thousands.
func drawSum(r *simulate.Rand) float64 { return 1000 * math.Ceil(60*math.Exp(0.7*r.Normal())) }

func drawSex(r *simulate.Rand) string {
	if r.Uniform() < 0.55 {
		return "male"
	}
	return "female"
}
