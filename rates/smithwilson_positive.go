package rates

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/search"
)

// checkPositive requires a discount factor above 0 at every maturity. The formula
// does not ensure one, and without it there is no interest rate.
func (s *SmithWilson) checkPositive() error {
	const field = "Smith-Wilson curve"
	from := 0.0
	for _, to := range slices.Sorted(slices.Values(s.params.Maturities)) {
		if at, found := s.zeroBetween(from, to, maxHalvings); found {
			return check.Invalid(field, "has a discount factor that is not positive at %.4g years, within its "+
				"maturities; the quotes are impossible or too uneven there, so check them and their unit", at)
		}
		from = to
	}
	// Past the last date the ratio to the UFR is monotone, and at far it is within exp(-40) of its limit.
	far := min(from+40/s.params.Alpha, math.MaxFloat64)
	if s.notPositive(far) {
		return check.Invalid(field, "has a discount factor that is not positive from %.4g years on; Alpha, %v, "+
			"is too low for a last forward rate so far above the UFR, so raise it or let the fit find it",
			search.First(from, far, s.notPositive), s.params.Alpha)
	}
	return nil
}

const maxHalvings = 40

func (s *SmithWilson) notPositive(t float64) bool { return !check.IsPositive(s.ratioToUFR(t)) }

// zeroBetween finds where ratioToUFR, which is positive at from, stops being so.
// No date of payment may lie strictly between from and to.
func (s *SmithWilson) zeroBetween(from, to float64, halvings int) (at float64, found bool) {
	atEnd := s.ratioToUFR(to)
	if !check.IsPositive(atEnd) {
		return search.First(from, to, s.notPositive), true
	}
	// Between dates the curvature is a sum of exp(α t) and exp(-α t), so it has no positive
	// peak inside. That bounds how far the ratio can sag below its chord.
	sag := max(s.curvature(from), s.curvature(to)) * (to - from) * (to - from) / 8
	if halvings == 0 || !(sag >= min(s.ratioToUFR(from), atEnd)) {
		return 0, false
	}
	middle := from + (to-from)/2
	if at, found := s.zeroBetween(from, middle, halvings-1); found {
		return at, true
	}
	return s.zeroBetween(middle, to, halvings-1)
}

// curvature returns the second derivative of ratioToUFR.
func (s *SmithWilson) curvature(t float64) float64 {
	sum := 0.0
	for j, u := range s.params.Maturities {
		sum += s.params.Weights[j] * wilsonNonlinear(s.params.Alpha, t, u)
	}
	return sum * s.params.Alpha * s.params.Alpha
}
