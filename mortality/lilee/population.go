package lilee

import (
	"maps"
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

// Population is one population of a [Model]. It is [mortality.Revisable], so it can be closed,
// back-tested and drawn like any other stochastic model.
type Population struct {
	model *Model
	term  int
	// bootstrap, if set, draws the futures.
	bootstrap *Bootstrap
}

// Population returns one by its name.
func (m *Model) Population(name string) (*Population, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	all := m.Populations()
	if all[name] == nil {
		return nil, check.Invalid("name", "is %q, but the model has the populations %q", name, slices.Sorted(maps.Keys(all)))
	}
	return all[name].(*Population), nil
}

// Populations returns each [Population] by its name, as solvency.Trend.Models takes them. There
// they share each future, with the model's correlations.
func (m *Model) Populations() map[string]mortality.Stochastic {
	if m.Validate() != nil {
		return nil
	}
	return m.populations(nil)
}

func (m *Model) populations(b *Bootstrap) map[string]mortality.Stochastic {
	all := map[string]mortality.Stochastic{}
	for i, t := range m.terms {
		if !m.isTrend(i) {
			all[t.name] = &Population{m, i, b}
		}
	}
	return all
}

// Validate requires a population of a fitted model.
func (p *Population) Validate() error {
	if p == nil || p.model == nil {
		return check.Unbuilt("lilee.Population", "Model.Population")
	}
	return nil
}

// Ages returns the ages of the model.
func (p *Population) Ages() mortality.Span {
	if p.Validate() != nil {
		return mortality.Span{Last: -1}
	}
	return p.model.Ages()
}

// Years returns the years of the population's data that were fitted.
func (p *Population) Years() mortality.Span {
	if p.Validate() != nil {
		return mortality.Span{Last: -1}
	}
	first := p.model.years.First
	return mortality.Span{First: first, Last: first + p.model.terms[p.term].columns - 1}
}

// Terms returns the trend of the population's group, and its deviation from that.
func (p *Population) Terms() (common, deviation Term) {
	if p.Validate() != nil {
		return Term{}, Term{}
	}
	return p.model.exported(p.model.terms[p.term].trend), p.model.exported(p.term)
}

// Statistics returns the Poisson likelihood and deviance of the population's deaths. Its number of
// parameters is that of the deviation alone.
func (p *Population) Statistics() mortality.Statistics {
	if p.Validate() != nil {
		return mortality.Statistics{}
	}
	return p.model.statistics(p.term)
}

// Residual returns the deviance residual of a cell. It is NaN for one that carries no weight.
func (p *Population) Residual(age, year int) float64 {
	if !p.Ages().Contains(age) || !p.Years().Contains(year) {
		return math.NaN()
	}
	own := &p.model.terms[p.term]
	trend := &p.model.terms[own.trend]
	row, column := p.model.row(age), year-p.model.years.First
	cell := row*own.columns + column
	if own.exposures[cell] == 0 {
		return math.NaN()
	}
	force := math.Exp(trend.a[row] + trend.b[row]*trend.filledIndex()[column] + own.a[row] + own.b[row]*own.k[column])
	return random.Residual(own.deaths[cell], own.exposures[cell]*force, 0)
}

// Forecast returns the population's part of [Model.Forecast].
func (p *Population) Forecast() *mortality.Surface {
	if p.Validate() != nil {
		return nil
	}
	return p.model.central().surface(p.term)
}

// Simulate returns the population's part of [Model.Simulate].
func (p *Population) Simulate(r *simulate.Rand, years mortality.Span) (*mortality.Surface, error) {
	return p.draw(r, years, false)
}

// Revise returns the population's part of [Model.Revise].
func (p *Population) Revise(r *simulate.Rand, year int) (*mortality.Surface, error) {
	return p.draw(r, mortality.Span{First: year, Last: year}, true)
}

// request is what the populations of a model ask for together.
type request struct {
	model     *Model
	bootstrap *Bootstrap
	years     mortality.Span
	revises   bool
}

// answer is the path that was drawn for a request, which its populations share.
type answer struct {
	path path
	err  error
}

func (p *Population) draw(r *simulate.Rand, years mortality.Span, revises bool) (*mortality.Surface, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	s, err := p.model.sourceFor(r, years)
	if err != nil {
		return nil, err
	}
	asked := request{p.model, p.bootstrap, years, revises}
	drawn, clash := random.Together(s, asked, func() answer { return asked.answer(s) })
	if clash {
		const problem = "is set, but populations of one Li-Lee model have their own; leave it and Independence unset"
		return nil, check.Invalid("Trend.Correlation", problem)
	}
	if drawn.err != nil {
		return nil, drawn.err
	}
	return drawn.path.surface(p.term), nil
}

func (r request) answer(s *random.Source) (a answer) {
	if r.bootstrap == nil {
		a.path = r.model.drawn(s, r.years)
	} else {
		a.path, a.err = r.bootstrap.drawn(s, r.years)
	}
	if a.err == nil && r.revises {
		a.path, a.err = r.model.revised(a.path, s.Poisson)
	}
	return a
}
