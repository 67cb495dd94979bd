package random

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

// The method is exact if its three bounds hold at every count, which no sample could show.
func TestTheBoundsOfANormalCountHold(t *testing.T) {
	means := floats.Span(make([]float64, 41), leastNormalMean, leastNormalMean+1)
	means = append(means, floats.LogSpan(make([]float64, 40), leastNormalMean, mostNormalMean)...)
	for _, mean := range means {
		c := newNormalCount(0, mean)
		var total, shortfall, surplus float64
		for count := math.Floor(mean - 12*c.sd); count < mean+14*c.sd; count++ {
			poisson, normal := c.poissonMass(count), c.normalMass(count)
			rounding := 1e-14 * c.sd * normal
			kept := 1 - c.doubt*math.Pow(max(mean-count, 0), 3)
			if poisson < kept*normal-rounding {
				t.Fatalf("mean %v: the count %v is kept too readily", mean, count)
			}
			low, high := (count-mean)/c.sd, (count+1-mean)/c.sd
			lowestHat := c.hat(max(high-hatCentre, hatCentre-low))
			if low < lowestSurplus {
				lowestHat = 0
			}
			if poisson-normal > lowestHat+rounding {
				t.Fatalf("mean %v: the surplus at %v is above the hat", mean, count)
			}
			total += normal
			shortfall += max(normal-poisson, 0)
			surplus += max(poisson-normal, 0)
		}
		require.InDelta(t, 1, total, 1e-12)
		require.InDelta(t, shortfall, surplus, 1e-12)
	}
}
