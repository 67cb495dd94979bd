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
	d, err := deathsFrom(m, age)
	if err != nil {
		return 0, err
	}
	return check.Result("life expectancy", d.integrate(func(_, s float64) float64 { return s }))
}

// MarkersAt returns the markers of a life of some age. The model must be
// closed; see [Close] and [Extend].
func MarkersAt(m Model, age float64) (Markers, error) {
	d, err := deathsFrom(m, age)
	if err != nil {
		return Markers{}, err
	}
	k := Markers{
		Expectancy: d.integrate(func(_, s float64) float64 { return s }),
		Lexis:      d.lexis(), Median: d.ageAt(0.5), Endurance: d.ageAt(0.9), InterquartileRange: d.ageAt(0.25) - d.ageAt(0.75),
	}
	for year := 1.0; year <= d.times[len(d.times)-1]+lifetime.Instant; year++ {
		k.CurtateExpectancy += d.Survival(year)
	}
	k.Variance = max(d.integrate(func(t, s float64) float64 { return 2 * t * s })-k.Expectancy*k.Expectancy, 0)
	if k.Expectancy > 0 {
		k.Entropy = d.integrate(func(_, s float64) float64 { return -s * math.Log(max(s, math.SmallestNonzeroFloat64)) }) / k.Expectancy
	}
	if _, err := check.Result("markers", k.Variance+k.Entropy+k.CurtateExpectancy); err != nil {
		return Markers{}, err
	}
	return k, nil
}

// deathCurve is a life with its checked survival now and on each birthday, until
// none are left.
type deathCurve struct {
	lifetime.Life
	times, alive []float64
}

func deathsFrom(m Model, age float64) (deathCurve, error) {
	l, err := life(m, age)
	if err != nil {
		return deathCurve{}, err
	}
	d := deathCurve{l, []float64{0}, []float64{1}}
	_, fraction := splitAge(l.Age)
	for year, alive := 1.0, 1.0; alive > lifetime.Negligible; year++ {
		t := year - fraction
		next := l.Survival(t)
		switch {
		case !lifetime.Follows(next, alive) && t <= l.End:
			return d, l.Fault(t, next)
		case year > lifetime.MaxYears && next > 1e-12:
			return d, check.NotConverged("lifetime", "a share of %.3g is still alive after %d years; cut the model with Tabulate and Close", next, lifetime.MaxYears)
		case year > lifetime.MaxYears:
			next = 0
		}
		if err := l.Covers(t); err != nil {
			return d, err
		}
		d.times, d.alive, alive = append(d.times, min(t, l.End)), append(d.alive, next), next
	}
	return d, nil
}

func (d deathCurve) integrate(f func(t, survival float64) float64) (sum float64) {
	for i, t := range d.times[1:] {
		sum += quadrature.Integrate(func(t float64) float64 { return f(t, d.Survival(t)) }, d.times[i], t)
	}
	return sum
}

func (d deathCurve) ageAt(survival float64) float64 {
	return d.Age + search.First(0, d.times[len(d.times)-1], func(t float64) bool { return d.Survival(t) <= survival })
}

func (d deathCurve) lexis() float64 {
	const adult = 15
	last := len(d.times) - 2
	density := func(i int) float64 {
		return (d.alive[i] - d.alive[i+1]) / max(d.times[i+1]-d.times[i], lifetime.Instant)
	}
	first := 0
	for first < last && d.Age+d.times[first] < adult {
		first++
	}
	best := first
	for i := first; i <= last; i++ {
		if d.times[i+1] > d.times[i] && density(i) > density(best) {
			best = i
		}
	}
	middle := d.Age + (d.times[best]+d.times[best+1])/2
	if best == first || best == last {
		return middle
	}
	rise, fall := density(best)-density(best-1), max(density(best)-density(best+1), 0)
	return middle + (rise/(rise+fall) - 0.5)
}
