package valuation

import "github.com/halley/halley/internal/lifetime"

// yearOutcome is what is known of a life's coming year.
type yearOutcome int

const (
	outcomeUnknown yearOutcome = iota
	survivesYear
	diesInYear
)

// survivalCurve gives the checked survival of a life that is alive at time from. After
// an error it gives 0, which ends every loop.
type survivalCurve struct {
	life lifetime.Life
	from float64

	// A known outcome makes survival conditional on it. It covers yearLength, which is below
	// 1 if the contract ends sooner, and yearSurvival is the chance of surviving that long.
	outcome                  yearOutcome
	yearLength, yearSurvival float64

	// The latest result is kept to check that survival never rises.
	lastTime, lastAlive float64
	err                 error
}

func (c *survivalCurve) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

// alive returns the probability of being alive at time t, given the outcome.
func (c *survivalCurve) alive(t float64) float64 {
	t -= c.from
	switch {
	case t <= instant:
		return 1
	case c.outcome == outcomeUnknown:
		return c.unconditional(t)
	case c.outcome == survivesYear && t <= c.yearLength+instant:
		return 1
	case c.outcome == survivesYear && c.yearSurvival > 0:
		return c.unconditional(t) / c.yearSurvival
	case c.outcome == survivesYear || t >= c.yearLength-instant:
		return 0
	case c.yearSurvival == 1: // the model has no deaths to condition on, so take them as uniform
		return 1 - t/c.yearLength
	}
	return (c.unconditional(t) - c.yearSurvival) / (1 - c.yearSurvival)
}

// unconditional returns the model's probability of surviving t years after from.
func (c *survivalCurve) unconditional(t float64) float64 {
	if t > c.life.End {
		c.fail(c.life.Covers(t))
	}
	if c.err != nil {
		return 0
	}
	alive := c.life.Survival(t)
	earlier := 1.0
	if t > c.lastTime && c.lastTime > 0 {
		earlier = c.lastAlive
	}
	if !lifetime.Follows(alive, earlier) {
		c.fail(c.life.Fault(t, alive))
		return 0
	}
	c.lastTime, c.lastAlive = t, alive
	return alive
}
