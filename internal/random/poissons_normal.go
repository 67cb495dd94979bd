package random

import "math"

// normalCount has a large mean, and is drawn by the method of Ahrens and Dieter, "Computer generation of Poisson
// deviates from modified normal distributions" (1982). A normal variate is rounded down, and kept with the ratio of
// its Poisson chance to its normal one if that is below 1. The few that are not kept are drawn again from where the
// Poisson chance is the higher. So the count is exact, and mostly costs one normal variate.
type normalCount struct {
	at       int
	mean, sd float64
	// doubt times the cube of a count's distance from the mean is at least the chance that it is not kept.
	doubt float64
}

const (
	// leastNormalMean is where so few are not kept that this method beats tables.
	leastNormalMean = 256
	// mostNormalMean keeps the digits that normalMass loses few.
	mostNormalMean = 1 << 24
)

func newNormalCount(at int, mean float64) normalCount {
	return normalCount{at, mean, math.Sqrt(mean), 1 / (6 * mean * mean)}
}

func drawNormals(s *Source, all []normalCount, counts []float64) {
	// One uniform number serves until it exceeds the chance that all counts since were beyond doubt. Over that
	// chance before the last count, it is then the uniform number that decides on that one.
	var u uint64
	uniform, sure := s.Uniform(), 1.0
	x := s.load()
	for i := range all {
		x, u = x.next()
		layer := u & 255
		z := float64(int64(u)>>10|1) * 0x1p-53 * normalLayers.edge[layer]
		if core := normalLayers.edge[layer+1]; z*z >= core*core {
			s.store(x)
			z = s.normalEdge(int(layer), z)
			x = s.load()
		}
		c := &all[i]
		count := float64(int(c.mean + c.sd*z)) // quicker than Floor, and a negative count is never kept
		distance := math.Abs(count - c.mean)
		before := sure
		sure *= 1 - c.doubt*distance*(distance*distance)
		if uniform > sure {
			s.store(x)
			count = c.decide(s, count, uniform/before)
			uniform, sure = s.Uniform(), 1
			x = s.load()
		}
		counts[c.at] = count
	}
	s.store(x)
}

// decide keeps a count or replaces it, by a uniform number.
func (c *normalCount) decide(s *Source, count, uniform float64) float64 {
	if count >= c.mean || uniform*c.normalMass(count) <= c.poissonMass(count) {
		return count
	}
	for {
		distance, height := s.Exponential(), 2*s.Uniform()-1
		z := hatCentre + math.Copysign(distance, height)
		if z < lowestSurplus {
			continue
		}
		count = math.Floor(c.mean + c.sd*z)
		if math.Abs(height)*c.hat(distance) <= c.poissonMass(count)-c.normalMass(count) {
			return count
		}
	}
}

// The surplus of the Poisson chances over the normal ones lies above lowestSurplus, and under a Laplace density
// around hatCentre. Both are in standard deviations from the mean.
const (
	hatCentre     = 1.8
	lowestSurplus = -0.6744
)

// hat returns that density at some distance from its centre.
func (c *normalCount) hat(distance float64) float64 { return 0.1069 / c.mean * math.Exp(-distance) }

func (c *normalCount) poissonMass(count float64) float64 {
	if count < 0 {
		return 0
	}
	return math.Exp(PoissonLogMass(count, c.mean))
}

// normalMass returns the chance that the normal variate is rounded down to a count.
func (c *normalCount) normalMass(count float64) float64 {
	middle, half := math.Abs(count+0.5-c.mean), 0.5 // mirrored into the upper tail, where Erfc keeps its digits
	scale := 1 / (c.sd * math.Sqrt2)
	return (math.Erfc((middle-half)*scale) - math.Erfc((middle+half)*scale)) / 2
}
