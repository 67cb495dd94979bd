package bernoulli

import (
	"maps"
	"math"
	"slices"

	"github.com/halley/halley/internal/random"
)

// Sampler draws a Sum at a cost that follows the number of events, not of terms.
type Sampler struct {
	mean    float64
	buckets []bucket
}

// bucket holds terms whose probabilities are within a factor of 1.25. They are
// picked at the highest and thinned to their own.
type bucket struct {
	weights, keep []float64 // keep is nil if the probabilities are equal
	spacing       float64
	gaps          *random.Gaps // set if there are enough picks to repay it
}

// Sampler prepares the sum for simulation.
func (s Sum) Sampler() *Sampler {
	sampler, byClass := new(Sampler), map[uint64]*bucket{}
	for _, t := range s.terms {
		class := math.Float64bits(max(t.p, 1e-12)) >> 50 // the exponent and two more bits
		b := byClass[class]
		if b == nil {
			b = new(bucket)
			byClass[class] = b
		}
		b.weights, b.keep = append(b.weights, t.w*s.scale), append(b.keep, t.p)
		sampler.mean += t.w * s.scale * t.p
	}
	for _, class := range slices.Sorted(maps.Keys(byClass)) {
		b := *byClass[class]
		highest := slices.Max(b.keep)
		b.spacing = -1 / math.Log1p(-highest)
		if slices.Min(b.keep) == highest {
			b.keep = nil
			if highest >= 1e-4 && highest*float64(len(b.weights)) > 4 {
				b.gaps = random.NewGaps(highest)
			}
		}
		for i := range b.keep {
			b.keep[i] /= highest
		}
		sampler.buckets = append(sampler.buckets, b)
	}
	return sampler
}

// Draw returns one value of the sum.
func (s *Sampler) Draw(source *random.Source) float64 {
	total := 0.0
	for i := range s.buckets {
		switch b := &s.buckets[i]; {
		case b.gaps != nil:
			total += b.gaps.SubsetSum(source, b.weights)
		case b.keep == nil:
			total += source.SubsetSum(b.weights, b.spacing)
		default:
			total += source.ThinnedSubsetSum(b.weights, b.keep, b.spacing)
		}
	}
	return total - s.mean
}
