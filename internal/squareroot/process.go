// Package squareroot is the process of Cox, Ingersoll and Ross,
//
//	dx = Reversion (Mean - x) dt + Volatility sqrt(x) dW,
//
// which serves as a short rate and as a force of mortality.
package squareroot

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
)

// Process holds the starting value and the yearly parameters.
type Process struct {
	Initial, Reversion, Mean, Volatility float64
}

// Validate requires parameters that are finite and not negative.
func (p Process) Validate() error {
	return check.First(check.NonNegative("Initial", p.Initial), check.NonNegative("Reversion", p.Reversion),
		check.NonNegative("Mean", p.Mean), check.NonNegative("Volatility", p.Volatility))
}

// Defined reports whether the process is valid and t is a time.
func (p Process) Defined(t float64) bool { return check.IsNonNegative(t) && p.Validate() == nil }

// decayIntegral returns (1 - exp(-rate t)) / rate, also as the rate goes to 0.
func decayIntegral(rate, t float64) float64 {
	if rate*t < 1e-17 {
		return t
	}
	return -math.Expm1(-rate*t) / rate
}

// Affine returns a and b in E[exp(-s ∫x - u x(t))] = exp(-a - b x(0)), over t
// years. The textbook form divides by the variance and overflows at long
// maturities; this one does neither.
func (p Process) Affine(s, u, t float64) (a, b float64) {
	w := math.Hypot(p.Reversion, p.Volatility*math.Sqrt(2*s))
	g := decayIntegral(w, t)
	y := p.Volatility * p.Volatility * u * g / 2
	if w == 0 {
		return 0, (s*t + u) / (1 + y)
	}
	y -= s * p.Volatility * (p.Volatility / (w + p.Reversion)) * g // at least -1/2
	logRatio := 1.0
	if y != 0 {
		logRatio = math.Log1p(y) / y
	}
	a = 2*s*p.Mean*(p.Reversion/(w+p.Reversion))*(t-g*logRatio) + p.Reversion*p.Mean*u*g*logRatio
	return max(a, 0), (s*g + u*(1-g*(w+p.Reversion)/2)) / (1 + y)
}

// LogTransform returns ln E[exp(-∫x)] over t years.
func (p Process) LogTransform(t float64) float64 {
	a, b := p.Affine(1, 0, t)
	return -a - b*p.Initial
}

// Forward returns minus the derivative of LogTransform, by Riccati's equation.
func (p Process) Forward(t float64) float64 {
	_, b := p.Affine(1, 0, t)
	return p.Reversion*p.Mean*b + p.Initial*max(1-p.Reversion*b-p.Volatility*p.Volatility*b*b/2, 0)
}

// Expected returns E[x(t)].
func (p Process) Expected(t float64) float64 {
	return p.Initial - (p.Mean-p.Initial)*math.Expm1(-p.Reversion*t)
}

// Variance returns Var[x(t)].
func (p Process) Variance(t float64) float64 {
	g := decayIntegral(p.Reversion, t)
	return p.Volatility * p.Volatility * g * (p.Initial*math.Exp(-p.Reversion*t) + p.Mean*p.Reversion*g/2)
}

// Transition is the law of one step from x: scale times a gamma variate whose shape is
// shape plus a Poisson count with mean x persistence / scale.
type Transition struct {
	// The step's mean is x persistence + drift.
	persistence, drift float64
	scale, shape       float64
}

// Over returns the transition over a step of some years.
func (p Process) Over(step float64) Transition {
	g := decayIntegral(p.Reversion, step)
	t := Transition{
		persistence: math.Exp(-p.Reversion * step),
		drift:       p.Mean * p.Reversion * g,
		scale:       p.Volatility * p.Volatility * g / 2,
	}
	t.shape = t.drift / t.scale
	return t
}

// Draw returns the value after one step from x, exactly.
func (t Transition) Draw(s *random.Source, x float64) float64 {
	mean := x*t.persistence + t.drift
	if !(t.scale > 1e-32*mean) || !check.IsFinite(t.scale) { // the noise is below rounding
		return mean
	}
	shape := t.shape + s.Poisson(x*t.persistence/t.scale)
	if shape == 0 {
		return 0
	}
	return t.scale * s.Gamma(shape)
}

// Euler returns the value after one Euler step with full truncation (Lord,
// Koekkoek and van Dijk, 2010). x may go below 0; the process is its positive part.
func (p Process) Euler(s *random.Source, x, step float64) float64 {
	positive := max(x, 0)
	return x + p.Reversion*(p.Mean-positive)*step + p.Volatility*math.Sqrt(positive*step)*s.Normal()
}

// MaxSteps bounds the length of a path.
const MaxSteps = 10_000_000

// Path returns steps + 1 values, from the initial one.
func (p Process) Path(s *random.Source, step float64, steps int, euler bool) ([]float64, error) {
	if err := check.First(check.Positive("step", step), check.Count("steps", steps, 0, MaxSteps)); err != nil {
		return nil, err
	}
	law, x := p.Over(step), p.Initial
	path := make([]float64, steps+1)
	path[0] = x
	for i := range steps {
		if euler {
			x = p.Euler(s, x, step)
		} else {
			x = law.Draw(s, x)
		}
		// The product is NaN if the scale has overflowed, which Draw does not show.
		if _, err := check.Result("path", x+0*law.scale); err != nil {
			return nil, err
		}
		path[i+1] = max(x, 0)
	}
	return path, nil
}

// Averages returns the mean of a path over each of the next years, by the
// trapezoid rule on so many steps a year.
func (p Process) Averages(s *random.Source, years, perYear int, euler bool) ([]float64, error) {
	path, err := p.Path(s, 1/float64(perYear), years*perYear, euler)
	if err != nil {
		return nil, err
	}
	for year := range years {
		within := path[year*perYear:][:perYear+1]
		average := (floats.Sum(within) - (within[0]+within[perYear])/2) / float64(perYear)
		if path[year], err = check.Result("path", average); err != nil {
			return nil, err
		}
	}
	return path[:years], nil
}
