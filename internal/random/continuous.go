package random

import "math"

// ziggurat covers a decreasing density with 256 layers of equal area (Marsaglia
// and Tsang, 2000). Layer i is edge[i] wide; layer 0 stands for the base and the tail.
type ziggurat struct {
	edge, height [257]float64
}

func newZiggurat(tailStart, area float64, density, inverse func(float64) float64) *ziggurat {
	z := new(ziggurat)
	z.edge[0], z.edge[1] = area/density(tailStart), tailStart
	for i := 2; i < 256; i++ {
		z.edge[i] = inverse(area/z.edge[i-1] + density(z.edge[i-1]))
	}
	for i, x := range z.edge {
		z.height[i] = density(x)
	}
	return z
}

const (
	exponentialTail = 7.69711747013104972
	normalTail      = 3.6541528853610088
)

func bell(x float64) float64 { return math.Exp(-x * x / 2) }

var (
	exponentialLayers = *newZiggurat(exponentialTail, (exponentialTail+1)*math.Exp(-exponentialTail),
		func(x float64) float64 { return math.Exp(-x) },
		func(y float64) float64 { return -math.Log(y) })
	normalLayers = *newZiggurat(normalTail,
		normalTail*bell(normalTail)+math.Sqrt(math.Pi/2)*math.Erfc(normalTail/math.Sqrt2),
		bell,
		func(y float64) float64 { return math.Sqrt(-2 * math.Log(y)) })
)

// wedgeHolds reports whether a uniform height within layer i is under the density, which is the layer's lower
// height times exp(d). With d below 1, two bounds on that mostly settle the matter.
func (z *ziggurat) wedgeHolds(s *Source, i int, d float64) bool {
	lower := z.height[i]
	height := lower + s.Uniform()*(z.height[i+1]-lower)
	bound := 1 + d + d*d/2
	return height < lower*bound || height < lower*(bound+d*d*d/4) && height < lower*math.Exp(d)
}

// Exponential returns an exponential variate with mean 1.
func (s *Source) Exponential() float64 {
	u := s.Uint64()
	i := int(u & 255)
	x := unit(u) * exponentialLayers.edge[i]
	if x < exponentialLayers.edge[i+1] {
		return x
	}
	return s.exponentialEdge(i, x)
}

// exponentialEdge finishes a draw that fell outside its layer's core.
func (s *Source) exponentialEdge(i int, x float64) float64 {
	if i == 0 {
		return exponentialTail + s.Exponential()
	}
	if exponentialLayers.wedgeHolds(s, i, exponentialLayers.edge[i]-x) {
		return x
	}
	return s.Exponential()
}

// Normal975 is the 97.5% point of the standard normal distribution.
const Normal975 = 1.959963984540054

// Normal returns a standard normal variate.
func (s *Source) Normal() float64 {
	u := s.Uint64()
	i := int(u & 255)
	size := unit(u) * normalLayers.edge[i]
	x := math.Float64frombits(math.Float64bits(size) | u&256<<55) // bit 8 gives the sign
	if size < normalLayers.edge[i+1] {
		return x
	}
	return s.normalEdge(i, x)
}

// normalEdge finishes a draw that fell outside its layer's core.
func (s *Source) normalEdge(i int, x float64) float64 {
	if i == 0 {
		return math.Copysign(s.normalTail(), x)
	}
	if edge := normalLayers.edge[i]; normalLayers.wedgeHolds(s, i, (edge*edge-x*x)/2) {
		return x
	}
	return s.Normal()
}

func (s *Source) normalTail() float64 {
	for {
		x := s.Exponential() / normalTail
		if 2*s.Exponential() > x*x {
			return normalTail + x
		}
	}
}

// Gamma returns a gamma variate with rate 1, by Marsaglia and Tsang, "A simple
// method for generating gamma variables" (2000).
func (s *Source) Gamma(shape float64) float64 {
	if shape < 1 {
		return s.Gamma(shape+1) * math.Exp(-s.Exponential()/shape)
	}
	if !(shape <= math.MaxFloat64) {
		return shape
	}
	d := shape - 1.0/3
	c := 1 / (3 * math.Sqrt(d))
	for {
		x := s.Normal()
		y := c * x
		if y <= -1 {
			continue
		}
		w := y * (3 + y*(3+y)) // (1+y)^3 - 1
		u := s.Uniform()
		if u < 1-0.0331*x*x*x*x || math.Log(u) < x*x/2+d*log1pMinus(w) {
			return d + d*w
		}
	}
}

// Beta returns a beta variate.
func (s *Source) Beta(alpha, beta float64) float64 {
	if max(alpha, beta) < 1e-200 { // all the mass is at 0 and 1
		return math.Floor(s.Uniform() + alpha/(alpha+beta))
	}
	// In logarithms, since gamma variates of a tiny shape underflow.
	logGamma := func(shape float64) float64 {
		return math.Log(s.Gamma(shape+1)) - s.Exponential()/shape
	}
	x := logGamma(alpha)
	return 1 / (1 + math.Exp(logGamma(beta)-x))
}

// log1pMinus returns ln(1+x) - x without cancellation near 0.
func log1pMinus(x float64) float64 {
	if math.Abs(x) > 0.1 {
		return math.Log1p(x) - x
	}
	// ln(1+x) = 2 atanh(v), and 2v - x = -xv.
	v := x / (2 + x)
	w := v * v
	return v * (2*w*(1.0/3+w*(1.0/5+w*(1.0/7+w*(1.0/9+w*(1.0/11+w/13))))) - x)
}
