package solvency

import (
	"context"
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/projection"
)

// StandardFormula returns the rise in the best estimate at the start of a year
// under each shock, for the policies expected to be in force (Della Corte, 7 and
// 9). A shock counts only for policies whose best estimate it raises, and none changes a
// surrender value.
func (p Portfolio) StandardFormula(ctx context.Context, year int, shocks Shocks) (LifeModules, error) {
	if err := checkYear(year); err != nil {
		return LifeModules{}, err
	}
	result, err := p.charges(ctx, year, 1, shocks)
	if err != nil {
		return LifeModules{}, err
	}
	return result.years[0].LifeModules, nil
}

// ProjectStandardFormula returns StandardFormula for every year from now until
// the policies have run off, as the risk margin needs.
func (p Portfolio) ProjectStandardFormula(ctx context.Context, shocks Shocks) ([]LifeModules, error) {
	result, err := p.charges(ctx, 1, allYears, shocks)
	modules, _ := result.split()
	return modules, err
}

// charges holds the standard formula's modules for some policies in each year, and their best estimate now.
type charges struct {
	years        []yearCharges
	bestEstimate float64
}

type yearCharges struct {
	LifeModules
	lapses LapseRisk
}

// extend adds empty years until there are so many.
func (c *charges) extend(years int) {
	if more := years - len(c.years); more > 0 {
		c.years = append(c.years, make([]yearCharges, more)...)
	}
}

// add merges the charges of other policies. The lapse module is the worst scenario of the total, and not a sum.
func (c *charges) add(other *charges) {
	c.extend(len(other.years))
	c.bestEstimate += other.bestEstimate
	for t := range other.years {
		y, added := &c.years[t], &other.years[t]
		y.Mortality += added.Mortality
		y.Longevity += added.Longevity
		y.Catastrophe += added.Catastrophe
		y.Expense += added.Expense
		y.Revision += added.Revision
		y.lapses.Up += added.lapses.Up
		y.lapses.Down += added.lapses.Down
		y.lapses.Mass += added.lapses.Mass
		y.Lapse = max(y.lapses.Up, y.lapses.Down, y.lapses.Mass)
	}
}

func (c *charges) split() (modules []LifeModules, lapses []LapseRisk) {
	for _, y := range c.years {
		modules = append(modules, y.LifeModules)
		lapses = append(lapses, y.lapses)
	}
	return modules, lapses
}

// charges applies the shocks in the year first and those after it, up to most years in all.
func (p Portfolio) charges(ctx context.Context, first, most int, shocks Shocks) (total charges, err error) {
	if shocks, err = shocks.resolve(); err != nil {
		return charges{}, err
	}
	visit := func(h *holding, batch *charges) error { return h.addCharges(&shocks, first, most, batch) }
	if most == 1 {
		err = sweep(ctx, p, first, visit, total.add)
	} else {
		err = sweepAll(ctx, p, visit, total.add)
	}
	if err := check.First(err, total.check(first)); err != nil {
		return charges{}, err
	}
	return total, nil
}

// check requires some charges from a first year on, all of them finite.
func (c *charges) check(first int) (err error) {
	if len(c.years) == 0 {
		return pastTheTerm(first, 0)
	}
	for _, m := range c.years {
		sum := m.Mortality + m.Longevity + m.Catastrophe + m.Expense + m.Revision + m.Lapse
		err = check.First(err, check.Finite("capital requirement", sum))
	}
	return err
}

// addCharges adds the holding's charges in the year first and those after it, up to most years in all. The charge
// of a later year is that of a policy in force at its start, times the chance of that.
func (h *holding) addCharges(shocks *Shocks, first, most int, into *charges) error {
	if err := h.openLine(MarketConsistent, fromYear(first)); err != nil {
		return err
	}
	into.bestEstimate += h.totalWeight * h.line.Reserve()
	years, excess, err := h.years(most)
	if err != nil {
		return err
	}
	into.extend(len(years))
	modules := into.years[:len(years)]
	h.setInForceByYear(first, years)

	for t := range years {
		y := &years[t]
		extraDeaths := y.Changed(y.Open()+shocks.Catastrophe*h.coveredShare(first+t)) - y.Q
		cost := perUnit{y.Marginal, yearAt(excess, t).Marginal}.times(y.Discount * extraDeaths)
		modules[t].Catastrophe += h.inForceByYear[t] * h.positivePart(cost)
	}
	higherMortality := func() []float64 { return h.line.WithMortality(1 + shocks.Mortality) }
	for t, rise := range h.reserveRises(years, excess, higherMortality) {
		modules[t].Mortality += rise
	}
	lowerMortality := func() []float64 { return h.line.WithMortality(1 - shocks.Longevity) }
	for t, rise := range h.reserveRises(years, excess, lowerMortality) {
		modules[t].Longevity += rise
	}

	if h.listed == nil { // only listed policies can be revisable or have assumptions
		return nil
	}
	if h.listed.revisable {
		h.addRevisionCharges(shocks, modules)
	}
	if h.listed.assumptions == nil {
		return nil
	}
	h.addExpenseCharges(shocks, modules)
	return h.addLapseCharges(shocks, years, modules)
}

