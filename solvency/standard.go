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
	result, err := p.charges(ctx, 1, math.MaxInt, shocks)
	modules, _ := result.split()
	return modules, err
}

// charges holds the modules of some policies in each year, and their best estimate now.
type charges struct {
	years        []yearCharges
	bestEstimate float64
}

type yearCharges struct {
	LifeModules
	lapses LapseRisk
}

func (c *charges) extend(years int) {
	if more := years - len(c.years); more > 0 {
		c.years = append(c.years, make([]yearCharges, more)...)
	}
}

func (c *charges) add(other *charges) {
	c.extend(len(other.years))
	c.bestEstimate += other.bestEstimate
	for t := range other.years {
		y, more := &c.years[t], &other.years[t]
		y.Mortality += more.Mortality
		y.Longevity += more.Longevity
		y.Catastrophe += more.Catastrophe
		y.Expense += more.Expense
		y.Revision += more.Revision
		y.lapses.Up += more.lapses.Up
		y.lapses.Down += more.lapses.Down
		y.lapses.Mass += more.lapses.Mass
		y.Lapse = max(y.lapses.Up, y.lapses.Down, y.lapses.Mass)
	}
}

func (c *charges) split() (modules []LifeModules, lapses []LapseRisk) {
	for _, y := range c.years {
		modules, lapses = append(modules, y.LifeModules), append(lapses, y.lapses)
	}
	return modules, lapses
}

// charges applies the shocks in each of at most so many years from the first.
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

// addCharges adds the holding's charges in at most so many years from the first.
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
	h.inForceByYear = h.inForceByYear[:0]
	reaching := h.inForceAtStart(first)
	for t := range years {
		y := &years[t]
		h.inForceByYear = append(h.inForceByYear, reaching)
		extraDeaths := y.Changed(y.Open()+shocks.Catastrophe*h.coveredShare(first+t)) - y.Q
		cost := perUnit{y.Marginal, yearAt(excess, t).Marginal}.times(y.Discount * extraDeaths)
		modules[t].Catastrophe += reaching * h.positivePart(cost)
		reaching *= (1 - y.Q) * y.Stay * (1 - h.Lapse)
	}
	for t, rise := range h.reserveRises(years, excess, func() []float64 { return h.line.WithMortality(1 + shocks.Mortality) }) {
		modules[t].Mortality += rise
	}
	for t, rise := range h.reserveRises(years, excess, func() []float64 { return h.line.WithMortality(1 - shocks.Longevity) }) {
		modules[t].Longevity += rise
	}
	if h.listed == nil {
		return nil
	}
	if h.listed.revisable {
		annuities := h.line.Part(func(l *legs.Leg) bool { return l.Role == legs.SurvivalBenefit && l.Event == legs.OnLiving })
		for t := range modules {
			modules[t].Revision += h.inForceByYear[t] * h.totalWeight * shocks.Revision * annuities[t]
		}
	}
	if h.listed.assumptions == nil {
		return nil
	}
	return h.addExpenseAndLapseCharges(shocks, years, modules)
}

// addExpenseAndLapseCharges adds the charges for expense and lapse risk.
func (h *holding) addExpenseAndLapseCharges(shocks *Shocks, years []projection.Year, modules []yearCharges) error {
	for t, rise := range h.line.ExpenseRise(shocks.Expense, shocks.ExpenseInflation)[:len(modules)] {
		modules[t].Expense += h.inForceByYear[t] * h.totalWeight * rise
	}
	if h.line.MayLapse() {
		up := func(rate float64) float64 { return min(rate*(1+shocks.LapseUp), 1) }
		for t, rise := range h.reserveRises(years, nil, func() []float64 { return h.line.WithLapses(up) }) {
			modules[t].lapses.Up += rise
		}
		down := func(rate float64) float64 { return rate - min(rate*shocks.LapseDown, 0.2) }
		for t, rise := range h.reserveRises(years, nil, func() []float64 { return h.line.WithLapses(down) }) {
			modules[t].lapses.Down += rise
		}
	}
	leaving := shocks.MassLapse
	if h.listed.groupPension {
		leaving = shocks.GroupMassLapse
	}
	losses, err := h.line.OnLapse()
	for t, loss := range losses[:min(len(losses), len(modules))] {
		modules[t].lapses.Mass += h.inForceByYear[t] * h.totalWeight * leaving * max(loss, 0)
	}
	return err
}

// reserveRises returns, for each year, how much shocked reserves exceed the expected ones, in total
// over the policies expected to be in force for which they do.
func (h *holding) reserveRises(years, excess []projection.Year, shocked func() []float64) []float64 {
	rises := shocked()[:len(years)]
	reachings, amount := h.inForceByYear[:len(years)], h.policy.Amount
	if excess == nil {
		for t := range rises {
			rises[t] = reachings[t] * h.totalWeight * positiveRise(rises[t], years[t].Opening, amount)
		}
		return rises
	}
	rises = slices.Clone(rises)
	var byExcess []float64
	h.withUnitPremium(func() { byExcess = shocked() })
	for t := range rises {
		rise := perUnit{beyondRounding(rises[t], years[t].Opening, amount), beyondRounding(byExcess[t], excess[t].Opening, 1)}
		rises[t] = reachings[t] * h.positivePart(rise)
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
