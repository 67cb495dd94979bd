package random

import (
	"math"
	"math/bits"
)

// Around returns a function that fills in counts with given means: binomial out
// of about so many trials, or Poisson if trials is nil.
func Around(means, trials []float64) func(s *Source, counts []float64) {
	if trials != nil {
		return func(s *Source, counts []float64) {
			for i, mean := range means {
				// Trials need not be whole, so the share drawn is scaled back to them.
				if n := math.Ceil(trials[i]); n > 0 {
					counts[i] = min(s.Binomial(n, min(mean/trials[i], 1))*trials[i]/n, trials[i])
				} else {
					counts[i] = 0
				}
			}
		}
	}
	samplers, hats := make([]Poisson, len(means)), make([]hat, len(means))
	for i, mean := range means {
		p := NewPoisson(mean)
		if samplers[i] = p; mean >= rejectionMean {
			hats[i] = hat{1 / p.safe, 2 * p.a, p.b, mean + 0.43}
		} else {
			hats[i].scale = math.MaxFloat64 // never in the rectangle
		}
	}
	return func(s *Source, counts []float64) {
		for from := 0; from < len(hats); from += batch {
			to := min(from+batch, len(hats))
			s.poissons(counts[from:to], hats[from:to], samplers[from:to])
		}
	}
}

const batch = 256

// hat is the part of a Poisson sampler that most draws need.
type hat struct{ scale, a, b, centre float64 }

// poissons draws as Poisson.Draw does. Most draws fall in a rectangle where one
// uniform is enough and none is rejected, so a first pass without branches takes
// them all for such, and a second finishes those that were not.
func (s *Source) poissons(counts []float64, hats []hat, samplers []Poisson) {
	var uniforms [batch]float64
	var others [batch]uint8
	local, n := *s, 0
	counts = counts[:len(hats)]
	for i := range hats {
		h, v := &hats[i], unit(local.Uint64())
		u := v*h.scale - 0.43
		counts[i] = float64(int64((h.a/(0.5-math.Abs(u))+h.b)*u + h.centre))
		uniforms[uint8(n)], others[uint8(n)] = v, uint8(i)
		n += int(math.Float64bits(0.43-u) >> 63)
	}
	*s = local
	for j, i := range others[:n] {
		counts[i] = samplers[i].finish(s, uniforms[j])
	}
}

// finish completes a draw whose uniform v fell outside the rectangle: above it, or
// else standing for a point in one of the strips beside it.
func (p *Poisson) finish(s *Source, v float64) float64 {
	if p.mean < rejectionMean {
		return p.invert(s)
	}
	u := s.Uniform() - 0.5
	if v < p.safe {
		side := v/p.safe - 0.93
		u, v = math.Copysign(0.5, side)-side, (u+0.5)*p.safe
	}
	if k, margin := p.propose(u); p.accepts(k, margin, v) {
		return k
	}
	return p.Draw(s)
}

// Reshuffle returns a function that fills in counts whose residuals are drawn
// from those observed. A cell with a mean of 0 takes no part.
func Reshuffle(observed, means, trials []float64) func(s *Source, counts []float64) {
	if trials == nil {
		trials = make([]float64, len(means))
	}
	var residuals []float64
	for i, mean := range means {
		if mean > 0 {
			residuals = append(residuals, Residual(observed[i], mean, trials[i]))
		}
	}
	return func(s *Source, counts []float64) {
		for i, mean := range means {
			if counts[i] = 0; mean > 0 {
				pick, _ := bits.Mul64(s.Uint64(), uint64(len(residuals)))
				counts[i] = CountWith(residuals[pick], mean, trials[i])
			}
		}
	}
}
