package gapc

import (
	"context"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/gapc/internal/apc"
	"github.com/halley/halley/simulate"
)

// Bootstrap is [mortality.Bootstrap] for a Model. Under the Logit link it
// resamples binomial deaths. Like that one, it leaves out the error in the drift.
type Bootstrap struct {
	model *Model
	draw  func(s *random.Source, deaths []float64)
}

// Bootstrap returns the bootstrap of a fitted model.
func (m *Model) Bootstrap(opts mortality.BootstrapOptions) (*Bootstrap, error) {
	err := check.First(m.Validate(), check.Choice("BootstrapOptions.Resampling", opts.Resampling, mortality.Residuals))
	if err != nil {
		return nil, err
	}
	var trials []float64 // nil for Poisson deaths
	if m.grid.Logit {
		trials = m.grid.Exposures
	}
	means := make([]float64, len(m.weights))
	for i, w := range m.weights {
		if w > 0 {
			means[i], _ = m.fitted(i)
		}
	}
	switch opts.Resampling {
	case mortality.AroundObserved:
		return &Bootstrap{m, random.Around(m.grid.Counts, trials)}, nil
	case mortality.AroundFitted:
		return &Bootstrap{m, random.Around(means, trials)}, nil
	default:
		return &Bootstrap{m, random.Reshuffle(m.grid.Counts, means, trials)}, nil
	}
}

// Validate requires a bootstrap made by [Model.Bootstrap].
func (b *Bootstrap) Validate() error {
	if b == nil || b.model == nil {
		return check.Unbuilt("gapc.Bootstrap", "Model.Bootstrap")
	}
	return nil
}

// Refit returns the model fitted to one resample. To keep many refits, pass it
// to [simulate.Collect].
func (b *Bootstrap) Refit(r *simulate.Rand) (*Model, error) { return b.refit(r, false) }

func (b *Bootstrap) refit(r *simulate.Rand, keepsAR bool) (*Model, error) {
	if err := check.First(b.Validate(), check.Present("r", r)); err != nil {
		return nil, err
	}
	refit := *b.model
	refit.keepsAR = keepsAR
	refit.terms = refit.terms.Clone()
	refit.grid.Counts = make([]float64, len(refit.weights))
	b.draw(source(r).Child(), refit.grid.Counts)
	if err := refit.refit(); err != nil {
		return nil, err
	}
	refit.grid.Counts = b.model.grid.Counts
	return &refit, nil
}

// Sample returns the values of any figure over refits, one for each scenario;
// [simulate.Sample.Interval] then gives its interval. The figure is called from
// several goroutines. For a forecast's process risk too, use [mortality.SampleFutures].
func (b *Bootstrap) Sample(
	ctx context.Context, opts simulate.Options, figure func(refit *Model, r *simulate.Rand) (float64, error),
) (*simulate.Sample, error) {
	if err := check.First(b.Validate(), check.Present("figure", figure)); err != nil {
		return nil, err
	}
	return simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) {
		refit, err := b.Refit(r)
		if err != nil {
			return 0, err
		}
		return figure(refit, r)
	})
}

// Years returns the years that the model was fitted to.
func (b *Bootstrap) Years() mortality.Span {
	if b == nil {
		return mortality.Span{Last: -1}
	}
	return b.model.Years()
}

// Forecast returns the forecast of the model fitted to the real data.
func (b *Bootstrap) Forecast() *mortality.Surface {
	if b == nil {
		return nil
	}
	return b.model.Forecast()
}

// Simulate refits the model and draws one future from the refit. The cohort index
// keeps its autocorrelation, whose estimate from a resample is biased.
func (b *Bootstrap) Simulate(r *simulate.Rand, years mortality.Span) (*mortality.Surface, error) {
	terms, err := b.drawn(r, years)
	if err != nil {
		return nil, err
	}
	return b.model.surface(terms, years.Last)
}

// Revise is [Model.Revise] with the new year's deaths drawn from a refit.
func (b *Bootstrap) Revise(r *simulate.Rand, year int) (*mortality.Surface, error) {
	terms, err := b.drawn(r, mortality.Span{First: year, Last: year})
	if err != nil {
		return nil, err
	}
	return b.model.revised(year, terms, b.model.deathsFrom(source(r)))
}

// drawn returns the terms of a refit's future.
func (b *Bootstrap) drawn(r *simulate.Rand, years mortality.Span) (apc.Terms, error) {
	refit, err := b.refit(r, true)
	if err != nil {
		return apc.Terms{}, err
	}
	s, err := refit.sourceFor(r, years)
	if err != nil {
		return apc.Terms{}, err
	}
	return refit.drawn(s, years), nil
}
