package solvency

import (
	"context"
	"sync"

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
	// alsoAlone says that, beside a profit with deaths, that of the trend alone will be wanted.
	alsoAlone bool

	paths *trendPaths
	parts parts
	// means holds each part's expected profit.
	means []float64
	// Holdings are either followed one by one, or gathered into bands.
	gathers           bool
	exposures         []exposure
	bands, aloneBands bands

	blocks sync.Pool // of *[blockSize]scenario
}

// mostUngathered is the size of the largest portfolio whose holdings are followed one by one.
const mostUngathered = 500

func (y *trendYear) open(ctx context.Context, p Portfolio, trend Trend) error {
	if err := y.start(p, trend); err != nil {
		return err
	}
	visit := func(h *holding, batch *exposures) error { return batch.add(y, h) }
	if err := sweep(ctx, p, y.year, visit, y.merge); err != nil {
		return err
	}
	return y.finish()
}

func (y *trendYear) start(p Portfolio, trend Trend) (err error) {
	if err := checkYear(y.year); err != nil {
		return err
	}
	y.parts = p.parts()
	y.means = make([]float64, y.parts.count)
	y.gathers = p.holdings() > mostUngathered && !trend.PolicyByPolicy
	y.paths, err = trend.start(y.year)
	return err
}

func (y *trendYear) merge(batch *exposures) {
	for i := range batch.all {
		e := &batch.all[i]
		y.means[e.part] += e.mean
		y.paths.follow(&e.line, e.years)
		if !y.gathers {
			y.exposures = append(y.exposures, e.detached())
			continue
		}
		key := e.prepareForBand()
		y.bands.add(y, key, e, y.withDeaths)
		if y.alsoAlone {
			y.aloneBands.add(y, key, e, false)
		}
	}
}

func (y *trendYear) finish() error {
	y.bands.finish()
	y.aloneBands.finish()
	return y.paths.err
}
