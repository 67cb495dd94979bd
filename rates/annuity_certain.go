package rates

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/quadrature"
)

// Timing says when in each period an annuity pays.
type Timing int

// The timings.
const (
	// Due pays at the start of each period that starts within the term.
	Due Timing = iota
	// Arrears pays at the end of each period that ends within the term.
	Arrears
)

// AnnuityCertain pays 1 a year for a fixed term: ä_n, a_n or ā_n. For one that
// increases or grows, use a valuation.Annuity guaranteed for its whole term.
type AnnuityCertain struct {
	// Term is the years of payment after the deferral: at most 1000, or +Inf
	// for a perpetuity on a Flat curve with a positive rate.
	Term float64
	// Deferral is the years before the first period starts.
	Deferral float64
	// PerYear is Yearly by default.
	PerYear Frequency
	// Timing is Due by default.
	Timing Timing
}

// Value returns the present value.
func (a AnnuityCertain) Value(c Curve) (float64, error) {
	if err := check.First(check.Usable("Curve", c), a.validateDates()); err != nil {
		return 0, err
	}
	if rate, flat := c.(Flat); flat && rate > 0 && a.Term >= math.MaxFloat64 {
		return check.Result("present value", a.perpetuity(rate))
	}
	if !(a.Term > 0 && a.Term <= 1000) {
		return 0, check.Invalid("AnnuityCertain.Term",
			"is %v, must be above 0 and at most 1000, or +Inf on a Flat curve with a positive rate", a.Term)
	}
	value := a.sumPayments(c)
	if math.IsNaN(value) {
		return 0, check.OutOfRange("Curve", "does not reach the last payment, at %v years", a.Deferral+a.Term)
	}
	return check.Result("present value", value)
}

// validateDates checks every field but Term, whose range depends on the curve.
func (a AnnuityCertain) validateDates() error {
	return check.Within("AnnuityCertain", check.First(
		check.NonNegative("Deferral", a.Deferral), a.PerYear.Validate(), check.Choice("Timing", a.Timing, Arrears),
	))
}

func (a AnnuityCertain) perpetuity(rate Flat) float64 {
	if a.Timing == Due {
		return rate.Discount(a.Deferral) / rate.DiscountRate(a.PerYear)
	}
	return rate.Discount(a.Deferral) / rate.Nominal(a.PerYear)
}

func (a AnnuityCertain) sumPayments(c Curve) (sum float64) {
	discount := func(t float64) float64 { return c.Discount(a.Deferral + t) }
	m := float64(max(a.PerYear, Yearly))
	switch {
	case a.PerYear == Continuous:
		for t := 0.0; t < a.Term; t++ {
			sum += quadrature.Integrate(discount, t, min(t+1, a.Term))
		}
	case a.Timing == Due:
		for j := 0.0; j/m < a.Term-1e-9; j++ {
			sum += discount(j/m) / m
		}
	default:
		for j := 1.0; j/m < a.Term+1e-9; j++ {
			sum += discount(j/m) / m
		}
	}
	return sum
}

// Accumulated returns the value at the end of the term: s̈_n, s_n or s̄_n.
func (a AnnuityCertain) Accumulated(c Curve) (float64, error) {
	value, err := a.Value(c)
	if err != nil {
		return 0, err
	}
	return check.Result("accumulated value", value/c.Discount(a.Deferral+a.Term))
}
