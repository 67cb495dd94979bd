package solvency

import (
	"math"

	"gonum.org/v1/gonum/interp"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/rates"
)

// InterestRules says how the standard formula shocks a curve. The zero value is Articles 166
// and 167 of Regulation 2015/35, which hold until 29 January 2027. With s a share that depends on
// the maturity, an annual spot rate r
//
//	rises to r + max(s r, 0.01), and falls to r (1 - s) unless it is negative.
//
// From 30 January 2027, with a shift b and a floor that also depend on the maturity, it
//
//	rises to r (1 + s) + b, and falls to max(r (1 - s) - b, floor).
//
// Only the market's part of the curve is then shocked. The rest is extrapolated again, toward an
// ultimate forward rate that is 0.15 points higher or lower.
//
// The outline of the rules from 2027 is that of recitals 20 to 24 of Regulation 2026/269. Their
// shares, shifts, floors and order of steps rest on secondary sources, since the legal tables were
// not available: two transcriptions that agree, and a port of EIOPA's demonstration workbook of 19
// May 2026, whose example they reproduce. The floor below one year is taken to be that at one
// year, and no phasing in is allowed for.
type InterestRules struct {
	// From2027, if set, chooses the rules from 30 January 2027, with this extrapolation.
	From2027 *rates.Smoothing
	// Market is the market's curve before its extrapolation, for From2027. It matters only if the
	// last liquid forward rate reaches past the first smoothing point. The default is the basic curve.
	Market rates.Curve
}

// shockedYears is how far a curve is shocked year by year.
const shockedYears = 300

// Curves returns the curve after the up and the down shock. adjusted is the basic curve with its
// volatility adjustment, or nil. What it adds to each spot rate is added again, unshocked.
//
// If the curves have constant forward rates between whole years, as EIOPA's do, so have the
// results. Otherwise each maturity is shocked on its own.
func (r InterestRules) Curves(basic, adjusted rates.Curve) (up, down rates.Curve, err error) {
	if adjusted == nil {
		adjusted = basic
	}
	if err := check.First(check.Usable("basic", basic), check.Usable("adjusted", adjusted)); err != nil {
		return nil, nil, err
	}
	upRate, downRate, err := r.shockedRates(basic)
	if err != nil {
		return nil, nil, err
	}
	years := min(wholeYearsOf(basic), wholeYearsOf(adjusted))
	build := func(shocked spotRates) (rates.Curve, error) {
		withAdjustment := spotRates(func(t float64) float64 {
			return shocked(t) + (rates.SpotRate(adjusted, t) - rates.SpotRate(basic, t))
		})
		if years == 0 {
			return withAdjustment, nil
		}
		return withAdjustment.yearly(years)
	}
	up, upErr := build(upRate)
	down, downErr := build(downRate)
	if err := check.First(upErr, downErr); err != nil {
		return nil, nil, err
	}
	return up, down, nil
}

func (r InterestRules) shockedRates(basic rates.Curve) (up, down spotRates, err error) {
	if r.From2027 != nil {
		return r.shockedFrom2027(basic)
	}
	if r.Market != nil {
		return nil, nil, check.Invalid("InterestRules.Market", "is set, but only the rules of From2027 use it")
	}
	up = func(t float64) float64 {
		rate := rates.SpotRate(basic, t)
		return rate + max(rate*riseUntil2027.Predict(t), 0.01)
	}
	down = func(t float64) float64 {
		rate := rates.SpotRate(basic, t)
		return rate - max(rate*fallUntil2027.Predict(t), 0)
	}
	return up, down, nil
}

func (r InterestRules) shockedFrom2027(market rates.Curve) (up, down spotRates, err error) {
	const ultimateShift = 0.0015
	if r.Market != nil {
		market = r.Market
	}
	if err := check.Usable("InterestRules.Market", market); err != nil {
		return nil, nil, err
	}
	extrapolate := func(sign float64, share, shift *interp.PiecewiseLinear) (rates.Curve, error) {
		rule := *r.From2027
		rule.UFR += sign * ultimateShift
		return rule.Extrapolate(spotRates(func(t float64) float64 {
			rate := rates.SpotRate(market, t)
			return rate + sign*(rate*share.Predict(t)+shift.Predict(t))
		}))
	}
	raised, upErr := extrapolate(1, riseFrom2027, shiftUpFrom2027)
	lowered, downErr := extrapolate(-1, fallFrom2027, shiftDownFrom2027)
	up = func(t float64) float64 { return rates.SpotRate(raised, t) }
	down = func(t float64) float64 { return max(rates.SpotRate(lowered, t), floorFrom2027.Predict(t)) }
	return up, down, check.Within("InterestRules.From2027", check.First(upErr, downErr))
}

// spotRates is the curve with some annual spot rate at each maturity.
type spotRates func(t float64) float64

func (s spotRates) Discount(t float64) float64 {
	if t == 0 {
		return 1
	}
	return math.Exp(-t * math.Log1p(s(t)))
}

// yearly returns the curve through the rates at so many whole years.
func (s spotRates) yearly(years int) (rates.Curve, error) {
	maturities, spot := make([]float64, years), make([]float64, years)
	for i := range maturities {
		maturities[i] = float64(i + 1)
		spot[i] = s(maturities[i])
	}
	var opts rates.SpotOptions
	if years < shockedYears {
		opts.Extrapolation = rates.NoExtrapolation
	}
	return rates.NewSpot(maturities, spot, opts)
}

// wholeYearsOf returns how many years a curve reaches, up to shockedYears, if it has one forward
// rate in each and ends with the last. For any other curve it returns 0.
func wholeYearsOf(c rates.Curve) int {
	logDiscount := func(t float64) float64 { return math.Log(c.Discount(t)) }
	for year := range shockedYears {
		t := float64(year)
		start, end := logDiscount(t), logDiscount(t+1)
		if !check.IsFinite(end) && !check.IsFinite(logDiscount(t+1e-3)) {
			return year
		}
		for _, share := range [...]float64{0.1, 0.5} {
			offLine := logDiscount(t+share) - start - share*(end-start)
			if !(math.Abs(offLine) < 1e-12) {
				return 0
			}
		}
	}
	return shockedYears
}
