package solvency

import (
	"fmt"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/rates"
)

// Discount returns the value today of 1 at the end of a year, on the best estimate's curve.
// Profits are in money at that time. Scale an SCR by this for the capital that, held from today
// at the risk-free rate, meets the loss (Della Corte, 5).
func (p Portfolio) Discount(year int) (float64, error) {
	if err := check.First(p.validate(), check.Count("year", year, 1, lifetime.MaxYears)); err != nil {
		return 0, err
	}
	curve, err := p.commonCurve(year, (*Cohort).bestEstimateCurve)
	if err != nil {
		return 0, err
	}
	return checkedDiscount(curve, float64(year))
}

// bestEstimateCurve returns the best estimate's curve, and the name of its field for errors.
func (c *Cohort) bestEstimateCurve() (rates.Curve, string) {
	return c.BestEstimate.Curve, "BestEstimate.Curve"
}

// basicCurve returns the risk-free curve without adjustments, and the field that holds it.
func (c *Cohort) basicCurve() (rates.Curve, string) {
	if c.BasicCurve == nil {
		return c.bestEstimateCurve()
	}
	return c.BasicCurve, "BasicCurve"
}

// commonCurve returns the curve that curveOf picks from the first cohort. It is an error if that of another
// cohort differs from it within so many years.
func (p Portfolio) commonCurve(years int, curveOf func(*Cohort) (rates.Curve, string)) (rates.Curve, error) {
	first, _ := curveOf(&p[0])
	for i := range p {
		curve, field := curveOf(&p[i])
		if err := check.Usable(field, curve); err != nil {
			return nil, err
		}
		if isPlainCurve(curve) && curve == first { // == can panic on other types
			continue
		}
		for t := 1; t <= years; t++ {
			if math.Abs(curve.Discount(float64(t))/first.Discount(float64(t))-1) > 1e-12 {
				const problem = "differs from the first cohort's, and this figure needs one risk-free curve"
				return nil, check.Invalid(fmt.Sprintf("cohort %d: %s", i, field), problem)
			}
		}
	}
	return first, nil
}

// isPlainCurve reports whether a curve is nil or of a type that is known to be comparable and safe to share
// between goroutines.
func isPlainCurve(curve rates.Curve) bool {
	switch curve.(type) {
	case nil, rates.Flat, *rates.Spot:
		return true
	}
	return false
}

// checkedDiscount returns the discount factor at t years, or an error if the curve does not reach that far.
func checkedDiscount(curve rates.Curve, t float64) (float64, error) {
	v := curve.Discount(t)
	if !check.IsNonNegative(v) {
		const problem = "gives the discount factor %v at %v years; it must reach the last year"
		return 0, check.OutOfRange("Curve", problem, v, t)
	}
	return v, nil
}
