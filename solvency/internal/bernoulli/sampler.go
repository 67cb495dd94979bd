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

// bucket holds terms whose probabilities are within a factor of 1.25. A draw picks terms at the highest of them, by
// skipping from one pick to the next, and then keeps each with its own probability over the highest.
type bucket struct {
	weights     []float64
	keepChances []float64    // nil if the probabilities are equal
	spacing     float64      // random.Spacing of the highest
	gaps        *random.Gaps // a quicker way to skip, if there are enough picks to repay it
}

func newBucket(weights, probabilities []float64) bucket {
	highest := slices.Max(probabilities)
	b := bucket{weights: weights, spacing: random.Spacing(highest)}
	if slices.Min(probabilities) == highest {
		if highest >= 1e-4 && highest*float64(len(weights)) > 4 {
			b.gaps = random.NewGaps(highest)
		}
		return b
	}
	b.keepChances = probabilities // overwritten in place
	for i := range b.keepChances {
		b.keepChances[i] /= highest
	}
	return b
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
	sampler := new(Sampler)
	sampler.addPlain(s)
	sampler.addVaried(s)
	return sampler
}

func (s *Sampler) addPlain(sum Sum) {
	type classTerms struct{ weights, probabilities []float64 }
	byClass := map[uint64]*classTerms{}
	for _, t := range sum.terms {
		class := probabilityClass(t.p)
		terms := byClass[class]
		if terms == nil {
			terms = new(classTerms)
			byClass[class] = terms
		}
		terms.weights = append(terms.weights, t.w*sum.scale)
		terms.probabilities = append(terms.probabilities, t.p)
		s.mean += t.w * sum.scale * t.p
	}
	for _, class := range slices.Sorted(maps.Keys(byClass)) {
		s.buckets = append(s.buckets, newBucket(byClass[class].weights, byClass[class].probabilities))
	}
}

func (s *Sampler) addVaried(sum Sum) {
	bucketIndex := map[uint64]int{}
	for i := range sum.varied {
		v := &sum.varied[i]
		class := probabilityClass(v.p)
		if _, known := bucketIndex[class]; !known {
			bucketIndex[class] = len(s.varied)
			s.varied = append(s.varied, variedBucket{scale: sum.scale})
		}
		b := &s.varied[bucketIndex[class]]
		b.terms = append(b.terms, slices.Repeat([]*variedTerm{v}, v.count)...)
		b.highest = max(b.highest, v.p)
		s.mean += float64(v.count) * sum.scale * v.outcomes(nil).mean()
	}
	for i, b := range s.varied {
		s.varied[i].spacing = random.Spacing(b.highest)
	}
}

func (b *variedBucket) draw(source *random.Source) (total float64) {
	for i := range source.Subset(len(b.terms), b.spacing) {
		v := b.terms[i]
		u := source.Uniform() * b.highest / v.p // beyond 1, no size is chosen and the pick is not kept
		for _, s := range v.sizes {
			u -= s.Share
			if u < 0 {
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
