package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/internal/quadrature"
	"github.com/halley/halley/internal/search"
)

// Markers summarise the remaining lifetime T of a life (Pitacco, Survival models
// in actuarial mathematics, 4.2). Below, S is its survival function.
type Markers struct {
	// Expectancy is the complete expectation of life, E[T].
	Expectancy float64
	// CurtateExpectancy counts only whole years lived: e_x.
	CurtateExpectancy float64
	// Variance is that of T.
	Variance float64
	// Entropy is -∫S ln S over ∫S, which is 0 if all die at one age.
	Entropy float64
	// Lexis is the adult age at which most die: the mode of the deaths in a
	// year, from age 15 on, placed by a parabola through three years.
	Lexis float64
	// Median and Endurance are the ages at which S is 0.5 and 0.9.
	Median, Endurance float64
	// InterquartileRange is the years between the ages at which S is 0.75 and 0.25.
	InterquartileRange float64
}

// Expectancy returns the complete expectation of life at an age. The model must
// be closed; see [Close] and [Extend].
func Expectancy(m Model, age float64) (float64, error) {
	curve, err := newSurvivalCurve(m, age)
	if err != nil {
		return 0, err
	}
	return check.Result("life expectancy", curve.expectancy())
}

// MarkersAt returns the markers of a life of some age. The model must be
// closed; see [Close] and [Extend].
func MarkersAt(m Model, age float64) (Markers, error) {
	curve, err := newSurvivalCurve(m, age)
	if err != nil {
		return Markers{}, err
	}
	expectancy := curve.expectancy()
	markers := Markers{
		Expectancy:         expectancy,
		CurtateExpectancy:  curve.curtateExpectancy(),
		Variance:           curve.variance(expectancy),
		Entropy:            curve.entropy(expectancy),
		Lexis:              curve.lexis(),
		Median:             curve.ageAt(0.5),
		Endurance:          curve.ageAt(0.9),
		InterquartileRange: curve.ageAt(0.25) - curve.ageAt(0.75),
	}
	if _, err := check.Result("markers", markers.Variance+markers.Entropy+markers.CurtateExpectancy); err != nil {
		return Markers{}, err
	}
	return markers, nil
}

// survivalCurve is a life with its checked survival now and on each birthday, until
// none are left.
type survivalCurve struct {
	lifetime.Life
	times, alive []float64
}

func newSurvivalCurve(m Model, age float64) (survivalCurve, error) {
	life, err := newLife(m, age)
	if err != nil {
		return survivalCurve{}, err
	}
	c := survivalCurve{Life: life, times: []float64{0}, alive: []float64{1}}
	_, fraction := splitAge(life.Age)
	alive := 1.0
	for year := 1.0; alive > lifetime.Negligible; year++ {
		t := year - fraction
		next := life.Survival(t)
		switch {
		case !lifetime.Follows(next, alive) && t <= life.End:
			return c, life.Fault(t, next)
		case year > lifetime.MaxYears && next > 1e-12:
			return c, check.NotConverged("lifetime",
				"a share of %.3g is still alive after %d years; cut the model with Tabulate and Close",
				next, lifetime.MaxYears)
		case year > lifetime.MaxYears:
			next = 0
		}
		if err := life.Covers(t); err != nil {
			return c, err
		}
		c.times = append(c.times, min(t, life.End))
		c.alive = append(c.alive, next)
		alive = next
	}
	return c, nil
}

// end returns the time by which all have died.
func (c survivalCurve) end() float64 { return c.times[len(c.times)-1] }

// integrate returns the integral of f over the whole lifetime. It goes from one birthday to the
// next, since survival need not be smooth across them.
func (c survivalCurve) integrate(f func(t, survival float64) float64) (sum float64) {
	for i, t := range c.times[1:] {
		sum += quadrature.Integrate(func(t float64) float64 { return f(t, c.Survival(t)) }, c.times[i], t)
	}
	return sum
}

func (c survivalCurve) expectancy() float64 {
	return c.integrate(func(_, survival float64) float64 { return survival })
}

func (c survivalCurve) curtateExpectancy() (sum float64) {
	for year := 1.0; year <= c.end()+lifetime.Instant; year++ {
		sum += c.Survival(year)
	}
	return sum
}

func (c survivalCurve) variance(expectancy float64) float64 {
	secondMoment := c.integrate(func(t, survival float64) float64 { return 2 * t * survival })
	return max(secondMoment-expectancy*expectancy, 0)
}

func (c survivalCurve) entropy(expectancy float64) float64 {
	if !(expectancy > 0) {
		return 0
	}
	integral := c.integrate(func(_, survival float64) float64 {
		return -survival * math.Log(max(survival, math.SmallestNonzeroFloat64))
	})
	return integral / expectancy
}

// ageAt returns the age at which survival has fallen to a given level.
func (c survivalCurve) ageAt(survival float64) float64 {
	return c.Age + search.First(0, c.end(), func(t float64) bool { return c.Survival(t) <= survival })
}

// lexis returns the modal age at death among adults. See [Markers].
func (c survivalCurve) lexis() float64 {
	const adult = 15
	last := len(c.times) - 2
	density := func(i int) float64 {
		return (c.alive[i] - c.alive[i+1]) / max(c.times[i+1]-c.times[i], lifetime.Instant)
	}
	first := 0
	for first < last && c.Age+c.times[first] < adult {
		first++
	}
	mode := first
	for i := first; i <= last; i++ {
		if c.times[i+1] > c.times[i] && density(i) > density(mode) {
			mode = i
		}
	}
	middle := c.Age + (c.times[mode]+c.times[mode+1])/2
	if mode == first || mode == last {
		return middle
	}
	rise, fall := density(mode)-density(mode-1), max(density(mode)-density(mode+1), 0)
	return middle + (rise/(rise+fall) - 0.5)
}
