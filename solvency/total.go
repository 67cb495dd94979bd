package solvency

import (
	"context"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/simulate"
)

// Total simulates idiosyncratic and trend risk together. Each scenario draws a
// future, then who dies in the year at that future's rates, and revalues the
// survivors (Della Corte, 47 plus 48). Pass the sample to [SCR] or [UnexpectedSCR].
//
// A scenario's cost follows its number of deaths. A large portfolio is gathered as in [Portfolio.Trend].
func (p Portfolio) Total(ctx context.Context, year int, trend Trend, opts simulate.Options) (*simulate.Sample, error) {
	y := &trendYear{year: year, withDeaths: true}
	if err := y.open(ctx, p, trend); err != nil {
		return nil, err
	}
	return y.sample(ctx, opts)
}

// trendYear is one year of a portfolio under a changing trend.
type trendYear struct {
	year int
	// withDeaths says that the year's deaths are drawn too, and byPart that profits will be wanted by part.
	withDeaths, byPart bool

	paths *trendPaths
	parts parts
	// means holds each part's expected profit.
	means []float64
	// Holdings are either followed one by one, or gathered into bands.
	exposures []exposure
	bands     bands

	scenarios sync.Pool // of *scenario
}

// mostUngathered is the size of the largest portfolio whose holdings are followed one by one.
const mostUngathered = 500

func (y *trendYear) open(ctx context.Context, p Portfolio, trend Trend) (err error) {
	if err := checkYear(y.year); err != nil {
		return err
	}
	if y.paths, err = trend.start(y.year); err != nil {
		return err
	}
	y.parts = p.parts()
	y.means = make([]float64, y.parts.count)
	gather := p.holdings() > mostUngathered && !trend.PolicyByPolicy
	err = sweep(ctx, p, y.year, func(h *holding, batch *exposures) error { return batch.add(y, h) }, func(batch *exposures) {
		for i := range batch.all {
			e := &batch.all[i]
			y.means[e.part] += e.mean
			y.paths.follow(&e.line, e.years)
			if gather {
				y.bands.add(y, e)
			} else {
				y.exposures = append(y.exposures, e.detached())
			}
		}
	})
	y.bands.finish()
	return check.First(err, y.paths.err)
}

// sample draws the profit of many scenarios.
func (y *trendYear) sample(ctx context.Context, opts simulate.Options) (*simulate.Sample, error) {
	mean := floats.Sum(y.means)
	return simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) {
		deviation, err := y.draw(r, nil)
		return mean + deviation, err
	})
}

// scenario is one future, with the memory that valuing it needs.
type scenario struct {
	future
	source *random.Source
	// byPart, unless it is nil, gets each part's share of the profit.
	byPart []float64

	changes, surviving []float64
}

// draw returns one scenario's profit less its mean. It also adds that to each part, unless byPart is nil.
func (y *trendYear) draw(r *simulate.Rand, byPart []float64) (deviation float64, err error) {
	s, _ := y.scenarios.Get().(*scenario)
	if s == nil {
		s = new(scenario)
	}
	defer y.scenarios.Put(s)
	if err := y.paths.draw(r, &s.future); err != nil {
		return 0, err
	}
	s.source, s.byPart = (*random.Source)(r), byPart
	for i := range y.exposures {
		e := &y.exposures[i]
		profit := e.draw(s.source, s.ratios, y.withDeaths)
		if deviation += profit; byPart != nil {
			byPart[e.part] += profit
		}
	}
	for _, band := range y.bands.all {
		deviation += band.draw(s)
	}
	return deviation, nil
}
