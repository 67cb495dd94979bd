package simulate

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/halley/halley/internal/check"
)

// Outcome is a value with its probability.
type Outcome struct {
	Value, Probability float64
}

// Discrete is a distribution on finitely many values, known exactly. Its
// methods return NaN for a nil or zero Discrete.
type Discrete struct {
	outcomes   []Outcome // by increasing value
	cumulative []float64
}

// NewDiscrete returns the distribution with the given outcomes, in any order.
// Their probabilities must sum to 1 within 1e-9.
func NewDiscrete(outcomes []Outcome) (*Discrete, error) {
	total := 0.0
	for _, o := range outcomes {
		if err := check.First(
			check.Finite("Outcome.Value", o.Value), check.NonNegative("Outcome.Probability", o.Probability),
		); err != nil {
			return nil, err
		}
		total += o.Probability
	}
	if math.Abs(total-1) > 1e-9 {
		return nil, check.Invalid("outcomes", "have probabilities that sum to %v, not 1", total)
	}
	sorted := slices.Clone(outcomes)
	slices.SortStableFunc(sorted, func(a, b Outcome) int { return cmp.Compare(a.Value, b.Value) })
	d := &Discrete{outcomes: sorted[:0]}
	for _, o := range sorted {
		o.Probability /= total
		if last := len(d.outcomes) - 1; last >= 0 && d.outcomes[last].Value == o.Value {
			d.outcomes[last].Probability += o.Probability
		} else if o.Probability > 0 {
			d.outcomes = append(d.outcomes, o)
		}
	}
	sum := 0.0
	for _, o := range d.outcomes {
		sum += o.Probability
		d.cumulative = append(d.cumulative, min(sum, 1))
	}
	d.cumulative[len(d.cumulative)-1] = 1
	return d, nil
}

func (d *Discrete) empty() bool { return d == nil || len(d.outcomes) == 0 }

// Outcomes returns the distinct values, in increasing order, with their
// probabilities.
func (d *Discrete) Outcomes() []Outcome {
	if d.empty() {
		return nil
	}
	return slices.Clone(d.outcomes)
}

func (d *Discrete) expect(f func(value float64) float64) float64 {
	if d.empty() {
		return math.NaN()
	}
	sum := 0.0
	for _, o := range d.outcomes {
		sum += o.Probability * f(o.Value)
	}
	return sum
}

// Mean returns the expected value.
func (d *Discrete) Mean() float64 { return d.expect(func(v float64) float64 { return v }) }

// Variance returns the second central moment.
func (d *Discrete) Variance() float64 {
	mean := d.Mean()
	return d.expect(func(v float64) float64 { return (v - mean) * (v - mean) })
}

// SD returns the standard deviation.
func (d *Discrete) SD() float64 { return math.Sqrt(d.Variance()) }

// Skewness returns the third central moment over SD cubed, or 0 if SD is 0.
func (d *Discrete) Skewness() float64 {
	mean, sd := d.Mean(), d.SD()
	if sd == 0 {
		return 0
	}
	return d.expect(func(v float64) float64 {
		z := (v - mean) / sd
		return z * z * z
	})
}

// CDF returns the probability of a value at or below x.
func (d *Discrete) CDF(x float64) float64 {
	if d.empty() || math.IsNaN(x) {
		return math.NaN()
	}
	above := sort.Search(len(d.outcomes), func(i int) bool { return d.outcomes[i].Value > x })
	if above == 0 {
		return 0
	}
	return d.cumulative[above-1]
}

// Quantile returns the smallest value whose CDF is at least p.
func (d *Discrete) Quantile(p float64) float64 {
	if d.empty() || !check.IsProbability(p) {
		return math.NaN()
	}
	if p == 1 {
		return d.outcomes[len(d.outcomes)-1].Value
	}
	return d.outcomes[sort.SearchFloat64s(d.cumulative, p*(1-levelTolerance))].Value
}

// LowerTailMean returns the mean of the lowest share p of the distribution.
func (d *Discrete) LowerTailMean(p float64) float64 {
	quantile := d.Quantile(p)
	return quantile + d.expect(func(v float64) float64 { return min(v-quantile, 0) })/p
}

// UpperTailMean returns the mean of the distribution above its quantile p.
func (d *Discrete) UpperTailMean(p float64) float64 {
	quantile := d.Quantile(p)
	return quantile + d.expect(func(v float64) float64 { return max(v-quantile, 0) })/(1-p)
}

// Draw returns one random value.
func (d *Discrete) Draw(r *Rand) float64 { return d.Quantile(r.Uniform()) }
