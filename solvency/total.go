package solvency

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/simulate"
)

// trendYear is one year of a portfolio under a changing trend.
type trendYear struct {
	paths   *trendPaths
	cohorts []exposure
}

// exposure is a cohort's stake in a year and those after it.
type exposure struct {
	*book
	index         int
	present, mean float64 // the chance of being in force, and the expected profit
	years, dearer outlook
	claims        claims
	line          lifeLine
}

// openYear prepares a year. What its deaths cost is worked out only if they are to be drawn.
func (p Portfolio) openYear(ctx context.Context, year int, trend Trend, withDeaths bool) (y trendYear, err error) {
	if err := checkYear(year); err != nil {
		return y, err
	}
	if y.paths, err = trend.start(year); err != nil {
		return y, err
	}
	err = p.runningUntil(ctx, year, func(i int, b *book) error {
		e := exposure{book: b, index: i, present: b.inForce(year)}
		var err error
		if e.years, e.dearer, err = measure(b, func(b *book) (outlook, error) { return b.outlook(year) }); err == nil && withDeaths {
			err = e.costDeaths(year)
		}
		if err == nil {
			e.line, err = y.paths.follow(b.Population, b.age+float64(year-1), len(e.years))
		}
		y.cohorts = append(y.cohorts, e)
		return err
	})
	return y, err
}

func (e *exposure) costDeaths(year int) (err error) {
	s, stakeErr := e.stake(year, MarketConsistent)
	e.mean = s.mean * e.total * e.present
	e.claims, err = e.book.claims(e.BestEstimate, year, unitOf(e.years[0].SumAtRisk, e.dearer[0].SumAtRisk))
	return check.First(stakeErr, err)
}

// sample draws the profit of many scenarios.
func (y trendYear) sample(ctx context.Context, opts simulate.Options) (*simulate.Sample, error) {
	return simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) { return y.draw(r, nil) })
}

// draw returns one scenario's profit, and gives visit each cohort's, less its mean.
func (y trendYear) draw(r *simulate.Rand, visit func(cohort int, deviation float64)) (float64, error) {
	ratios, err := y.paths.draw(r)
	if err != nil {
		return 0, err
	}
	profit, source := 0.0, (*random.Source)(r)
	var own []float64
	for _, e := range y.cohorts {
		own = e.line.blend(ratios, own)
		first, rise := e.years[0], e.years.later(own)
		q, revalued := first.changed(stressed(first.open(), own[0])), unit{perSum: rise}
		if e.excess != nil {
			revalued = unitOf(rise, e.dearer.later(own))
		}
		// What the future costs the policies expected to be in force, and then the chance of who dies.
		deviation := e.present * e.total * (first.SumAtRisk*(first.Q-q) - (1-q)*rise)
		deviation += e.drawDeaths(source, q, revalued)
		if profit += e.mean + deviation; visit != nil {
			visit(e.index, deviation)
		}
	}
	return profit, nil
}

// drawDeaths returns the profit from fewer deaths than expected, at a chance q for each
// policy in force. A death also saves what the survivors' reserves have risen by.
func (e *exposure) drawDeaths(source *random.Source, q float64, rise unit) float64 {
	average := e.claims.average().plus(rise.times(-1))
	profit := q * average.of(totals{sums: e.total})
	if len(e.claims) == 1 && e.present == 1 {
		return profit - average.of(e.pick(source, q))
	}
	gone := 1 - e.present
	leaving := min(gone+e.present*q, 1)
	for i := range source.Subset(len(e.Sums), random.Spacing(leaving)) {
		if gone > 0 && source.Uniform()*leaving < gone {
			profit -= q * average.of(e.one(i))
		} else {
			profit -= e.claims.draw(source).of(e.one(i)) - rise.of(e.one(i))
		}
	}
	return profit
}

// pick returns the totals of policies that are each taken with some chance.
func (b *book) pick(source *random.Source, chance float64) (picked totals) {
	spacing, again := random.Spacing(chance), *source
	if picked.sums = source.SubsetSum(b.Sums, spacing); b.excess != nil {
		picked.excess = again.SubsetSum(b.excess, spacing) // the same draws pick the same policies
	}
	return picked
}

// Total simulates idiosyncratic and trend risk together. Each scenario draws a
// future, then who dies in the year at that future's rates, and revalues the
// survivors (Della Corte, 47 plus 48). Pass the sample to [SCR].
func (p Portfolio) Total(ctx context.Context, year int, trend Trend, opts simulate.Options) (*simulate.Sample, error) {
	y, err := p.openYear(ctx, year, trend, true)
	if err != nil {
		return nil, err
	}
	return y.sample(ctx, opts)
}

// Allocation is a capital requirement with each cohort's share of it.
type Allocation struct {
	SCR simulate.Estimate
	// Shares add up to the SCR. A cohort that hedges the others has a negative
	// one. Any standard errors are to the first order.
	Shares []simulate.Estimate
}

// Allocate divides the SCR of [Portfolio.Total] among the cohorts. Each bears
// its own mean, and the rest in proportion to what it loses in the scenarios at
// or beyond the SCR.
func (p Portfolio) Allocate(ctx context.Context, year int, trend Trend, level float64, opts simulate.Options) (Allocation, error) {
	y, err := p.openYear(ctx, year, trend, true)
	if err := check.First(err, check.Level("level", level)); err != nil {
		return Allocation{}, err
	}
	opts.Tail = 0 // the worst scenarios are found again by their position
	sample, err := y.sample(ctx, opts)
	if err != nil {
		return Allocation{}, err
	}
	scr, err := SCR(sample, level)
	if err != nil {
		return Allocation{}, err
	}
	// Sums over the tail of each cohort's deviation d and of the total D.
	sums, squares, cross, one := make([]float64, len(p)), make([]float64, len(p)), make([]float64, len(p)), make([]float64, len(p))
	var total, totalSquares float64
	for i, profit := range sample.Values() {
		if profit > -scr.Value {
			continue
		}
		if _, err := y.draw(simulate.NewRand(opts.Seed, opts.First+i), func(cohort int, d float64) { one[cohort] = d }); err != nil || ctx.Err() != nil {
			return Allocation{}, check.First(err, ctx.Err())
		}
		all := floats.Sum(one)
		for c, d := range one {
			sums[c], squares[c], cross[c] = sums[c]+d, squares[c]+d*d, cross[c]+d*all
		}
		total, totalSquares = total+all, totalSquares+all*all
	}
	a, unexpected := Allocation{scr, make([]simulate.Estimate, len(p))}, scr.Value
	for _, e := range y.cohorts {
		unexpected += e.mean
	}
	for _, e := range y.cohorts {
		value, stdErr := -e.mean, 0.0
		if share := sums[e.index] / total; total != 0 && share != 0 {
			shareErr := math.Sqrt(max(squares[e.index]-2*share*cross[e.index]+share*share*totalSquares, 0)) / total
			value, stdErr = value+share*unexpected, math.Hypot(shareErr*unexpected, share*scr.StdErr)
		}
		if _, err := check.Result("share of the SCR", value+stdErr); err != nil {
			return Allocation{}, err
		}
		a.Shares[e.index] = simulate.Estimate{Value: value, StdErr: stdErr, Low: value - random.Normal975*stdErr, High: value + random.Normal975*stdErr}
	}
	return a, nil
}
