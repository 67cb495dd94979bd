package solvency

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/internal/random"
)

// exposure is a holding's stake in a year and those after it.
type exposure struct {
	sensitivity
	part     part
	lifeLine lifeLine
	// inForce is the chance of being in force at the start of the year, and total the sum of the weights.
	inForce, totalWeight float64
	// q is the chance of dying in the year but for lapses, and years the number that are left.
	q     float64
	years int
	// laterForce is the yearly force of mortality in the first later year that has any.
	laterForce float64
	// lastShare is the part of the last year of the sensitivity that is covered.
	lastShare float64

	// The rest is set only if deaths are drawn.

	meanProfit float64
	// claimShare is the share of those who die that has not lapsed before.
	claimShare float64
	claims     claims
	lifeGroups []lifeGroup
}

// lifeGroup are some policies whose deaths are drawn. Each weight stands for count of them,
// with amounts multiplied by scale.
type lifeGroup struct {
	weights
	count int
	scale float64
}

// exposureBatch holds those of one batch, with their slices side by side.
type exposureBatch struct {
	all           []exposure
	sensitivities sensitivity
	claims        claims
	lifeGroups    []lifeGroup
}

func (b *exposureBatch) reset() {
	b.all, b.sensitivities, b.claims, b.lifeGroups = b.all[:0], b.sensitivities[:0], b.claims[:0], b.lifeGroups[:0]
}

// add adds the exposure of a holding to a year.
func (b *exposureBatch) add(y *trendSimulation, h *holding) (err error) {
	b.all = append(b.all, exposure{part: y.partition.of(h), inForce: h.inForceAfterLapse(y.year), totalWeight: h.totalWeight})
	e := &b.all[len(b.all)-1]
	if y.withDeaths {
		err = b.addDeaths(e, h, y.year)
	} else {
		err = h.openLine(MarketConsistent, fromYear(y.year))
	}
	if err != nil {
		return err
	}
	years, excess, err := h.years(math.MaxInt)
	if err != nil {
		return err
	}
	first := len(b.sensitivities)
	b.sensitivities = appendSensitivity(b.sensitivities, years, excess)
	e.sensitivity = b.sensitivities[first:]
	e.setMortality(h, y.year, years)
	age := h.reduced.Age + h.reduced.Now + float64(y.year-1)
	e.lifeLine, err = y.paths.locate(h.policy.Population, age, h.policy.IssuedIn)
	return err
}

func (b *exposureBatch) addDeaths(e *exposure, h *holding, year int) error {
	s, err := h.deathRisk(year, MarketConsistent)
	if err != nil {
		return err
	}
	firstClaim, firstLives := len(b.claims), len(b.lifeGroups)
	b.claims = append(b.claims, s.claims...)
	err = h.eachLifeGroup(func(count int, scale float64) {
		b.lifeGroups = append(b.lifeGroups, lifeGroup{h.weights(), count, scale})
	})
	e.meanProfit, e.claimShare = s.meanProfit*e.totalWeight*e.inForce, s.q
	e.claims, e.lifeGroups = b.claims[firstClaim:], b.lifeGroups[firstLives:]
	return err
}

func (e *exposure) setMortality(h *holding, year int, years []projection.Year) {
	if e.q, e.years = years[0].Q, len(years); e.q > 0 {
		e.claimShare /= e.q
	}
	e.lastShare = h.coveredShare(year + len(e.sensitivity) - 1)
	for i := 1; i < len(e.sensitivity) && e.laterForce == 0; i++ {
		if force := e.sensitivity[i].force; force > 0 {
			e.laterForce = force / h.coveredShare(year+i)
		}
	}
}

// detached returns a copy that outlives its batch.
func (e exposure) detached() exposure {
	e.sensitivity, e.claims, e.lifeGroups = slices.Clone(e.sensitivity), slices.Clone(e.claims), slices.Clone(e.lifeGroups)
	return e
}

// draw returns the profit, less its mean, in a future with some ratios to the forecast.
func (e *exposure) draw(source *random.Source, ratios [][]float64, withDeaths bool) float64 {
	first, later, surviving := e.rise(func(year int) float64 { return e.lifeLine.ratio(ratios, year) })
	if !withDeaths {
		return -e.inForce * e.totalWeight * later.perSum
	}
	// What the future costs the policies expected to be in force, and then the chance of who dies.
	profit := -e.inForce * e.totalWeight * (first.perSum + surviving*later.perSum)
	q := e.claimShare * (1 - surviving*(1-e.q))
	var saved perUnit // the rise in the reserve of a policy that makes no claim
	if q < 1 {
		saved = later.times(surviving / (1 - q))
	}
	for _, l := range e.lifeGroups {
		profit += l.scale * e.drawDeaths(source, l, q, saved)
	}
	return profit
}

// drawDeaths returns the profit from fewer deaths than expected, at a chance q for each
// policy in force. A death also saves what the survivors' reserves have risen by.
func (e *exposure) drawDeaths(source *random.Source, l lifeGroup, q float64, saved perUnit) float64 {
	average, all := e.claims.average().minus(saved), amounts{sums: e.totalWeight}
	if len(l.sums) == 1 {
		all.sums = float64(l.count) * l.sums[0]
	}
	profit := q * average.of(all)
	if len(e.claims) == 1 && e.inForce == 1 && l.count == 1 {
		return profit - average.of(l.pick(source, q))
	}
	gone := 1 - e.inForce
	leaving := min(gone+e.inForce*q, 1)
	for i := range source.Subset(l.count*len(l.sums), random.Spacing(leaving)) {
		policy := l.at(i / l.count)
		if gone > 0 && source.Uniform()*leaving < gone {
			profit -= q * average.of(policy)
		} else {
			profit -= e.claims.draw(source).minus(saved).of(policy)
		}
	}
	return profit
}

// pick returns the totals of policies that are each taken with some chance.
func (w weights) pick(source *random.Source, chance float64) (picked amounts) {
	spacing, again := random.Spacing(chance), *source
	picked.sums = source.SubsetSum(w.sums, spacing)
	if w.excess != nil {
		picked.excess = again.SubsetSum(w.excess, spacing) // the same draws pick the same policies
	}
	return picked
}
