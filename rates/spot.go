package rates

import (
	"fmt"
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
)

// Interpolation says how a spot curve runs between its maturities. Before the
// first maturity, the first rate applies.
type Interpolation int

// The interpolations.
const (
	// ConstantForward is linear in the logarithm of the discount factor.
	ConstantForward Interpolation = iota
	// LinearRate is linear in the annual effective spot rate.
	LinearRate
)

// Extrapolation says how a spot curve runs past its last maturity.
type Extrapolation int

// The extrapolations.
const (
	// LastForward keeps the forward rate between the last two maturities.
	LastForward Extrapolation = iota
	// LastRate keeps the last spot rate.
	LastRate
	// NoExtrapolation makes valuing past the last maturity an error.
	NoExtrapolation
)

// SpotOptions completes a curve from its points.
type SpotOptions struct {
	// Interpolation is ConstantForward by default.
	Interpolation Interpolation
	// Extrapolation is LastForward by default.
	Extrapolation Extrapolation
}

// Spot is a curve through annual effective zero-coupon rates:
// v(t) = (1 + r(t))^-t.
type Spot struct {
	// These three start with a point at time 0.
	times, rates, logDiscounts []float64
	opts                       SpotOptions
	yearly                     []float64 // discount factors at whole years, which most contracts need
}

const cachedYears = 151

// NewSpot returns the curve through rates at increasing maturities, in years.
func NewSpot(maturities, rates []float64, opts SpotOptions) (*Spot, error) {
	if err := check.First(
		checkQuotes(maturities, rates),
		check.Choice("SpotOptions.Interpolation", opts.Interpolation, LinearRate),
		check.Choice("SpotOptions.Extrapolation", opts.Extrapolation, NoExtrapolation),
	); err != nil {
		return nil, err
	}
	s := &Spot{times: slices.Concat([]float64{0}, maturities), rates: slices.Concat(rates[:1], rates), opts: opts}
	for i, t := range s.times {
		s.logDiscounts = append(s.logDiscounts, -t*math.Log1p(s.rates[i]))
	}
	s.yearly = make([]float64, cachedYears)
	for year := range s.yearly {
		s.yearly[year] = math.Exp(s.LogDiscount(float64(year)))
	}
	return s, nil
}

func checkQuotes(maturities, rates []float64) error {
	if len(maturities) == 0 || len(maturities) != len(rates) {
		return check.Invalid("rates",
			"has %d values for %d maturities; give one for each, and at least one", len(rates), len(maturities))
	}
	if err := check.First(
		check.Each("maturities", maturities, check.Positive), check.Each("rates", rates, check.Rate),
	); err != nil {
		return err
	}
	for i := 1; i < len(maturities); i++ {
		if maturities[i] <= maturities[i-1] {
			return check.Invalid(fmt.Sprintf("maturities[%d]", i),
				"is %v, after %v; sort the maturities in increasing order, without repeats",
				maturities[i], maturities[i-1])
		}
	}
	return nil
}

// Validate requires a curve made by [NewSpot].
func (s *Spot) Validate() error {
	if s == nil || len(s.times) == 0 {
		return check.Unbuilt("rates.Spot", "NewSpot")
	}
	return nil
}

// Points returns the maturities and rates that the curve was built from.
func (s *Spot) Points() (maturities, rates []float64) {
	if s.Validate() != nil {
		return nil, nil
	}
	return slices.Clone(s.times[1:]), slices.Clone(s.rates[1:])
}

// Discount returns the value now of 1 paid in t years.
func (s *Spot) Discount(t float64) float64 {
	if s != nil && t >= 0 && t < float64(len(s.yearly)) && float64(int(t)) == t {
		return s.yearly[int(t)]
	}
	return math.Exp(s.LogDiscount(t))
}

// LogDiscount returns ln Discount(t).
func (s *Spot) LogDiscount(t float64) float64 {
	if s.Validate() != nil || !check.IsNonNegative(t) {
		return math.NaN()
	}
	last := len(s.times) - 1
	i, _ := slices.BinarySearch(s.times, t)
	beyond := i > last
	i = max(1, min(i, last))
	share := (t - s.times[i-1]) / (s.times[i] - s.times[i-1])
	switch {
	case beyond && s.opts.Extrapolation == NoExtrapolation && t > s.times[last]+1e-9:
		return math.NaN()
	case beyond && s.opts.Extrapolation == LastRate:
		return -t * math.Log1p(s.rates[last])
	case !beyond && s.opts.Interpolation == LinearRate:
		return -t * math.Log1p(s.rates[i-1]+share*(s.rates[i]-s.rates[i-1]))
	}
	return s.logDiscounts[i-1] + share*(s.logDiscounts[i]-s.logDiscounts[i-1])
}
