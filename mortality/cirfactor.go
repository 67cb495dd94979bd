package mortality

import (
	"math"

	"github.com/halley/halley/internal/attrition"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/squareroot"
	"github.com/halley/halley/simulate"
)

// CIRFactor is a random multiplier Y of any base model's force of mortality,
//
//	dY = κ (θ - Y) dt + σ √Y dW,
//
// so that, unlike a [CIR], mortality still rises with age. The base's force is
// taken as constant within each year. Initial is positive, and usually it and
// Mean are 1. No parameter is negative.
type CIRFactor struct {
	Initial, Reversion, Mean, Volatility float64
}

// Validate checks the parameters.
func (c CIRFactor) Validate() error {
	return check.Within("CIRFactor", check.First(check.Positive("Initial", c.Initial), squareroot.Process(c).Validate()))
}

// tabulate returns the table of base from an age now to its end.
func (c CIRFactor) tabulate(base Model, age int) (*Table, error) {
	l, err := life(base, float64(age))
	if err := check.First(c.Validate(), check.Count("age", age, 0, maxAge), err); err != nil {
		return nil, err
	}
	if l.End < 1 && l.Covers(1) != nil {
		return nil, l.Covers(1)
	}
	last := float64(age) + min(l.End, 250) - 1
	if !isOpen(base) {
		last = math.Ceil(last)
	}
	return Tabulate(base, Span{age, min(max(int(last), age), maxAge)})
}

// Expected returns the table of expected survival, in closed form, of lives who
// are now of some age. It runs for at most 250 years.
func (c CIRFactor) Expected(base Model, age int) (*Table, error) {
	t, err := c.tabulate(base, age)
	if err != nil {
		return nil, err
	}
	before := 0.0
	expected := t.mapped(func(at int, _ float64) float64 {
		var a, b float64
		for year := at - age; year >= 0; year-- {
			more, next := squareroot.Process(c).Affine(Exponential.Rate(t.q[year]), b, 1)
			a, b = a+more, next
		}
		total := a + b*c.Initial
		q := -math.Expm1(before - total)
		before = total
		return q
	})
	if _, err := check.Result("survival", before); err != nil {
		return nil, err
	}
	return expected, nil
}

// Simulate returns the table of one path, over the same ages as Expected.
func (c CIRFactor) Simulate(r *simulate.Rand, base Model, age int, opts PathOptions) (*Table, error) {
	t, err := c.tabulate(base, age)
	if err := check.First(err, check.Present("r", r)); err != nil {
		return nil, err
	}
	factors, err := opts.averages(squareroot.Process(c), source(r), len(t.q))
	if err != nil {
		return nil, err
	}
	return t.mapped(func(at int, q float64) float64 { return Exponential.Probability(factors[at-age] * Exponential.Rate(q)) }), nil
}

// Sampler makes it a [DeathSource]: it draws one path of the factor, applies it
// to every group's best estimate, and draws binomial deaths.
func (c CIRFactor) Sampler(groups []Lives) (DeathSampler, error) {
	f, err := follow(groups, nil)
	if err := check.First(c.Validate(), err); err != nil {
		return nil, err
	}
	return c.sampler(f), nil
}

func (c CIRFactor) sampler(f attrition.Groups) DeathSampler {
	return f.Checked(func(s *random.Source, deaths [][]float64) error {
		factors, err := PathOptions{}.averages(squareroot.Process(c), s, f.Years)
		if err == nil {
			f.Fill(deaths, func(_, year int, alive, q float64) float64 {
				return s.Binomial(alive, Exponential.Probability(factors[year]*Exponential.Rate(q)))
			})
		}
		return err
	})
}
