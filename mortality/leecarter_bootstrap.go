package mortality

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/timeseries"
	"github.com/halley/halley/mortality/internal/bilinear"
	"github.com/halley/halley/simulate"
)

// Resampling says how a bootstrap draws new deaths.
type Resampling int

// The resamplings.
const (
	// AroundObserved draws Poisson deaths with the observed deaths as mean.
	AroundObserved Resampling = iota
	// AroundFitted draws Poisson deaths with the fitted deaths as mean.
	AroundFitted
	// Residuals draws each cell's deviance residual from those of the fit, which
	// keeps any scatter beyond the Poisson's (Koissi, Shapiro and Högnäs, 2006).
	Residuals
)

// BootstrapOptions says how to resample.
type BootstrapOptions struct {
	// Resampling is AroundObserved by default.
	Resampling Resampling
}

// Bootstrap measures the error in a Lee-Carter model's parameters, by refitting
// it to resampled deaths (Della Corte, The demographic risk assessment, 4.3.1).
// It stores no refits: each scenario makes its own.
//
// It is [Revisable]. Its futures hold process risk and the error in a, b and k, but not
// the error in the drift, which is the larger: resampling deaths hardly moves the
// index. Fit the model with LeeCarterOptions.UncertainDrift to include that.
type Bootstrap struct {
	model *LeeCarter
	// draw fills in the deaths of one resample.
	draw     func(s *random.Source, deaths []float64)
	coupling *bilinear.Coupling
}

// Bootstrap returns the bootstrap of a fitted model.
func (m *LeeCarter) Bootstrap(opts BootstrapOptions) (*Bootstrap, error) {
	if err := check.First(
		m.checkHasData(),
		check.Choice("BootstrapOptions.Resampling", opts.Resampling, Residuals),
	); err != nil {
		return nil, err
	}
	b := &Bootstrap{model: m, coupling: m.coupling(m.data.usable, slices.Concat(m.a, m.b, m.k))}
	observed := m.data.usable.deaths
	switch opts.Resampling {
	case AroundObserved:
		b.draw = random.Around(observed, nil)
	case AroundFitted:
		b.draw = random.Around(m.fittedDeaths(), nil)
	default:
		b.draw = random.Reshuffle(observed, m.fittedDeaths(), nil)
	}
	return b, nil
}

// Validate requires a bootstrap made by [LeeCarter.Bootstrap].
func (b *Bootstrap) Validate() error {
	if b == nil || b.model == nil {
		return check.Unbuilt("mortality.Bootstrap", "LeeCarter.Bootstrap")
	}
	return nil
}

// Refit returns the model fitted to one resample. An observed jump-off stays
// that of the real data. To keep many refits, pass it to [simulate.Collect].
func (b *Bootstrap) Refit(r *simulate.Rand) (*LeeCarter, error) {
	if err := check.First(b.Validate(), check.Present("r", r)); err != nil {
		return nil, err
	}
	space := workspaces.Get().(*workspace)
	defer workspaces.Put(space)
	cells := len(b.model.data.usable.deaths)
	space.cells.deaths = slices.Grow(space.cells.deaths[:0], cells)[:cells]
	b.draw(source(r).Child(), space.cells.deaths)

	refit := *b.model
	refit.lastRevision = new(atomic.Pointer[revision])
	start := warmStart{slices.Concat(refit.a, refit.b, refit.k), b.coupling}
	if err := refit.estimate(space, grid{space.cells.deaths, refit.data.usable.exposures}, start); err != nil {
		return nil, err
	}
	if err := refit.setJumpOff(); err != nil {
		return nil, err
	}
	return &refit, nil
}

// Sample returns the values of any figure over refits, one for each scenario;
// [simulate.Sample.Interval] then gives its interval. The figure is called from
// several goroutines. For a forecast that is a small part of its uncertainty: use
// [SampleFutures], and LeeCarterOptions.UncertainDrift, for all of it.
func (b *Bootstrap) Sample(
	ctx context.Context,
	opts simulate.Options,
	figure func(refit *LeeCarter, r *simulate.Rand) (float64, error),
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
func (b *Bootstrap) Years() Span {
	if b == nil {
		return Span{0, -1}
	}
	return b.model.Years()
}

// Forecast returns the forecast of the model fitted to the real data.
func (b *Bootstrap) Forecast() *Surface {
	if b == nil {
		return nil
	}
	return b.model.Forecast()
}

// Simulate refits the model and draws one future from the refit.
func (b *Bootstrap) Simulate(r *simulate.Rand, years Span) (*Surface, error) {
	refit, err := b.Refit(r)
	if err != nil {
		return nil, err
	}
	return refit.Simulate(r, years)
}

// Revise is [LeeCarter.Revise] with the new year's deaths drawn from a refit.
func (b *Bootstrap) Revise(r *simulate.Rand, year int) (*Surface, error) {
	refit, err := b.Refit(r)
	if err != nil {
		return nil, err
	}
	if refit.opts.Index == ARIMA011 {
		// A resample has twice the noise of the data, which biases its moving average.
		refit.walk = timeseries.FitDrift(refit.observedIndex(), refit.weighting, b.model.walk.MA)
		refit.walk.UncertainDrift = refit.opts.UncertainDrift
	}
	return b.model.reviseWith(refit, r, year)
}
