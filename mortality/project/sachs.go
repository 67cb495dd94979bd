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

// exponential checks the parameters, and returns the same formula with a factor for each age.
func (s Sachs) exponential() (Exponential, error) {
	e := Exponential{FirstAge: s.FirstAge, BaseYear: s.BaseYear, Base: s.Base}
	for i := range s.Base {
		e.Factor = append(e.Factor, math.Pow(s.A, 1/(float64(s.FirstAge+i)+s.B)))
	}
	return e, check.First(
		check.Positive("Sachs.A", s.A),
		check.Positive("Sachs.B plus FirstAge", s.B+float64(s.FirstAge)),
		e.Validate(),
	)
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
	trends, err := ageTrendsOf(data, ExponentialOptions{})
	if err != nil {
		return Sachs{}, err
	}
	if len(trends) < 3 {
		return Sachs{}, check.Invalid("data", "has too few ages: %d, and Sachs's formula needs 3", len(trends))
	}
	logA, offset := regressSlopes(trends)
	firstAge := data.Ages().First
	s := Sachs{FirstAge: firstAge, BaseYear: data.Years().Last, A: math.Exp(logA), B: offset - float64(firstAge)}
	for i, trend := range trends {
		trend.slope = logA / (float64(i) + offset)
		result := trend.fit()
		if !result.Converged {
			return Sachs{}, check.NotConverged("Sachs's formula",
				"did not converge at age %d; use other ages or years", firstAge+i)
		}
		s.Base = append(s.Base, math.Exp(result.Theta[0]))
	}
	return s, s.Validate()
}

// regressSlopes estimates each age's own slope, and fits logA / (i + offset) to the slope of
// the i-th age by weighted least squares.
func regressSlopes(trends []ageTrend) (logA, offset float64) {
	slopes, weights := make([]float64, len(trends)), make([]float64, len(trends))
	for i, trend := range trends {
		problem, _ := trend.problem()
		theta := trend.fit().Theta
		slopes[i] = slopeUnit * theta[1]
		weights[i] = math.Pow(problem.StdErrs(theta)[1], -2)
	}
	// For a given offset the fit is linear. Its loss is the residual sum of squares, less a constant.
	regress := func(offset float64) (logA, loss float64) {
		var cross, squares float64
		for i, slope := range slopes {
			x := 1 / (float64(i) + offset)
			cross += weights[i] * x * slope
			squares += weights[i] * x * x
		}
		return cross / squares, -cross * cross / squares
	}
	logOffset := search.Minimum(-2, math.Log(2000), func(logOffset float64) float64 {
		_, loss := regress(math.Exp(logOffset))
		return loss
	})
	offset = math.Exp(logOffset)
	logA, _ = regress(offset)
	return logA, offset
}
