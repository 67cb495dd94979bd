package projection

import (
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/rates"
)

// Discounts holds a curve's factor at each month from now.
type Discounts struct {
	Curve   rates.Curve
	factors []float64
	cache   cache
	// These are buffers.
	picked, pickedPrices []float64
}

// reach reports whether the curve covers so many months.
func (d *Discounts) reach(months int) bool { return months < len(d.factors) || d.extend(months) }

func (d *Discounts) extend(months int) bool {
	d.factors = slices.Grow(d.factors, max(months+1, 360)-len(d.factors))
	for len(d.factors) <= months {
		factor := d.Curve.Discount(float64(len(d.factors)) / 12)
		if !check.IsNonNegative(factor) {
			return false
		}
		d.factors = append(d.factors, factor)
	}
	return true
}

// prices returns the index of prices at so many months from now. It must not be changed.
func (d *Discounts) prices(inflation float64, months int) []float64 {
	return d.cache.prices(inflation, 0).yearly.byMonth(months)
}
