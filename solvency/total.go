package solvency

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/simulate"
)

// Total simulates idiosyncratic and trend risk together. Each scenario draws a
// future, then who dies in the year at that future's rates, and revalues the
// survivors (Della Corte, 47 plus 48). Pass the sample to [SCR] or [UnexpectedSCR].
func (p Portfolio) Total(ctx context.Context, year int, trend Trend, opts simulate.Options) (*simulate.Sample, error) {
	y, err := p.openYear(ctx, year, trend, true)
	if err != nil {
		return nil, err
	}
	return y.sample(ctx, opts)
}

// trendYear is one year of a portfolio under a changing trend.
type trendYear struct {
	paths *trendPaths
	parts parts
	// withDeaths says that the year's deaths are drawn too. Then means holds each part's expected profit.
	withDeaths bool
	means      []float64
	exposures  []exposure
}

// exposure is a holding's stake in a year and those after it.
type exposure struct {
	sensitivity
	part part
	line lifeLine
	// inForce is the chance of being in force at the start of the year, and total the sum of the weights.
	inForce, total float64
	first          projection.Year
	years          int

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

func (p Portfolio) openYear(ctx context.Context, year int, trend Trend, withDeaths bool) (*trendYear, error) {
	if err := checkYear(year); err != nil {
		return nil, err
	}
	paths, err := trend.start(year)
	if err != nil {
		return nil, err
	}
	y := &trendYear{paths: paths, parts: p.parts(), withDeaths: withDeaths}
	y.means = make([]float64, y.parts.count)
	err = sweep(ctx, p, year, func(h *holding, batch *[]exposure) error {
		e, err := y.expose(h, year)
		*batch = append(*batch, e)
		return err
	}, func(batch *[]exposure) {
		for _, e := range *batch {
			y.means[e.part] += e.mean
			paths.follow(&e.line, e.years)
			y.exposures = append(y.exposures, e)
		}
	})
	return y, check.First(err, paths.err)
}

func (y *trendYear) expose(h *holding, year int) (e exposure, err error) {
	e = exposure{part: y.parts.of(h), inForce: h.inForce(year), total: h.total}
	if y.withDeaths {
		err = e.setDeaths(h, year)
	} else {
		err = h.project(MarketConsistent, fromYear(year))
	}
	if err != nil {
		return e, err
	}
	years, excess, err := h.years(math.MaxInt)
	if err != nil {
		return e, err
	}
	e.set(years, excess)
	e.first, e.years = years[0], len(years)
	if e.first.Q > 0 {
		e.claiming /= e.first.Q
	}
	e.line, err = y.paths.locate(h.policy.Population, h.reduced.Age+h.reduced.Now+float64(year-1), h.policy.IssuedIn)
	return e, err
}

func (e *exposure) setDeaths(h *holding, year int) error {
	s, err := h.stake(year, MarketConsistent)
	if err != nil {
		return err
	}
	e.mean, e.claiming, e.claims = s.mean*e.total*e.inForce, s.q, s.claims.times(1)
	return h.lives(func(count int, scale float64) { e.lives = append(e.lives, lives{h.weights(), count, scale}) })
}

// sample draws the profit of many scenarios.
func (y *trendYear) sample(ctx context.Context, opts simulate.Options) (*simulate.Sample, error) {
	mean := floats.Sum(y.means)
	return simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) {
		deviations := make([]float64, y.parts.count)
		err := y.draw(r, deviations)
		return mean + floats.Sum(deviations), err
	})
}

// draw adds one scenario's profit, less its mean, to each part.
func (y *trendYear) draw(r *simulate.Rand, deviations []float64) error {
	ratios, err := y.paths.draw(r)
	if err != nil {
		return err
	}
	for i := range y.exposures {
		e := &y.exposures[i]
		first, later, surviving := e.rise(func(year int) float64 { return e.line.ratio(ratios, year) })
		if !y.withDeaths {
			deviations[e.part] -= e.inForce * e.total * later.perSum
			continue
		}
		// What the future costs the policies expected to be in force, and then the chance of who dies.
		deviations[e.part] -= e.inForce * e.total * (first.perSum + surviving*later.perSum)
		q := e.claiming * (1 - surviving*(1-e.first.Q))
		var saved unit // the rise in the reserve of a policy that makes no claim
		if q < 1 {
			saved = later.times(surviving / (1 - q))
		}
		for _, l := range e.lives {
			deviations[e.part] += l.scale * e.drawDeaths((*random.Source)(r), l, q, saved)
		}
	}
	return nil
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
