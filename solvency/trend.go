package solvency

import (
	"context"
	"fmt"
	"math"

	"github.com/halley/halley/internal/attrition"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

// View says how much of the future a year is taken to reveal.
type View int

// The views.
const (
	// RunOffView redraws the whole future path of mortality from the year on,
	// as Della Corte's Tables 8 and 9 do.
	RunOffView View = iota
	// OneYearView draws one more year of data, refits and revalues, which is
	// the horizon of Solvency II. It needs a [mortality.Revisable] model.
	OneYearView
)

// Trend is the source of changes in future mortality.
//
// A scenario moves each cohort's own best estimate as it moves the model: the
// force of mortality of each age and year is multiplied by the ratio of the
// scenario's to the forecast's. So the best estimate may be the model's cohort
// table, or that table scaled, closed or extended, or another table altogether.
// Ages above the model's last take the ratio of the last.
type Trend struct {
	// Model draws the futures. A [mortality.Bootstrap] includes the error in
	// the parameters.
	Model mortality.Stochastic
	// FirstYear is the calendar year of year 1. It has no default.
	FirstYear int
	// View is RunOffView by default.
	View View
}

// Trend simulates the profit of a year from a change in expected mortality:
//
//	-w (be' - be)
//
// where w is the sums expected to be in force at the end of the year, and be and
// be' are the best estimate rates then, before and after the change (Della
// Corte, 48). All cohorts share each scenario, so annuities hedge insurance.
// Pass the sample to [SCR].
func (p Portfolio) Trend(ctx context.Context, year int, trend Trend, opts simulate.Options) (*simulate.Sample, error) {
	y, err := p.openYear(year, trend)
	if err != nil {
		return nil, err
	}
	return simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) {
		ratios, err := y.paths.draw(r)
		if err != nil {
			return 0, err
		}
		profit := 0.0
		for _, e := range y.cohorts {
			profit -= e.total * e.present * (1 - e.years[0].Q) * e.years.later(ratios[e.line])
		}
		return profit, nil
	})
}

// Sampler makes a trend a [mortality.DeathSource], for run-off capital: it draws
// one future, moves every group's best estimate with it, and draws binomial deaths.
func (t Trend) Sampler(groups []mortality.Lives) (mortality.DeathSampler, error) {
	paths, err := t.start(1)
	if err != nil {
		return nil, err
	}
	if t.View != RunOffView {
		return nil, check.Invalid("Trend.View", "must be RunOffView for a source of deaths")
	}
	var all attrition.Groups
	lines := make([]int, len(groups))
	for i, g := range groups {
		q, err := g.Rates()
		if err == nil {
			lines[i], err = paths.follow(g.Age, len(q))
		}
		if err != nil {
			return nil, fmt.Errorf("group %d: %w", i, err)
		}
		all.Add(g.Count, q)
	}
	return all.Checked(func(s *random.Source, deaths [][]float64) error {
		ratios, err := paths.draw((*simulate.Rand)(s))
		if err == nil {
			all.Fill(deaths, func(group, year int, alive, q float64) float64 {
				return s.Binomial(alive, stressed(q, ratios[lines[group]][year]))
			})
		}
		return err
	}), nil
}

// later returns the rise in the reserve at the end of the first year, when each
// year's force of mortality is multiplied by its ratio.
func (o outlook) later(ratios []float64) float64 {
	return o[1:].rise(func(i int, q float64) float64 { return stressed(q, ratios[i+1]) })
}

// stressed returns q with its force of mortality multiplied by ratio.
func stressed(q, ratio float64) float64 {
	if q == 0 || q == 1 || ratio == 1 {
		return q
	}
	return -math.Expm1(ratio * math.Log1p(-q))
}

// trendPaths draws, along the diagonals that cohorts follow, the ratio of a
// scenario's force of mortality to the forecast's.
type trendPaths struct {
	Trend
	central *mortality.Surface
	years   mortality.Span
	lines   []diagonal
	byAge   map[int]int
}

// diagonal holds the forecast's force of mortality for one age in the first year.
type diagonal struct {
	age    int
	forces []float64
}

func (t Trend) start(year int) (*trendPaths, error) {
	if err := check.First(check.Usable("Trend.Model", t.Model), check.Choice("Trend.View", t.View, OneYearView)); err != nil {
		return nil, err
	}
	central := t.Model.Forecast()
	if err := central.Validate(); err != nil {
		return nil, err
	}
	if _, ok := t.Model.(mortality.Revisable); t.View == OneYearView && !ok {
		return nil, check.Invalid("Trend.Model", "has no Revise method, which OneYearView needs")
	}
	if !central.Years().Contains(t.FirstYear) {
		return nil, check.OutOfRange("Trend.FirstYear", "is %d, but the model covers %v; give the calendar year of year 1", t.FirstYear, central.Years())
	}
	first := t.FirstYear + year - 1
	return &trendPaths{Trend: t, central: central, years: mortality.Span{First: first, Last: first}, byAge: map[int]int{}}, nil
}

func (t *trendPaths) force(s *mortality.Surface, age, offset int) (float64, error) {
	age, year := min(age+offset, t.central.Ages().Last), t.years.First+offset
	q := s.Q(age, year)
	if !check.IsProbability(q) {
		return 0, check.OutOfRange("Trend.Model", "gives q = %v at age %d in %d; its surface covers ages %v and years %v", q, age, year, s.Ages(), s.Years())
	}
	return -math.Log1p(-q), nil
}

// follow returns the diagonal of a life of some age in the first year, made at
// least so many years long.
func (t *trendPaths) follow(exactAge float64, years int) (line int, err error) {
	age := int(exactAge + 0.5) // the age in the middle of the year
	if age < t.central.Ages().First {
		return 0, check.OutOfRange("Trend.Model", "covers ages %v, but the cohort is aged %v", t.central.Ages(), exactAge)
	}
	line, known := t.byAge[age]
	if !known {
		line, t.byAge[age] = len(t.lines), len(t.lines)
		t.lines = append(t.lines, diagonal{age: age})
	}
	for d := &t.lines[line]; len(d.forces) < years && err == nil; {
		var force float64
		force, err = t.force(t.central, age, len(d.forces))
		d.forces = append(d.forces, force)
	}
	t.years.Last = max(t.years.Last, t.years.First+years-1)
	return line, err
}

func (t *trendPaths) draw(r *simulate.Rand) (ratios [][]float64, err error) {
	var surface *mortality.Surface
	if model, ok := t.Model.(mortality.Revisable); ok && t.View == OneYearView {
		surface, err = model.Revise(r, t.years.First)
	} else {
		surface, err = t.Model.Simulate(r, t.years)
	}
	if err != nil {
		return nil, fmt.Errorf("Trend.Model: %w", err)
	}
	ratios = make([][]float64, len(t.lines))
	for line, d := range t.lines {
		ratios[line] = make([]float64, len(d.forces))
		for i, central := range d.forces {
			force, err := t.force(surface, d.age, i)
			if err != nil {
				return nil, err
			}
			ratios[line][i] = 1 // a forecast q of 0 or 1 says nothing about change
			if check.IsPositive(central) {
				ratios[line][i] = force / central
			}
		}
	}
	return ratios, nil
}
