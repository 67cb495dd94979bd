package random

import "math"

// Below this mean, counts are found by inversion; the rejection methods are
// valid from it on.
const rejectionMean = 10

// Poisson is a Poisson sampler with its set-up done. It uses Hörmann, "The
// transformed rejection method for generating Poisson random variables" (1993).
type Poisson struct {
	mean float64
	a, b float64 // shape of the hat
	safe float64 // height under which a draw is accepted at once; for a small mean, P(N = 0)
}

// NewPoisson prepares a sampler for a finite mean of at least 0.
func NewPoisson(mean float64) Poisson {
	if mean < rejectionMean {
		return Poisson{mean: mean, safe: math.Exp(-mean)}
	}
	b := 0.931 + 2.53*math.Sqrt(mean)
	return Poisson{mean: mean, a: -0.059 + 0.02483*b, b: b, safe: 0.9277 - 3.6224/(b-2)}
}

// Draw returns one count.
func (p *Poisson) Draw(s *Source) float64 {
	if p.mean < rejectionMean {
		return p.invert(s)
	}
	if !(p.mean <= math.MaxFloat64) { // no proposal would ever be accepted
		return p.mean
	}
	for {
		u, v := s.Uniform()-0.5, s.Uniform()
		k, margin := p.propose(u)
		if margin >= 0.07 && v <= p.safe || p.accepts(k, margin, v) {
			return k
		}
	}
}

func (p *Poisson) propose(u float64) (k, margin float64) {
	margin = 0.5 - math.Abs(u)
	return math.Floor((2*p.a/margin+p.b)*u + p.mean + 0.43), margin
}

// accepts is the full test of a proposal outside the safe rectangle.
func (p *Poisson) accepts(k, margin, v float64) bool {
	if k < 0 || margin < 0.013 && v > margin {
		return false
	}
	height := v * (1.1239 + 1.1328/(p.b-3.4)) / (p.a/(margin*margin) + p.b)
	if k == 0 {
		return math.Log(height) <= -p.mean
	}
	// The first terms of the series of exp bound it on both sides, and mostly settle the matter.
	height *= math.Sqrt(2 * math.Pi * k)
	x := (stirlingError(k) + HalfDeviance(k, p.mean)) / 8
	lower := 1 - x*(1-x*(0.5-x*(1.0/6)))
	upper := lower + x*x*x*x*(1.0/24)
	if x < 1 {
		lower, upper = lower*lower, upper*upper
		lower, upper = lower*lower, upper*upper
		if height <= lower*lower {
			return true
		}
		if height > upper*upper {
			return false
		}
	}
	return math.Log(height) <= -8*x
}

func (p *Poisson) invert(s *Source) float64 {
	for {
		u, mass := s.Uniform(), p.safe
		// Rounding can leave u above the total mass; such a draw starts again.
		for k := 0.0; mass > 0; mass *= p.mean / k {
			if u <= mass {
				return k
			}
			u -= mass
			k++
		}
	}
}

// Poisson returns a Poisson count.
func (s *Source) Poisson(mean float64) float64 {
	p := NewPoisson(mean)
	return p.Draw(s)
}

// Binomial returns the successes in n trials, n being whole. It uses Hörmann,
// "The generation of binomial random variates" (1993).
func (s *Source) Binomial(n, p float64) float64 {
	if p > 0.5 {
		return n - s.Binomial(n, 1-p)
	}
	mean := n * p
	if mean < rejectionMean {
		return s.invertBinomial(n, p)
	}
	if !(mean <= math.MaxFloat64) { // no proposal would ever be accepted
		return mean
	}
	sd := math.Sqrt(mean * (1 - p))
	b := 1.15 + 2.53*sd
	a := -0.0873 + 0.0248*b + 0.01*p
	safe := 0.92 - 4.2/b
	for {
		u, v := s.Uniform()-0.5, s.Uniform()
		margin := 0.5 - math.Abs(u)
		k := math.Floor((2*a/margin+b)*u + mean + 0.5)
		if margin >= 0.07 && v <= safe {
			return k
		}
		if k < 0 || k > n {
			continue
		}
		height := v * (2.83 + 5.1/b) * sd / (a/(margin*margin) + b)
		if height <= massRatio(k, math.Floor((n+1)*p), n, p) {
			return k
		}
	}
}

// massRatio returns P(N = k) / P(N = mode).
func massRatio(k, mode, n, p float64) float64 {
	if math.Abs(k-mode) > 16 || n > 1e15 {
		return math.Exp(BinomialLogMass(k, n, p) - BinomialLogMass(mode, n, p))
	}
	above, below := 1.0, 1.0
	for i := min(k, mode); i < max(k, mode); i++ {
		above *= (n - i) * p
		below *= (i + 1) * (1 - p)
	}
	if k < mode {
		return below / above
	}
	return above / below
}

func (s *Source) invertBinomial(n, p float64) float64 {
	none, odds := math.Exp(n*math.Log1p(-p)), p/(1-p)
	for {
		u, mass := s.Uniform(), none
		for k := 0.0; mass > 0; mass *= odds * (n - k + 1) / k {
			if u <= mass {
				return k
			}
			u -= mass
			k++
		}
	}
}
