package solvency

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/projection"
)

// lineCache keeps what has been read from a holding's line since it was opened, so that the figures of one sweep
// share one projection. The zero value is empty.
type lineCache struct {
	// open says that the line is on the best estimate, and ready to give years from so many ahead.
	open  bool
	ahead int
	// years holds all of those years, or is nil.
	years []projection.Year
	// deathRisk is that of the first of them, if hasDeathRisk is set.
	deathRisk    deathRisk
	hasDeathRisk bool
}

func (c *lineCache) isOpen(f Framework, ahead int) bool {
	return c.open && f == MarketConsistent && c.ahead == ahead
}

// allYears asks for every year of a line, where a function takes a limit on their number.
const allYears = math.MaxInt

// fromYear returns the options of a line that starts with a year.
func fromYear(year int) projection.Options { return projection.Options{Ahead: year - 1, Years: true} }

// openLine projects the holding on a framework's basis: the best estimate, or the pricing basis under local GAAP.
// A line that is already open from the same year is kept, unless dates of death are asked for.
func (h *holding) openLine(f Framework, opts projection.Options) error {
	if opts.Days == 0 && h.cache.isOpen(f, opts.Ahead) {
		return nil
	}
	h.cache = lineCache{open: f == MarketConsistent && opts.Years, ahead: opts.Ahead}
	basis := projection.Basis{Mortality: h.mortality, Curve: h.BestEstimate.Curve}
	if f == MarketConsistent {
		return h.line.Open(&h.reduced, basis, opts)
	}
	if err := h.checkPricing(); err != nil {
		return err
	}
	basis = projection.Basis{Mortality: h.closedIfNeeded(h.Pricing.Mortality), Curve: h.Pricing.Curve, FromIssue: true}
	return h.line.Open(&h.reduced, basis, opts)
}

// openYear opens the line at a year, counted from 1, and returns that year.
func (h *holding) openYear(f Framework, year int) (projection.Year, error) {
	if err := h.openLine(f, fromYear(year)); err != nil {
		return projection.Year{}, err
	}
	return h.line.Year(0)
}

// years returns at most so many years of the open line: for a sum of 1, and for an excess premium of 1 or nil if
// there is none. They are valid until the line is read again.
func (h *holding) years(most int) (perSum, perExcess []projection.Year, err error) {
	if h.excess != nil {
		return readPerUnit(h, func() ([]projection.Year, error) {
			years, err := h.line.Years(most)
			return slices.Clone(years), err
		})
	}
	if most == allYears && h.cache.years != nil {
		return h.cache.years, nil, nil
	}
	perSum, err = h.line.Years(most)
	if most == allYears {
		h.cache.years = perSum
	}
	return perSum, nil, err
}

// readPerUnit reads a figure from the line for a sum of 1 and, if premiums differ, again for an excess premium
// of 1. The second reading overwrites the line's memory, so read must return a copy.
func readPerUnit[T any](h *holding, read func() (T, error)) (perSum, perExcess T, err error) {
	perSum, err = read()
	if err != nil || h.excess == nil {
		return perSum, perExcess, err
	}
	h.withUnitPremium(func() { perExcess, err = read() })
	return perSum, perExcess, err
}

// withUnitPremium calls read while the line holds only the payments that follow from a premium of 1.
func (h *holding) withUnitPremium(read func()) {
	sizes := h.reduced.Sizes
	h.line.Resize([legs.Scales]float64{legs.ByPremium: 1})
	read()
	h.line.Resize(sizes)
}

// yearAt returns years[t], or zeros if years is nil, as it is for a holding without excess premiums.
func yearAt(years []projection.Year, t int) projection.Year {
	if years == nil {
		return projection.Year{}
	}
	return years[t]
}
