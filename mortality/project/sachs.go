package project

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/search"
	"github.com/halley/halley/mortality"
)

// Sachs is the case of the exponential formula in which improvement fades with
// age (4.5c):
//
//	q_x(y) = Base_x A^((y - BaseYear) / (x + B))
type Sachs struct {
	FirstAge, BaseYear int
	Base               []float64
	A, B               float64
}

func (s Sachs) exponential() (Exponential, error) {
	e := Exponential{FirstAge: s.FirstAge, BaseYear: s.BaseYear, Base: s.Base}
	for i := range s.Base {
		e.Factor = append(e.Factor, math.Pow(s.A, 1/(float64(s.FirstAge+i)+s.B)))
	}
	return e, check.First(check.Positive("Sachs.A", s.A), check.Positive("Sachs.B plus FirstAge", s.B+float64(s.FirstAge)), e.Validate())
}

// Validate checks the parameters.
func (s Sachs) Validate() error {
	_, err := s.exponential()
	return err
}

// Forecast makes it a [Projection].
func (s Sachs) Forecast() (*mortality.Surface, error) {
	e, err := s.exponential()
	if err != nil {
		return nil, err
	}
	return e.Forecast()
}

// FitSachs fits A and B to each age's reduction factor, weighted by its
// precision, and then the base to the deaths. The base year is the last of the data.
func FitSachs(data *mortality.Data) (Sachs, error) {
	profiles, err := profilesOf(data, ExponentialOptions{})
	if err != nil {
		return Sachs{}, err
	}
	if len(profiles) < 3 {
		return Sachs{}, check.Invalid("data", "has too few ages: %d, and Sachs's formula needs 3", len(profiles))
	}
	slopes, weights := make([]float64, len(profiles)), make([]float64, len(profiles))
	for i, p := range profiles {
		problem, _ := p.problem()
		theta := p.fit().Theta
		slopes[i], weights[i] = slopeUnit*theta[1], math.Pow(problem.StdErrs(theta)[1], -2)
	}
	regress := func(logOffset float64) (logA, unexplained float64) {
		var cross, squares float64
		for i, slope := range slopes {
			x := 1 / (float64(i) + math.Exp(logOffset))
			cross, squares = cross+weights[i]*x*slope, squares+weights[i]*x*x
		}
		return cross / squares, -cross * cross / squares
	}
	best := search.Minimum(-2, math.Log(2000), func(x float64) float64 { _, left := regress(x); return left })
	logA, _ := regress(best)
	s := Sachs{FirstAge: data.Ages().First, BaseYear: data.Years().Last, A: math.Exp(logA), B: math.Exp(best) - float64(data.Ages().First)}
	for i, p := range profiles {
		p.slope = logA / (float64(i) + math.Exp(best))
		r := p.fit()
		if !r.Converged {
			return Sachs{}, check.NotConverged("Sachs's formula", "did not converge at age %d; use other ages or years", s.FirstAge+i)
		}
		s.Base = append(s.Base, math.Exp(r.Theta[0]))
	}
	return s, s.Validate()
}
