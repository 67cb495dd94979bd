package simulate

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// CDF returns the share of the values at or below x. [Sample.ShareAbove] has an
// interval.
func (s *Sample) CDF(x float64) float64 {
	above, err := s.ShareAbove(max(-math.MaxFloat64, min(x, math.MaxFloat64)))
	if err != nil {
		return math.NaN()
	}
	return 1 - above.Value
}

// ShareAbove returns the share of the values that exceed x, with Wilson's
// interval.
func (s *Sample) ShareAbove(x float64) (Estimate, error) {
	if err := check.First(s.check(), check.Finite("x", x)); err != nil {
		return Estimate{}, err
	}
	count, err := s.countAbove(x)
	if err != nil {
		return Estimate{}, err
	}
	return wilsonEstimate(count, s.Len()), nil
}

func (s *Sample) countAbove(x float64) (int, error) {
	if s.tails != nil {
		return s.tails.above(x, s.Len())
	}
	count := 0
	for _, page := range s.values {
		count += countAbove(page, x)
	}
	return count, nil
}

// wilsonEstimate returns a proportion with Wilson's score interval.
func wilsonEstimate(successes, trials int) Estimate {
	n := float64(trials)
	p := float64(successes) / n
	shrink := normal975 * normal975 / n
	centre := (p + shrink/2) / (1 + shrink)
	halfWidth := normal975 * math.Sqrt((p*(1-p)+shrink/4)/n) / (1 + shrink)
	return Estimate{
		Value:  p,
		StdErr: math.Sqrt(p * (1 - p) / n),
		Low:    max(min(centre-halfWidth, p), 0),
		High:   min(max(centre+halfWidth, p), 1),
	}
}

func countAbove(values []float64, x float64) (count int) {
	for _, v := range values {
		if v > x {
			count++
		}
	}
	return count
}
