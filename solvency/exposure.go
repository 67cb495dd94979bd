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
	part part
	line lifeLine
	// inForce is the chance of being in force at the start of the year, and total the sum of the weights.
	inForce, total float64
	// dying is the chance of dying in the year but for lapses, and years the number that are left.
	dying float64
	years int
	// force is the yearly force of mortality in the first later year that has any.
	force float64
	// lastShare is the part of the last year of the sensitivity that is covered.
	lastShare float64

	// The rest is set only if deaths are drawn.

	mean float64
	// claiming is the share of those who die that has not lapsed before.
	claiming float64
	claims   claims
	lives    []lives
}

// lives are some policies whose deaths are drawn. Each weight stands for count of them,
// with amounts multiplied by scale.
type lives struct {
	weights
	count int
	scale float64
}

// exposures holds those of one batch, with their slices side by side.
type exposures struct {
	all           []exposure
	sensitivities sensitivity
	claims        claims
	lives         []lives
}

func (b *exposures) reset() {
	b.all, b.sensitivities, b.claims, b.lives = b.all[:0], b.sensitivities[:0], b.claims[:0], b.lives[:0]
}

// add adds the exposure of a holding to a year.
func (b *exposures) add(y *trendYear, h *holding) (err error) {
	b.all = append(b.all, exposure{part: y.parts.of(h), inForce: h.inForce(y.year), total: h.total})
	e := &b.all[len(b.all)-1]
	if y.withDeaths {
		err = b.addDeaths(e, h, y.year)
	} else {
		err = h.project(MarketConsistent, fromYear(y.year))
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
	e.setChances(h, y.year, years)
	age := h.reduced.Age + h.reduced.Now + float64(y.year-1)
	e.line, err = y.paths.locate(h.policy.Population, age, h.policy.IssuedIn)
	return err
}

func (b *exposures) addDeaths(e *exposure, h *holding, year int) error {
	s, err := h.stake(year, MarketConsistent)
	if err != nil {
		return err
	}
	firstClaim, firstLives := len(b.claims), len(b.lives)
	b.claims = append(b.claims, s.claims...)
	err = h.lives(func(count int, scale float64) { b.lives = append(b.lives, lives{h.weights(), count, scale}) })
	e.mean, e.claiming = s.mean*e.total*e.inForce, s.q
	e.claims, e.lives = b.claims[firstClaim:], b.lives[firstLives:]
	return err
}

func (e *exposure) setChances(h *holding, year int, years []projection.Year) {
	if e.dying, e.years = years[0].Q, len(years); e.dying > 0 {
		e.claiming /= e.dying
	}
	e.lastShare = h.covered(year + len(e.sensitivity) - 1)
	for i := 1; i < len(e.sensitivity) && e.force == 0; i++ {
		if force := e.sensitivity[i].force; force > 0 {
			e.force = force / h.covered(year+i)
		}
	}
}

// detached returns a copy that outlives its batch.
func (e exposure) detached() exposure {
	e.sensitivity, e.claims, e.lives = slices.Clone(e.sensitivity), slices.Clone(e.claims), slices.Clone(e.lives)
	return e
}

// draw returns the profit, less its mean, in a future with some ratios to the forecast.
func (e *exposure) draw(source *random.Source, ratios [][]float64, withDeaths bool) float64 {
	first, later, surviving := e.rise(func(year int) float64 { return e.line.ratio(ratios, year) })
	if !withDeaths {
		return -e.inForce * e.total * later.perSum
	}
	// What the future costs the policies expected to be in force, and then the chance of who dies.
	profit := -e.inForce * e.total * (first.perSum + surviving*later.perSum)
	q := e.claiming * (1 - surviving*(1-e.dying))
	var saved unit // the rise in the reserve of a policy that makes no claim
	if q < 1 {
		saved = later.times(surviving / (1 - q))
	}
	for _, l := range e.lives {
		profit += l.scale * e.drawDeaths(source, l, q, saved)
	}
	return profit
}

// drawDeaths returns the profit from fewer deaths than expected, at a chance q for each
// policy in force. A death also saves what the survivors' reserves have risen by.
func (e *exposure) drawDeaths(source *random.Source, l lives, q float64, saved unit) float64 {
	average, all := e.claims.average().minus(saved), totals{sums: e.total}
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
		policy := l.one(i / l.count)
		if gone > 0 && source.Uniform()*leaving < gone {
			profit -= q * average.of(policy)
		} else {
			profit -= e.claims.draw(source).minus(saved).of(policy)
		}
	}
	return profit
}

// pick returns the totals of policies that are each taken with some chance.
func (w weights) pick(source *random.Source, chance float64) (picked totals) {
	spacing, again := random.Spacing(chance), *source
	picked.sums = source.SubsetSum(w.sums, spacing)
	if w.excess != nil {
		picked.excess = again.SubsetSum(w.excess, spacing) // the same draws pick the same policies
	}
	return picked
}
