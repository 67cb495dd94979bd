package solvency

import (
	"slices"

	"github.com/halley/halley/internal/random"
)

// exposure is all that a scenario needs to know of a holding, so that it is projected only once.
type exposure struct {
	sensitivity
	part     part
	lifeLine lifeLine
	// inForce is the chance of being in force at the start of the year, and totalWeight is the holding's.
	inForce, totalWeight float64
	// q is the chance of dying in the year if there were no lapses.
	q float64
	// years is the number that are left, counting this one.
	years int
	// laterForce is the yearly force of mortality in the first later year that has any. It picks the band.
	laterForce float64
	// lastShare is the part of the sensitivity's last year that lies within the term.
	lastShare float64

	// The rest is set only if deaths are drawn.

	meanProfit float64
	// claimShare is the share of the year's deaths that come before a lapse, and so are claims.
	claimShare float64
	claims     claims
	lifeGroups []lifeGroup
}

// exposureBatch holds the holdings of one batch: as members if they go into bands, and otherwise as exposures.
type exposureBatch struct {
	exposures []exposure
	members   members
	current   exposure // a buffer
}

func (b *exposureBatch) reset() {
	b.exposures = b.exposures[:0]
	b.members.reset()
}

func (b *exposureBatch) add(sim *trendSimulation, h *holding) error {
	if err := b.current.set(sim, h); err != nil {
		return err
	}
	if sim.banded {
		b.members.add(&b.current)
	} else {
		b.exposures = append(b.exposures, b.current.detached())
	}
	return nil
}

// set projects a holding from the simulation's year. The exposure is valid until the holding changes.
func (e *exposure) set(sim *trendSimulation, h *holding) (err error) {
	e.part, e.inForce, e.totalWeight = sim.partition.of(h), h.inForceAfterLapse(sim.year), h.totalWeight
	var qInForce float64
	if sim.withDeaths {
		qInForce, err = e.setDeaths(h, sim.year)
	} else {
		err = h.openLine(MarketConsistent, fromYear(sim.year))
	}
	if err != nil {
		return err
	}
	years, excess, err := h.years(allYears)
	if err != nil {
		return err
	}
	e.sensitivity = sensitivityOf(e.sensitivity, years, excess)
	e.years = len(years)
	e.q = years[0].Q
	e.claimShare = qInForce
	if e.q > 0 {
		e.claimShare /= e.q
	}
	e.lastShare = h.coveredShare(sim.year + len(e.sensitivity) - 1)
	e.laterForce = e.firstLaterForce(h, sim.year)
	age := h.reduced.Age + h.reduced.Now + float64(sim.year-1)
	e.lifeLine, err = sim.paths.locate(h.policy.Population, age, h.policy.IssuedIn)
	return err
}

// setDeaths opens the line, and gives the exposure its mean profit, claims and lives. It returns the chance of
// dying in force.
func (e *exposure) setDeaths(h *holding, year int) (qInForce float64, err error) {
	risk, err := h.deathRisk(year, MarketConsistent)
	if err != nil {
		return 0, err
	}
	e.meanProfit = risk.meanProfit * e.totalWeight * e.inForce
	e.claims, e.lifeGroups = risk.claims, e.lifeGroups[:0]
	err = h.eachLifeGroup(func(count int, scale float64) {
		e.lifeGroups = append(e.lifeGroups, lifeGroup{h.weights, count, scale})
	})
	return risk.q, err
}

// firstLaterForce returns the first force after the year that is not 0, scaled up to twelve months of cover.
func (e *exposure) firstLaterForce(h *holding, year int) float64 {
	for i := 1; i < len(e.sensitivity); i++ {
		if force := e.sensitivity[i].force; force > 0 {
			return force / h.coveredShare(year+i)
		}
	}
	return 0
}

// detached returns a copy that outlives its holding.
func (e exposure) detached() exposure {
	e.sensitivity = slices.Clone(e.sensitivity)
	e.claims = slices.Clone(e.claims)
	e.lifeGroups = slices.Clone(e.lifeGroups)
	return e
}

// draw returns the holding's profit, less its mean, in a future with some ratios to the forecast.
func (e *exposure) draw(source *random.Source, ratios [][]float64, withDeaths bool) float64 {
	first, later, survivalRatio := e.rise(func(year int) float64 { return e.lifeLine.ratio(ratios, year) })
	if !withDeaths {
		return -e.inForce * e.totalWeight * later.perSum
	}
	// The profit is that of the deaths that this future expects, plus the chance deviation from those.
	profit := -e.inForce * e.totalWeight * (first.perSum + survivalRatio*later.perSum)
	q := e.claimShare * (1 - survivalRatio*(1-e.q))
	var reserveRise perUnit // of a policy that makes no claim
	if q < 1 {
		reserveRise = later.times(survivalRatio / (1 - q))
	}
	for _, lives := range e.lifeGroups {
		profit += lives.scale * e.drawDeaths(source, lives, q, reserveRise)
	}
	return profit
}

// drawDeaths returns the profit from fewer deaths than expected, at a chance q for each policy in force.
// A death costs its claim, but saves the rise in the reserve that a survivor needs.
func (e *exposure) drawDeaths(source *random.Source, lives lifeGroup, q float64, reserveRise perUnit) float64 {
	averageCost := e.claims.average().minus(reserveRise)
	all := amounts{sums: e.totalWeight}
	if len(lives.sums) == 1 {
		all.sums = float64(lives.count) * lives.sums[0]
	}
	profit := q * averageCost.of(all) // every policy's expected cost, from which the actual costs are taken
	if len(e.claims) == 1 && e.inForce == 1 && lives.count == 1 {
		return profit - averageCost.of(lives.pick(source, q))
	}
	// Pick the lives that either left before the year or die in it, and then draw which of the two it was.
	leftBefore := 1 - e.inForce
	leftOrDies := min(leftBefore+e.inForce*q, 1)
	for i := range source.Subset(lives.count*len(lives.sums), random.Spacing(leftOrDies)) {
		policy := lives.at(i / lives.count)
		if leftBefore > 0 && source.Uniform()*leftOrDies < leftBefore {
			profit -= q * averageCost.of(policy)
		} else {
			profit -= e.claims.draw(source).minus(reserveRise).of(policy)
		}
	}
	return profit
}
