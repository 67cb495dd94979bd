package mortality

import (
	"math"
	"slices"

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
	const mostYears = 250
	life, err := newLife(base, float64(age))
	if err := check.First(c.Validate(), check.Count("age", age, 0, maxAge), err); err != nil {
		return nil, err
	}
	if life.End < 1 {
		if err := life.Covers(1); err != nil {
			return nil, err
		}
	}
	last := float64(age) + min(life.End, mostYears) - 1
	if !isOpen(base) {
		last = math.Ceil(last)
	}
	return Tabulate(base, Span{age, min(max(int(last), age), maxAge)})
}

// Expected returns the table of expected survival, in closed form, of lives who
// are now of some age. It runs for at most 250 years.
func (c CIRFactor) Expected(base Model, age int) (*Table, error) {
	table, err := c.tabulate(base, age)
	if err != nil {
		return nil, err
	}
	hazardToStart := 0.0
	expected := table.mapQ(func(attained int, _ float64) float64 {
		hazardToEnd := c.cumulativeHazard(table.q[:attained-age+1])
		q := -math.Expm1(hazardToStart - hazardToEnd)
		hazardToStart = hazardToEnd
		return q
	})
	if _, err := check.Result("survival", hazardToStart); err != nil {
		return nil, err
	}
	return expected, nil
}

// cumulativeHazard returns -ln of the expected survival through the years that have the given base
// probabilities. It is a + b Initial, with a and b built up backward from the last year.
func (c CIRFactor) cumulativeHazard(baseQ []float64) float64 {
	var a, b float64
	for _, q := range slices.Backward(baseQ) {
		var increment float64
		increment, b = squareroot.Process(c).Affine(Exponential.Rate(q), b, 1)
		a += increment
	}
	return a + b*c.Initial
}

// Simulate returns the table of one path, over the same ages as Expected.
func (c CIRFactor) Simulate(r *simulate.Rand, base Model, age int, opts PathOptions) (*Table, error) {
	t, err := c.tabulate(base, age)
	if err := check.First(err, check.Present("r", r)); err != nil {
		return nil, err
	}
	factors, err := opts.yearlyAverages(squareroot.Process(c), source(r), len(t.q))
	if err != nil {
		return nil, err
	}
	return t.mapQ(func(attained int, q float64) float64 {
		return Exponential.Probability(factors[attained-age] * Exponential.Rate(q))
	}), nil
}

// Sampler makes it a [DeathSource]: it draws one path of the factor, applies it
// to every group's best estimate, and draws binomial deaths.
func (c CIRFactor) Sampler(groups []Lives) (DeathSampler, error) {
	lives, err := newAttrition(groups, nil)
	if err := check.First(c.Validate(), err); err != nil {
		return nil, err
	}
	return c.sampler(lives), nil
}

func (c CIRFactor) sampler(lives attrition.Groups) DeathSampler {
	return lives.Checked(func(s *random.Source, deaths [][]float64) error {
		factors, err := PathOptions{}.yearlyAverages(squareroot.Process(c), s, lives.Years)
		if err != nil {
			return err
		}
		lives.Fill(deaths, func(_, year int, alive, q float64) float64 {
			return s.Binomial(alive, Exponential.Probability(factors[year]*Exponential.Rate(q)))
		})
		return nil
	})
}
