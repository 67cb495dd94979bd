package lilee

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/internal/bilinear"
	"github.com/halley/halley/simulate"
)

// Bootstrap is [mortality.Bootstrap] for a Model. It resamples each population and the rest of its
// group, and pools them again. Like that one, it leaves out the error in the drifts.
type Bootstrap struct {
	model     *Model
	couplings []*bilinear.Coupling
	// resamplers has one for each term. A trend's is for the members that are not populations.
	resamplers []resampler
	// pooled holds each trend's deaths, to which its members add how far theirs lie from their centres.
	pooled [][]float64
}

// resampler draws deaths around a centre.
type resampler struct {
	centre []float64
	draw   func(s *random.Source, deaths []float64)
}

func newResampler(way mortality.Resampling, observed, fitted []float64) resampler {
	switch way {
	case mortality.AroundObserved:
		return resampler{observed, random.Around(observed, nil)}
	case mortality.AroundFitted:
		return resampler{fitted, random.Around(fitted, nil)}
	}
	return resampler{fitted, random.Reshuffle(observed, fitted, nil)}
}

// Bootstrap returns the bootstrap of a fitted model.
func (m *Model) Bootstrap(opts mortality.BootstrapOptions) (*Bootstrap, error) {
	err := check.First(m.Validate(), check.Choice("BootstrapOptions.Resampling", opts.Resampling, mortality.Residuals))
	if err != nil {
		return nil, err
	}
	b := &Bootstrap{model: m, couplings: m.couplings(), pooled: make([][]float64, len(m.terms))}
	for i, t := range m.terms {
		observed, fitted := t.deaths, m.fittedDeaths(i)
		if m.isTrend(i) {
			b.pooled[i] = fitted
			if opts.Resampling == mortality.AroundObserved {
				b.pooled[i] = observed
			}
			observed, fitted = m.othersOf(i)
		}
		b.resamplers = append(b.resamplers, newResampler(opts.Resampling, observed, fitted))
	}
	return b, nil
}

// othersOf returns the deaths of a group's members that are not populations, and those that the
// trend gives them at their own level for each age.
func (m *Model) othersOf(trend int) (observed, fitted []float64) {
	group := &m.terms[trend]
	observed, exposures := slices.Clone(group.deaths), slices.Clone(group.exposures)
	for i, t := range m.terms {
		if t.trend == trend && i != trend {
			group.add(observed, -1, t.deaths)
			group.add(exposures, -1, t.exposures)
		}
	}
	for cell, exposure := range exposures {
		observed[cell] = max(observed[cell], 0)
		if exposure <= 1e-9*group.exposures[cell] {
			observed[cell], exposures[cell] = 0, 0
		}
	}
	fitted = group.expected(exposures, group.columns, nil)
	for first := 0; first < len(fitted); first += group.columns {
		if row := fitted[first:][:group.columns]; floats.Sum(row) > 0 {
			floats.Scale(floats.Sum(observed[first:][:group.columns])/floats.Sum(row), row)
		}
	}
	return observed, fitted
}

// add adds a multiple of a member's cells, which may have later years, to those of a trend that have weight.
func (t *term) add(pooled []float64, factor float64, member []float64) {
	columns := len(member) / len(t.a)
	for cell, exposure := range t.exposures {
		if exposure > 0 {
			pooled[cell] += factor * member[cell/t.columns*columns+cell%t.columns]
		}
	}
}

// Validate requires a bootstrap made by [Model.Bootstrap].
func (b *Bootstrap) Validate() error {
	if b == nil || b.model == nil {
		return check.Unbuilt("lilee.Bootstrap", "Model.Bootstrap")
	}
	return nil
}

// resampled returns the model with its terms fitted to one resample, and still with the real deaths.
func (b *Bootstrap) resampled(s *random.Source) (*Model, error) {
	refit := *b.model
	refit.terms = slices.Clone(refit.terms)
	for i, resampler := range b.resamplers {
		t, trend := &refit.terms[i], &refit.terms[refit.terms[i].trend]
		drawn := make([]float64, len(resampler.centre))
		resampler.draw(s, drawn)
		t.deaths = drawn
		if refit.isTrend(i) {
			t.deaths = slices.Clone(b.pooled[i])
		}
		trend.add(trend.deaths, 1, floats.SubTo(make([]float64, len(drawn)), drawn, resampler.centre))
	}
	for _, t := range refit.terms {
		for cell, deaths := range t.deaths {
			t.deaths[cell] = max(deaths, 0)
		}
	}
	if err := refit.refit(b.model, b.couplings); err != nil {
		return nil, err
	}
	for i, t := range b.model.terms {
		refit.terms[i].deaths = t.deaths
	}
	return &refit, nil
}

// Refit returns the model fitted to one resample. To keep many refits, pass it to [simulate.Collect].
func (b *Bootstrap) Refit(r *simulate.Rand) (*Model, error) {
	if err := check.First(b.Validate(), check.Present("r", r)); err != nil {
		return nil, err
	}
	refit, err := b.resampled(random.Ready((*random.Source)(r)).Child())
	if err != nil {
		return nil, err
	}
	for i := range refit.terms {
		refit.terms[i].rescale(floats.Sum(refit.terms[i].b))
	}
	if err := refit.fitSeries(); err != nil {
		return nil, err
	}
	return refit, nil
}

// Sample returns the values of any figure over refits, one for each scenario. The figure is called
// from several goroutines.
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

// Populations is [Model.Populations], with each future drawn from a refit. The refit keeps each AR
// and the covariance, which the doubled noise of a resample would bias.
func (b *Bootstrap) Populations() map[string]mortality.Stochastic {
	if b.Validate() != nil {
		return nil
	}
	return b.model.populations(b)
}

// drawn returns a refit's path that is random in some years.
func (b *Bootstrap) drawn(s *random.Source, years mortality.Span) (path, error) {
	refit, err := b.resampled(s.Child())
	if err != nil {
		return path{}, err
	}
	if err := refit.refitSeries(b.model); err != nil {
		return path{}, err
	}
	return refit.drawn(s, years), nil
}
