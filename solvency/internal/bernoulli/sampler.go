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
	varied  []variedBucket
}

// bucket holds terms whose probabilities are within a factor of 1.25. They are
// picked at the highest and thinned to their own.
type bucket struct {
	weights, keepChances []float64 // keep is nil if the probabilities are equal
	spacing              float64
	gaps                 *random.Gaps // set if there are enough picks to repay it
}

// variedBucket is a bucket of terms with several sizes, each listed on its own.
type variedBucket struct {
	terms                   []*variedTerm
	highest, spacing, scale float64
}

// probabilityClass returns the exponent of a probability and two more bits.
func probabilityClass(p float64) uint64 { return math.Float64bits(max(p, 1e-12)) >> 50 }

// Sampler prepares the sum for simulation.
func (s Sum) Sampler() *Sampler {
	sampler, byClass := new(Sampler), map[uint64]*bucket{}
	for _, t := range s.terms {
		b := byClass[probabilityClass(t.p)]
		if b == nil {
			b = new(bucket)
			byClass[probabilityClass(t.p)] = b
		}
		b.weights, b.keepChances = append(b.weights, t.w*s.scale), append(b.keepChances, t.p)
		sampler.mean += t.w * s.scale * t.p
	}
	for _, class := range slices.Sorted(maps.Keys(byClass)) {
		b := *byClass[class]
		highest := slices.Max(b.keepChances)
		b.spacing = random.Spacing(highest)
		if slices.Min(b.keepChances) == highest {
			b.keepChances = nil
			if highest >= 1e-4 && highest*float64(len(b.weights)) > 4 {
				b.gaps = random.NewGaps(highest)
			}
		}
		for i := range b.keepChances {
			b.keepChances[i] /= highest
		}
		sampler.buckets = append(sampler.buckets, b)
	}
	sampler.addVaried(s)
	return sampler
}

func (s *Sampler) addVaried(sum Sum) {
	places := map[uint64]int{}
	for i := range sum.varied {
		v := &sum.varied[i]
		if _, known := places[probabilityClass(v.p)]; !known {
			places[probabilityClass(v.p)], s.varied = len(s.varied), append(s.varied, variedBucket{scale: sum.scale})
		}
		b := &s.varied[places[probabilityClass(v.p)]]
		b.terms, b.highest = append(b.terms, slices.Repeat([]*variedTerm{v}, v.count)...), max(b.highest, v.p)
		s.mean += float64(v.count) * sum.scale * v.outcomes(nil).mean()
	}
	for i, b := range s.varied {
		s.varied[i].spacing = random.Spacing(b.highest)
	}
}

func (b *variedBucket) draw(source *random.Source) (total float64) {
	for i := range source.Subset(len(b.terms), b.spacing) {
		v := b.terms[i]
		u := source.Uniform() * b.highest / v.p // beyond 1, the pick is thinned away
		for _, s := range v.sizes {
			if u -= s.Share; u < 0 {
				total += v.size(s)
				break
			}
		}
	}
	return total * b.scale
}

// Draw returns one value of the sum.
func (s *Sampler) Draw(source *random.Source) float64 {
	total := 0.0
	for i := range s.buckets {
		switch b := &s.buckets[i]; {
		case b.gaps != nil:
			total += b.gaps.SubsetSum(source, b.weights)
		case b.keepChances == nil:
			total += source.SubsetSum(b.weights, b.spacing)
		default:
			total += source.ThinnedSubsetSum(b.weights, b.keepChances, b.spacing)
		}
	}
	for i := range s.varied {
		total += s.varied[i].draw(source)
	}
	return total - s.mean
}