// setInForceByYear fills h.inForceByYear for the years of a line that starts with the year first.
func (h *holding) setInForceByYear(first int, years []projection.Year) {
	h.inForceByYear = h.inForceByYear[:0]
	inForce := h.inForceAtStart(first)
	for t := range years {
		h.inForceByYear = append(h.inForceByYear, inForce)
		inForce *= (1 - years[t].Q) * years[t].Stay * (1 - h.Lapse)
	}
}

func (h *holding) addRevisionCharges(shocks *Shocks, modules []yearCharges) {
	isAnnuity := func(l *legs.Leg) bool { return l.Role == legs.SurvivalBenefit && l.Event == legs.OnLiving }
	reserves := h.line.Part(isAnnuity)
	for t := range modules {
		modules[t].Revision += h.inForceByYear[t] * h.totalWeight * shocks.Revision * reserves[t]
	}
}

func (h *holding) addExpenseCharges(shocks *Shocks, modules []yearCharges) {
	for t, rise := range h.line.ExpenseRise(shocks.Expense, shocks.ExpenseInflation)[:len(modules)] {
		modules[t].Expense += h.inForceByYear[t] * h.totalWeight * rise
	}
}

// addLapseCharges adds the losses in the three scenarios of Article 142.
func (h *holding) addLapseCharges(shocks *Shocks, years []projection.Year, modules []yearCharges) error {
	if h.line.MayLapse() {
		const largestFall = 0.2
		up := func(rate float64) float64 { return min(rate*(1+shocks.LapseUp), 1) }
		for t, rise := range h.reserveRises(years, nil, func() []float64 { return h.line.WithLapses(up) }) {
			modules[t].lapses.Up += rise
		}
		down := func(rate float64) float64 { return rate - min(rate*shocks.LapseDown, largestFall) }
		for t, rise := range h.reserveRises(years, nil, func() []float64 { return h.line.WithLapses(down) }) {
			modules[t].lapses.Down += rise
		}
	}
	massShare := shocks.MassLapse
	if h.listed.groupPension {
		massShare = shocks.GroupMassLapse
	}
	losses, err := h.line.OnLapse()
	for t, loss := range losses[:min(len(losses), len(modules))] {
		modules[t].lapses.Mass += h.inForceByYear[t] * h.totalWeight * massShare * max(loss, 0)
	}
	return err
}

// reserveRises returns how much a shock raises each year's opening reserves, in total over the policies that are
// expected to be in force and whose reserve it does raise. shockedReserves reads the line under the shock.
func (h *holding) reserveRises(years, excess []projection.Year, shockedReserves func() []float64) []float64 {
	shocked := shockedReserves()[:len(years)]
	inForce := h.inForceByYear[:len(years)]
	amount := h.policy.Amount
	if excess == nil {
		rises := shocked // overwritten in place
		for t := range rises {
			rises[t] = inForce[t] * h.totalWeight * positiveRise(shocked[t], years[t].Opening, amount)
		}
		return rises
	}
	shocked = slices.Clone(shocked) // the second reading overwrites the line's memory
	var shockedExcess []float64
	h.withUnitPremium(func() { shockedExcess = shockedReserves() })
	rises := shocked
	for t := range rises {
		rise := perUnit{
			perSum:    beyondRounding(shocked[t], years[t].Opening, amount),
			perExcess: beyondRounding(shockedExcess[t], excess[t].Opening, 1),
		}
		rises[t] = inForce[t] * h.positivePart(rise)
	}
	return rises
}

// positiveRise is beyondRounding, or 0 if that is negative.
func positiveRise(a, b, size float64) float64 {
	if a-b < 1e-13*(math.Abs(b)+size) {
		return 0
	}
	return a - b
}

// beyondRounding returns a - b, or 0 if amounts of some size differ only by rounding.
func beyondRounding(a, b, size float64) float64 {
	if math.Abs(a-b) < 1e-13*(math.Abs(b)+size) {
		return 0
	}
	return a - b
}
