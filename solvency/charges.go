package solvency

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/internal/vector"
)

// stress is one of the standard formula's scenarios.
type stress int

const (
	mortalityStress stress = iota
	longevityStress
	catastropheStress
	expenseStress
	revisionStress
	lapseUpStress
	lapseDownStress
	massLapseStress
	stresses
)

// charges holds the loss of some policies under each stress in each year, and their best estimate now.
type charges struct {
	losses       [stresses][]float64
	bestEstimate float64
	// expenses holds those of one batch whose losses are still to be worked out.
	expenses projection.ExpensePool
}

func (c *charges) years() int { return len(c.losses[0]) }

func (c *charges) reset() {
	for s, byYear := range c.losses {
		c.losses[s] = byYear[:0]
	}
	c.bestEstimate = 0
	c.expenses.Reset()
}

// extend adds empty years until there are so many.
func (c *charges) extend(years int) {
	if years <= c.years() {
		return
	}
	for s, byYear := range c.losses {
		c.losses[s] = padded(byYear, years)
	}
}

// add merges the charges of other policies.
func (c *charges) add(other *charges) {
	c.extend(other.years())
	c.bestEstimate += other.bestEstimate
	for s, byYear := range other.losses {
		vector.AddScaled(c.losses[s][:len(byYear)], byYear, 1)
	}
	other.expenses.AddRises(c.losses[expenseStress][:other.years()])
}

// split returns each year's modules. That for lapses is the worst of three scenarios, which it also returns.
func (c *charges) split() (modules []LifeModules, lapses []LapseRisk) {
	for t := range c.years() {
		loss := func(s stress) float64 { return c.losses[s][t] }
		lapse := LapseRisk{Up: loss(lapseUpStress), Down: loss(lapseDownStress), Mass: loss(massLapseStress)}
		lapses = append(lapses, lapse)
		modules = append(modules, LifeModules{
			Mortality: loss(mortalityStress), Longevity: loss(longevityStress), Catastrophe: loss(catastropheStress),
			Expense: loss(expenseStress), Revision: loss(revisionStress), Lapse: max(lapse.Up, lapse.Down, lapse.Mass),
		})
	}
	return modules, lapses
}

// check requires some charges from a first year on, all of them finite.
func (c *charges) check(first int) (err error) {
	if c.years() == 0 {
		return pastTheTerm(first, 0)
	}
	modules, _ := c.split()
	for _, m := range modules {
		sum := m.Mortality + m.Longevity + m.Catastrophe + m.Expense + m.Revision + m.Lapse
		err = check.First(err, check.Finite("capital requirement", sum))
	}
	return err
}
