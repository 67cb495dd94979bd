package solvency

import (
	"context"
	"sync"
)

// trendSimulation is one year of a portfolio under a changing trend. Set the first four fields, call prepare, and
// then draw scenarios with sample.
type trendSimulation struct {
	year int
	// withDeaths says that the year's deaths are drawn too, as for Total.
	withDeaths bool
	// withTrendAlone says that each scenario also gives its profit without those deaths.
	withTrendAlone bool
	// byPart says that scenarios will be asked for each part's profit, as for Allocate.
	byPart bool

	paths      *trendPaths
	partition  partition
	meanByPart []float64 // the expected profit

	// banded says that the holdings are gathered into bands. Otherwise each has its own exposure.
	banded                 bool
	exposures              []exposure
	bands, trendAloneBands bands

	blocks sync.Pool // of *[blockSize]scenario
}

// mostUnbanded is the size of the largest portfolio whose holdings are followed one by one.
const mostUnbanded = 500

// prepare sweeps the portfolio for its exposures. Report calls the steps itself, within its own sweep.
func (sim *trendSimulation) prepare(ctx context.Context, p Portfolio, trend Trend) error {
	if err := sim.start(p, trend); err != nil {
		return err
	}
	visit := func(h *holding, batch *exposureBatch) error { return batch.add(sim, h) }
	if err := sweep(ctx, p, sim.year, visit, sim.merge); err != nil {
		return err
	}
	return sim.finish()
}

func (sim *trendSimulation) start(p Portfolio, trend Trend) (err error) {
	if err := checkYear(sim.year); err != nil {
		return err
	}
	sim.partition = p.partition()
	sim.meanByPart = make([]float64, sim.partition.count)
	sim.banded = p.holdingCount() > mostUnbanded && !trend.PolicyByPolicy
	sim.paths, err = trend.newPaths(sim.year)
	return err
}

// merge keeps the exposures of a batch or adds its members to their bands, and lays the diagonals that they need.
func (sim *trendSimulation) merge(batch *exposureBatch) {
	for i := range batch.exposures {
		e := &batch.exposures[i]
		sim.meanByPart[e.part] += e.meanProfit
		sim.paths.layDiagonals(&e.lifeLine, e.years)
		sim.exposures = append(sim.exposures, *e)
	}
	for i := range batch.members.all {
		m := &batch.members.all[i]
		sim.meanByPart[m.part] += m.meanProfit
		sim.bands.add(sim, m, sim.withDeaths)
		if sim.withTrendAlone {
			sim.trendAloneBands.add(sim, m, false)
		}
	}
}

func (sim *trendSimulation) finish() error {
	sim.bands.finish()
	sim.trendAloneBands.finish()
	return sim.paths.err
}
