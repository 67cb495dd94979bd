package mortality

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/simulate"
)

// derive returns a stochastic model whose forecast and futures are those of another, changed.
// It is [Revisable] if that one is.
func derive(m Stochastic, change func(*Surface) (*Surface, error)) (Stochastic, error) {
	if err := check.Usable("model", m); err != nil {
		return nil, err
	}
	forecast, err := change(m.Forecast())
	if err != nil {
		return nil, err
	}
	derived := derivedModel{m, change, forecast}
	if revisable, ok := m.(Revisable); ok {
		return derivedRevisable{derived, revisable}, nil
	}
	return derived, nil
}

type derivedModel struct {
	original Stochastic
	change   func(*Surface) (*Surface, error)
	forecast *Surface
}

func (m derivedModel) Forecast() *Surface { return m.forecast }

// Years returns the years that the original was fitted to.
func (m derivedModel) Years() Span { return fittedYears(m.original) }

func (m derivedModel) Simulate(r *simulate.Rand, years Span) (*Surface, error) {
	return m.changed(m.original.Simulate(r, years))
}

func (m derivedModel) changed(future *Surface, err error) (*Surface, error) {
	if err != nil {
		return nil, err
	}
	return m.change(future)
}

type derivedRevisable struct {
	derivedModel
	revisable Revisable
}

func (m derivedRevisable) Revise(r *simulate.Rand, year int) (*Surface, error) {
	return m.changed(m.revisable.Revise(r, year))
}
