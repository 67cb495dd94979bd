package mortality

import (
	"context"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/simulate"
)

// Stochastic is a model of future mortality that can draw random futures. It is
// all that trend risk, run-off capital and the charts know of a fitted model.
type Stochastic interface {
	// Forecast returns the central surface: the best estimate.
	Forecast() *Surface
	// Simulate returns one future, which is random in the given years, follows
	// the central path before them and ends with them. The years lie after the data.
	Simulate(r *simulate.Rand, years Span) (*Surface, error)
}

// Revisable is a Stochastic model that can also say how one more year of data
// might change its forecast, which the one-year view of trend risk needs.
type Revisable interface {
	Stochastic
	// Revise draws the deaths of a year after the data, those of any years
	// between being as expected, refits, and returns the new central surface.
	Revise(r *simulate.Rand, year int) (*Surface, error)
}

// SampleFutures returns the values of a figure, such as a life expectancy or an annuity,
// on futures that are random in the given years. [simulate.Sample.Interval] then gives
// its prediction interval. That includes the error in the drift only if the model was fitted
// with UncertainDrift, and in its other parameters only if it is a [Bootstrap]. The figure is called
// from several goroutines.
func SampleFutures(
	ctx context.Context,
	model Stochastic,
	years Span,
	opts simulate.Options,
	figure func(*Surface) (float64, error),
) (*simulate.Sample, error) {
	if err := check.First(check.Usable("model", model), check.Present("figure", figure)); err != nil {
		return nil, err
	}
	return simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) {
		future, err := model.Simulate(r, years)
		if err != nil {
			return 0, err
		}
		return figure(future)
	})
}

// fittedYears returns the years that a model was fitted to, or an empty span if it does not say.
func fittedYears(m Stochastic) Span {
	if fitted, ok := m.(interface{ Years() Span }); ok {
		return fitted.Years()
	}
	return Span{0, -1}
}

// source returns the generator behind r.
func source(r *simulate.Rand) *random.Source { return random.Ready((*random.Source)(r)) }
