package solvency

import (
	"cmp"
	"context"
	"fmt"

	"github.com/halley/halley/internal/attrition"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

// View says how much of the future a year is taken to reveal.
type View int

// The views. Their figures can differ several times over, so none is a default.
const (
	// RunOffView redraws the whole future path of mortality from the year on.
	RunOffView View = iota + 1
	// OneYearView draws one more year of data, refits and revalues, which is
	// the horizon of Solvency II. It needs a [mortality.Revisable] model.
	OneYearView
	// DeferredRunOffView is RunOffView with the year itself on its central path, and
	// the noise starting in the next. That is the timing of Della Corte's section 5.3
	// and Tables 8 and 9. It leaves out the year's own shock, so it is the lower.
	DeferredRunOffView
)

// Trend is the source of changes in future mortality.
//
// A scenario moves each cohort's own best estimate as it moves the model: the
// force of mortality of each age and year is multiplied by the ratio of the
// scenario's to the forecast's. So the best estimate may be the model's cohort
// table, or that table scaled, closed or extended, or another table altogether.
// A life between two whole ages takes their ratios in proportion, and ages above the
// model's last take the ratio of the last.
type Trend struct {
	// Model draws the futures. For the error in the drift, which is the main error in
	// the parameters, fit it with UncertainDrift. A [mortality.Bootstrap] adds only the others.
	Model mortality.Stochastic
	// Models, in place of Model, has one for each Cohort.Population, such as each sex.
	// The populations of one Li-Lee model are joined as it says. Separate models get the
	// same shocks, so the library's move together, unless there is a Correlation.
	Models map[string]mortality.Stochastic
	// Correlation, if set, is that between the shocks of separate Models, and between the errors
	// of their drifts. [mortality.FitCorrelation] estimates it. A model of your own gets its
	// shocks from [simulate.Rand.Normal].
	Correlation *mortality.Correlation `json:",omitempty"`
	// Independence is the share of scenarios in which Models draw their own shocks.
	//
	// Deprecated: use Correlation. This is a mixture, whose independent scenarios fill the tail:
	// at 0.1, a hedged book can need twice the capital that a correlation of 0.9 asks for.
	Independence float64
	// FirstYear is the calendar year of year 1. It has no default.
	FirstYear int
	// View has no default. A source of deaths needs none.
	View View
	// PolicyByPolicy keeps a large portfolio from being gathered; see [Portfolio.Trend]. Each
	// scenario then takes time for every policy.
	PolicyByPolicy bool `json:",omitempty"`
}

// Trend simulates the profit of a year from a change in expected mortality:
//
//	-w (be' - be)
//
// where w is the sums expected to be in force at the end of the year, and be and
// be' are the best estimate rates then, before and after the change (Della
// Corte, 48). All cohorts share each scenario, so annuities hedge insurance.
// Pass the sample to [SCR].
//
// Beyond 500 cohorts or listed policies, those of one population, whole age and about the same
// mortality are gathered, so that a scenario costs the same however many there are. The part of
// the profit that is linear in the change of mortality stays exact. docs/solvency.md gives
// the error in the SCR, which is far below 0.5%.
func (p Portfolio) Trend(ctx context.Context, year int, trend Trend, opts simulate.Options) (*simulate.Sample, error) {
	sim := &trendSimulation{year: year}
	if err := sim.prepare(ctx, p, trend); err != nil {
		return nil, err
	}
	return sim.sample(ctx, opts)
}

// Sampler makes a trend a [mortality.DeathSource], for run-off capital: it draws
// one future, moves every group's best estimate with it, and draws binomial deaths.
func (t Trend) Sampler(groups []mortality.Lives) (mortality.DeathSampler, error) {
	t.View = cmp.Or(t.View, RunOffView)
	if t.View != RunOffView {
		return nil, check.Invalid("Trend.View", "must be RunOffView for a source of deaths")
	}
	paths, err := t.newPaths(1)
	if err != nil {
		return nil, err
	}
	var all attrition.Groups
	lines := make([]lifeLine, len(groups))
	for i, g := range groups {
		q, err := g.Rates()
		if err == nil {
			lines[i], err = paths.addLives(g, len(q))
		}
		if err != nil {
			return nil, fmt.Errorf("group %d: %w", i, err)
		}
		all.Add(g.Count, q)
	}
	return all.Checked(func(s *random.Source, deaths [][]float64) error {
		var drawn future
		if err := paths.draw((*simulate.Rand)(s), &drawn); err != nil {
			return err
		}
		all.Fill(deaths, func(group, year int, alive, q float64) float64 {
			return s.Binomial(alive, scaledQ(q, lines[group].ratio(drawn.ratios, year)))
		})
		return nil
	}), nil
}
