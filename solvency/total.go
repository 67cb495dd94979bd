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
	y := &trendSimulation{year: year, withDeaths: true}
	if err := y.prepare(ctx, p, trend); err != nil {
		return nil, err
	}
	return y.sample(ctx, opts)
}

// trendSimulation is one year of a portfolio under a changing trend.
type trendSimulation struct {
	year int
	// withDeaths says that the year's deaths are drawn too, and byPart that profits will be wanted by part.
	withDeaths, byPart bool
	// withTrendAlone says that, beside a profit with deaths, that of the trend alone will be wanted.
	withTrendAlone bool

	paths     *trendPaths
	partition partition
	// meanByPart holds each part's expected profit.
	meanByPart []float64
	// Holdings are either followed one by one, or gathered into bands.
	banded                 bool
	exposures              []exposure
	bands, trendAloneBands bands

	blocks sync.Pool // of *[blockSize]scenario
}

// mostUngathered is the size of the largest portfolio whose holdings are followed one by one.
const mostUngathered = 500

func (y *trendSimulation) prepare(ctx context.Context, p Portfolio, trend Trend) error {
	if err := y.start(p, trend); err != nil {
		return err
	}
	visit := func(h *holding, batch *exposureBatch) error { return batch.add(y, h) }
	if err := sweep(ctx, p, y.year, visit, y.merge); err != nil {
		return err
	}
	return y.finish()
}

func (y *trendSimulation) start(p Portfolio, trend Trend) (err error) {
	if err := checkYear(y.year); err != nil {
		return err
	}
	y.partition = p.partition()
	y.meanByPart = make([]float64, y.partition.count)
	y.banded = p.holdingCount() > mostUngathered && !trend.PolicyByPolicy
	y.paths, err = trend.newPaths(y.year)
	return err
}

func (y *trendSimulation) merge(batch *exposureBatch) {
	for i := range batch.all {
		e := &batch.all[i]
		y.meanByPart[e.part] += e.meanProfit
		y.paths.layDiagonals(&e.lifeLine, e.years)
		if !y.banded {
			y.exposures = append(y.exposures, e.detached())
			continue
		}
		key := e.prepareForBand()
		y.bands.add(y, key, e, y.withDeaths)
		if y.withTrendAlone {
			y.trendAloneBands.add(y, key, e, false)
		}
	}
}

func (y *trendSimulation) finish() error {
	y.bands.finish()
	y.trendAloneBands.finish()
	return y.paths.err
}
