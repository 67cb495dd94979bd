package solvency

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/timeseries"
	"github.com/halley/halley/mortality"
)

// trendPaths says which ages and years of a Trend's models a portfolio needs, and draws futures for just those.
//
// A life grows a year older with each calendar year, so it follows a diagonal of a model's surface of ages by
// years. All diagonals are laid first. A future then holds the ratio of its force of mortality to the forecast's
// at each point of them.
type trendPaths struct {
	Trend
	populations []string       // the sorted keys of Models, or nil for one model
	sources     []*trendSource // one for each population
	diagonals   []diagonal
	positions   map[diagonalKey]int // in diagonals
	err         error               // the first fault in laying a diagonal
}

// trendSource is one model, with the years that it has to draw.
type trendSource struct {
	field    string // its name in errors
	model    mortality.Stochastic
	forecast *mortality.Surface
	years    mortality.Span
	// blend turns independent shocks into the model's own. It is a row of a square root of the correlation
	// matrix, or nil if there is none.
	blend []float64
	// diagonals holds the positions of its diagonals, and longest is the years of the longest.
	diagonals []int
	longest   int
}

// diagonalKey names a diagonal by the position of its source, and its whole age in the first year.
type diagonalKey struct{ source, age int }

// diagonal holds the forecast's force of mortality in each year, for a life of one whole age in the first.
type diagonal struct {
	diagonalKey
	forces []float64
	// cells holds where each year lies among the forces of trendSource.appendForces.
	cells []int
}

// newPaths checks the trend, and returns paths from a year on that have no diagonals yet.
func (t Trend) newPaths(year int) (*trendPaths, error) {
	paths := &trendPaths{Trend: t, populations: slices.Sorted(maps.Keys(t.Models)), positions: map[diagonalKey]int{}}
	err := check.Probability("Trend.Independence", t.Independence)
	if len(t.Models) == 0 {
		err = check.First(err, paths.addSource("Trend.Model", t.Model, year))
	} else if t.Model != nil {
		err = check.Invalid("Trend.Models", "is set together with Model; set only one")
	}
	for _, name := range paths.populations {
		err = check.First(err, paths.addSource(fmt.Sprintf("Trend.Models[%q]", name), t.Models[name], year))
	}
	if err != nil {
		return nil, err
	}
	if t.View < RunOffView || t.View > DeferredRunOffView {
		const problem = "is %d; set it to OneYearView, the horizon of Solvency II, or to RunOffView"
		return nil, check.Invalid("Trend.View", problem, t.View)
	}
	if t.Correlation != nil {
		err = paths.correlate(*t.Correlation)
	}
	return paths, err
}

// correlate gives each source its blend of independent shocks.
func (t *trendPaths) correlate(c mortality.Correlation) error {
	if err := c.Validate(); err != nil {
		return check.Within("Trend", err)
	}
	if t.Independence != 0 || len(t.populations) == 0 {
		return check.Invalid("Trend.Correlation", "needs Models, and takes the place of Independence")
	}
	root := timeseries.Root(mat.NewSymDense(len(c.Matrix), slices.Concat(c.Matrix...)))
	for i, name := range t.populations {
		row := slices.Index(c.Populations, name)
		if row < 0 {
			const problem = "has no row for the population %q, only for %q"
			return check.Invalid("Trend.Correlation", problem, name, c.Populations)
		}
		t.sources[i].blend = root.RawRowView(row)
	}
	return nil
}

func (t *trendPaths) addSource(field string, model mortality.Stochastic, year int) error {
	if err := check.Usable(field, model); err != nil {
		return err
	}
	forecast := model.Forecast()
	if err := forecast.Validate(); err != nil {
		return err
	}
	if _, ok := model.(mortality.Revisable); t.View == OneYearView && !ok {
		return check.Invalid(field, "has no Revise method, which OneYearView needs")
	}
	if !forecast.Years().Contains(t.FirstYear) {
		const problem = "is %d, but the model covers %v; give the calendar year of year 1"
		return check.OutOfRange("Trend.FirstYear", problem, t.FirstYear, forecast.Years())
	}
	first := t.FirstYear + year - 1
	t.sources = append(t.sources, &trendSource{
		field: field, model: model, forecast: forecast, years: mortality.Span{First: first, Last: first},
	})
	return nil
}

