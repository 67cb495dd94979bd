package solvency

import (
	"context"

	"github.com/halley/halley/simulate"
)

// Total simulates idiosyncratic and trend risk together. Each scenario draws a
// future, then who dies in the year at that future's rates, and revalues the
// survivors (Della Corte, 47 plus 48). Pass the sample to [SCR] or [UnexpectedSCR].
//
// A scenario's cost follows its number of deaths. A large portfolio is gathered as in [Portfolio.Trend].
func (p Portfolio) Total(ctx context.Context, year int, trend Trend, opts simulate.Options) (*simulate.Sample, error) {
	sim := &trendSimulation{year: year, withDeaths: true}
	if err := sim.prepare(ctx, p, trend); err != nil {
		return nil, err
	}
	return sim.sample(ctx, opts)
}
