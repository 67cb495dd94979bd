package solvency

import (
	"context"
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/internal/vector"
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
	modules, _ := result.split()
	return modules[0], nil
}

// ProjectStandardFormula returns StandardFormula for every year from now until
// the policies have run off, as the risk margin needs.
func (p Portfolio) ProjectStandardFormula(ctx context.Context, shocks Shocks) ([]LifeModules, error) {
	result, err := p.charges(ctx, 1, allYears, shocks)
	modules, _ := result.split()
	return modules, err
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
	h.setInForceByYear(first, years)
	h.addCatastrophe(into.losses[catastropheStress], shocks.Catastrophe, first, years, excess)
	if !h.line.OnlyPaysTheLiving() {
		higherMortality := func() []float64 { return h.line.WithMortality(1 + shocks.Mortality) }
		h.addRises(into.losses[mortalityStress], years, excess, higherMortality)
	}
	lowerMortality := func() []float64 { return h.line.WithMortality(1 - shocks.Longevity) }
	h.addRises(into.losses[longevityStress], years, excess, lowerMortality)

	if h.listed == nil { // only listed policies can be revisable or have assumptions
		return nil
	}
	if h.listed.revisable {
		isAnnuity := func(l *legs.Leg) bool { return l.Role == legs.SurvivalBenefit && l.Event == legs.OnLiving }
		h.addExpected(into.losses[revisionStress], h.line.Part(isAnnuity), shocks.Revision)
	}
	if h.listed.assumptions == nil {
		return nil
	}
	h.addExpenseRise(shocks, into)
	return h.addLapseCharges(shocks, years, into)
}

// setInForceByYear fills h.inForceByYear for the years of a line that starts with the year first.
func (h *holding) setInForceByYear(first int, years []projection.Year) {
	byYear := slices.Grow(h.inForceByYear[:0], len(years))[:len(years)]
	inForce, staying := h.inForceAtStart(first), 1-h.Lapse
	for t := range years {
		byYear[t] = inForce
		inForce *= (1 - years[t].Q) * years[t].Stay * staying
	}
	h.inForceByYear = byYear
}

// addExpected adds a share of each year's figure, in total over the policies that are expected to be in force.
// It overwrites the figures.
func (h *holding) addExpected(losses, figures []float64, share float64) {
	figures = figures[:len(h.inForceByYear)]
	vector.Multiply(figures, figures, h.inForceByYear)
	vector.AddScaled(losses[:len(figures)], figures, share*h.totalWeight)
}

// addExpenseRise adds the loss from higher expenses. The policies of a batch have one curve, so most can pool theirs.
func (h *holding) addExpenseRise(shocks *Shocks, into *charges) {
	if len(h.inForceByYear) == 0 {
		return
	}
	inForce := h.totalWeight * h.inForceByYear[0]
	if !into.expenses.Add(&h.line, inForce, shocks.Expense, shocks.ExpenseInflation) {
		h.addExpected(into.losses[expenseStress], h.line.ExpenseRise(shocks.Expense, shocks.ExpenseInflation), 1)
	}
}

// addCatastrophe adds the cost of a rise in each year's chance of dying, in the part of it that is covered.
func (h *holding) addCatastrophe(losses []float64, rise float64, first int, years, excess []projection.Year) {
	losses, inForce := losses[:len(years)], h.inForceByYear[:len(years)]
	for t := range years {
		y, extraDeaths := &years[t], rise
		mayBePartial := h.reduced.Now < 0 || t == len(years)-1
		if mayBePartial || y.Spared != 1 || y.Q+rise > 1 {
			extraDeaths = y.Changed(y.Open()+rise*h.coveredShare(first+t)) - y.Q
		}
		cost := y.Marginal * y.Discount * extraDeaths
		switch {
		case excess != nil:
			losses[t] += inForce[t] * h.positivePart(perUnit{cost, excess[t].Marginal * y.Discount * extraDeaths})
		case !(cost <= 0):
			losses[t] += inForce[t] * h.totalWeight * cost
		}
	}
}

// addLapseCharges adds the losses in the three scenarios of Article 142.
func (h *holding) addLapseCharges(shocks *Shocks, years []projection.Year, into *charges) error {
	if h.line.MayLapse() {
		const largestFall = 0.2
		up := func(rate float64) float64 { return min(rate*(1+shocks.LapseUp), 1) }
		h.addRises(into.losses[lapseUpStress], years, nil, func() []float64 { return h.line.WithLapses(up) })
		down := func(rate float64) float64 { return rate - min(rate*shocks.LapseDown, largestFall) }
		h.addRises(into.losses[lapseDownStress], years, nil, func() []float64 { return h.line.WithLapses(down) })
	}
	massShare := shocks.MassLapse
	if h.listed.groupPension {
		massShare = shocks.GroupMassLapse
	}
	onLapse, err := h.line.OnLapse()
	losses := into.losses[massLapseStress]
	for t, loss := range onLapse[:min(len(onLapse), len(years))] {
		if !(loss <= 0) {
			losses[t] += h.inForceByYear[t] * h.totalWeight * massShare * loss
		}
	}
	return err
}

// addRises adds how much a shock raises each year's opening reserves, in total over the policies that are
// expected to be in force and whose reserve it does raise. shockedReserves reads the line under the shock.
func (h *holding) addRises(losses []float64, years, excess []projection.Year, shockedReserves func() []float64) {
	shocked := shockedReserves()[:len(years)]
	losses, inForce := losses[:len(years)], h.inForceByYear[:len(years)]
	amount, totalWeight := h.policy.Amount, h.totalWeight
	if excess == nil {
		for t := range years {
			opening := years[t].Opening
			if rise := shocked[t] - opening; !(rise < roundingOf(opening, amount)) {
				losses[t] += inForce[t] * totalWeight * rise
			}
		}
		return
	}
	shocked = slices.Clone(shocked) // the second reading overwrites the line's memory
	var shockedExcess []float64
	h.withUnitPremium(func() { shockedExcess = shockedReserves() })
	for t := range years {
		rise := perUnit{
			perSum:    beyondRounding(shocked[t], years[t].Opening, amount),
			perExcess: beyondRounding(shockedExcess[t], excess[t].Opening, 1),
		}
		losses[t] += inForce[t] * h.positivePart(rise)
	}
}

// beyondRounding returns a - b, or 0 if amounts of some size differ only by rounding.
func beyondRounding(a, b, size float64) float64 {
	if math.Abs(a-b) < roundingOf(b, size) {
		return 0
	}
	return a - b
}

// roundingOf returns how far rounding can move a reserve that is made of amounts of some size.
func roundingOf(reserve, size float64) float64 { return 1e-13 * (math.Abs(reserve) + size) }