// force returns a surface's force of mortality so many years along a diagonal. An age beyond the model's takes
// that of the nearest.
func (s *trendSource) force(surface *mortality.Surface, firstAge, offset int) (float64, error) {
	ages := s.forecast.Ages()
	age := max(ages.First, min(firstAge+offset, ages.Last))
	year := s.years.First + offset
	q := surface.Q(age, year)
	if !check.IsProbability(q) {
		const problem = "gives q = %v at age %d in %d; its surface covers ages %v and years %v"
		return 0, check.OutOfRange(s.field, problem, q, age, year, surface.Ages(), surface.Years())
	}
	return -math.Log1p(-q), nil
}

// lifeLine is the path of a life across the surface, as in a Lexis diagram. It lies between the diagonals of the
// two nearest whole ages.
type lifeLine struct {
	key diagonalKey // of the younger
	// younger and older are the positions of the diagonals.
	younger, older int
	// olderShare is the fraction of the age, and so the weight of the older diagonal.
	olderShare float64
}

// ratio returns the life's ratio in a year, counted from 0, given those of a future on all diagonals.
func (l lifeLine) ratio(diagonals [][]float64, year int) float64 {
	younger := diagonals[l.younger][year]
	if l.olderShare == 0 {
		return younger
	}
	return (1-l.olderShare)*younger + l.olderShare*diagonals[l.older][year]
}

// locate returns the line of a life that has some age in the first year, and is at risk after waiting some years
// for its policy to be issued. It changes nothing, so workers can call it; layDiagonals completes the line.
func (t *trendPaths) locate(population string, age, wait float64) (lifeLine, error) {
	source := 0
	if len(t.populations) > 0 {
		source = slices.Index(t.populations, population)
	}
	if source < 0 {
		const problem = "has none for the population %q, only for %q"
		return lifeLine{}, check.Invalid("Trend.Models", problem, population, t.populations)
	}
	s := t.sources[source]
	if ages := s.forecast.Ages(); age+wait < float64(ages.First)-0.5 {
		return lifeLine{}, check.OutOfRange(s.field, "covers ages %v, but the cohort is aged %v", ages, age)
	}
	whole := math.Floor(age)
	return lifeLine{key: diagonalKey{source, int(whole)}, olderShare: age - whole}, nil
}

// layDiagonals gives a line its diagonals, for so many years. It keeps any error in t.err.
func (t *trendPaths) layDiagonals(line *lifeLine, years int) {
	line.younger = t.diagonal(line.key, years)
	if line.olderShare > 0 {
		line.older = t.diagonal(diagonalKey{line.key.source, line.key.age + 1}, years)
	}
}

// addLives returns the line of some lives, with its diagonals laid for so many years.
func (t *trendPaths) addLives(lives mortality.Lives, years int) (lifeLine, error) {
	line, err := t.locate(lives.Population, lives.Age, 0)
	if err != nil {
		return line, err
	}
	t.layDiagonals(&line, years)
	return line, t.err
}

// diagonal returns the position of a diagonal, which it adds or lengthens to have at least so many years.
func (t *trendPaths) diagonal(key diagonalKey, years int) int {
	s := t.sources[key.source]
	position, known := t.positions[key]
	if !known {
		position = len(t.diagonals)
		t.positions[key] = position
		t.diagonals = append(t.diagonals, diagonal{diagonalKey: key})
		s.diagonals = append(s.diagonals, position)
	}
	d := &t.diagonals[position]
	if len(d.forces) >= years {
		return position
	}
	s.longest = max(s.longest, years)
	for len(d.forces) < years {
		year, ages := len(d.forces), s.forecast.Ages()
		force, err := s.force(s.forecast, key.age, year)
		d.forces = append(d.forces, force)
		d.cells = append(d.cells, year*ages.Len()+max(0, min(key.age+year, ages.Last)-ages.First))
		t.err = check.First(t.err, err)
	}
	// One horizon for all keeps the models' random numbers in step.
	for _, other := range t.sources {
		other.years.Last = max(other.years.Last, min(s.years.First+years-1, other.forecast.Years().Last))
	}
	return position
}
