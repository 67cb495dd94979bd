package solvency

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/timeseries"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

// trendPaths draws, along the diagonals that cohorts follow, the ratio of a
// scenario's force of mortality to the forecast's.
type trendPaths struct {
	Trend
	populations []string // of the populations, or nil for one model
	sources     []*trendSource
	diagonals   []diagonal
	positions   map[diagonalKey]int
	err         error // the first fault in laying a diagonal
}

// trendSource is one model, with the years that it has to draw.
type trendSource struct {
	field    string // for errors
	model    mortality.Stochastic
	forecast *mortality.Surface
	years    mortality.Span
	// blend is its row of a root of the correlation matrix, or nil.
	blend []float64
	// diagonals lists its diagonals, and longest is the years of the longest.
	diagonals []int
	longest   int
}

type diagonalKey struct{ source, age int }

// diagonal holds the forecast's force of mortality for one age in the first year.
type diagonal struct {
	diagonalKey
	forces []float64
}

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
	if err == nil && (t.View < RunOffView || t.View > DeferredRunOffView) {
		err = check.Invalid("Trend.View", "is %d; set it to OneYearView, the horizon of Solvency II, or to RunOffView", t.View)
	}
	if err == nil && t.Correlation != nil {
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
			return check.Invalid("Trend.Correlation", "has no row for the population %q, only for %q", name, c.Populations)
		}
		t.sources[i].blend = root.RawRowView(row)
	}
	return nil
}

func (t *trendPaths) addSource(field string, model mortality.Stochastic, year int) error {
	if err := check.Usable(field, model); err != nil {
		return err
	}
	central := model.Forecast()
	if err := central.Validate(); err != nil {
		return err
	}
	if _, ok := model.(mortality.Revisable); t.View == OneYearView && !ok {
		return check.Invalid(field, "has no Revise method, which OneYearView needs")
	}
	if !central.Years().Contains(t.FirstYear) {
		return check.OutOfRange("Trend.FirstYear", "is %d, but the model covers %v; give the calendar year of year 1", t.FirstYear, central.Years())
	}
	first := t.FirstYear + year - 1
	t.sources = append(t.sources, &trendSource{
		field: field, model: model, forecast: central, years: mortality.Span{First: first, Last: first},
	})
	return nil
}

func (s *trendSource) force(surface *mortality.Surface, age, offset int) (float64, error) {
	ages := s.forecast.Ages()
	age, year := max(ages.First, min(age+offset, ages.Last)), s.years.First+offset
	q := surface.Q(age, year)
	if !check.IsProbability(q) {
		return 0, check.OutOfRange(s.field, "gives q = %v at age %d in %d; its surface covers ages %v and years %v", q, age, year, surface.Ages(), surface.Years())
	}
	return -math.Log1p(-q), nil
}

// lifeLine is the way of a life across the surface, between the diagonals of two whole ages.
type lifeLine struct {
	key diagonalKey // of the younger
	// younger and older are the positions of the diagonals, and share is that of the older.
	younger, older int
	olderShare     float64
}

func (l lifeLine) ratio(diagonals [][]float64, year int) float64 {
	younger := diagonals[l.younger][year]
	if l.olderShare == 0 {
		return younger
	}
	return (1-l.olderShare)*younger + l.olderShare*diagonals[l.older][year]
}

// locate returns the line of a life of some age in the first year, as yet without its
// diagonals. The life is at risk only after some wait.
func (t *trendPaths) locate(population string, age, wait float64) (line lifeLine, err error) {
	source := 0
	if len(t.populations) > 0 {
		if source = slices.Index(t.populations, population); source < 0 {
			return line, check.Invalid("Trend.Models", "has none for the population %q, only for %q", population, t.populations)
		}
	}
	s := t.sources[source]
	youngest := float64(s.forecast.Ages().First)
	if age+wait < youngest-0.5 {
		return line, check.OutOfRange(s.field, "covers ages %v, but the cohort is aged %v", s.forecast.Ages(), age)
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

// diagonal returns the position of a diagonal, made at least so many years long.
func (t *trendPaths) diagonal(key diagonalKey, years int) int {
	s := t.sources[key.source]
	line, known := t.positions[key]
	if !known {
		line, t.positions[key] = len(t.diagonals), len(t.diagonals)
		t.diagonals = append(t.diagonals, diagonal{diagonalKey: key})
		s.diagonals = append(s.diagonals, line)
	}
	d := &t.diagonals[line]
	if len(d.forces) >= years {
		return line
	}
	s.longest = max(s.longest, years)
	for len(d.forces) < years {
		force, err := s.force(s.forecast, key.age, len(d.forces))
		d.forces, t.err = append(d.forces, force), check.First(t.err, err)
	}
	// One horizon for all keeps the models' random numbers in step.
	for _, other := range t.sources {
		other.years.Last = max(other.years.Last, min(s.years.First+years-1, other.forecast.Years().Last))
	}
	return line
}

// streams returns the random numbers of each source in a scenario.
func (t *trendPaths) streams(r *simulate.Rand) []*simulate.Rand {
	if len(t.populations) == 0 {
		return []*simulate.Rand{r}
	}
	seed, independent := r.Uint64(), r.Uniform() < t.Independence
	streams, joint := make([]*simulate.Rand, len(t.sources)), new(random.Joint)
	for i, s := range t.sources {
		sharing := &random.Sharing{Key: seed, Blend: s.blend, Apart: t.Independence > 0 || s.blend != nil, Joint: joint}
		own := seed // for what is no shock, such as the Poisson deaths of a revision
		if independent || s.blend != nil {
			own += uint64(i)
		}
		if independent {
			sharing.Key = own
		}
		streams[i] = simulate.NewRand(own, r.Scenario())
		(*random.Source)(streams[i]).Share(sharing)
	}
	return streams
}

// drawSurfaces draws a surface from each model.
func (t *trendPaths) drawSurfaces(r *simulate.Rand) (surfaces []*mortality.Surface, err error) {
	surfaces = make([]*mortality.Surface, len(t.sources))
	for i, r := range t.streams(r) {
		s := t.sources[i]
		if model, ok := s.model.(mortality.Revisable); ok && t.View == OneYearView {
			surfaces[i], err = model.Revise(r, s.years.First)
		} else {
			surfaces[i], err = s.model.Simulate(r, t.randomYears(s.years))
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.field, err)
		}
	}
	return surfaces, nil
}

// randomYears returns those of the years needed in which the view has noise.
func (t Trend) randomYears(needed mortality.Span) mortality.Span {
	if t.View == DeferredRunOffView {
		return mortality.Span{First: needed.First + 1, Last: max(needed.Last, needed.First+1)}
	}
	return needed
}

// future is one scenario of mortality.
type future struct {
	// ratios holds, for each diagonal and year, the force of mortality over the forecast's.
	ratios [][]float64
	forces []float64 // of one year, by age
}

// draw overwrites a future with a new one.
func (t *trendPaths) draw(r *simulate.Rand, f *future) error {
	surfaces, err := t.drawSurfaces(r)
	if err != nil {
		return err
	}
	for line := len(f.ratios); line < len(t.diagonals); line++ {
		f.ratios = append(f.ratios, make([]float64, len(t.diagonals[line].forces)))
	}
	for i, source := range t.sources {
		for year := range source.longest {
			if err := t.fillYear(f, source, surfaces[i], year); err != nil {
				return err
			}
		}
	}
	return nil
}

// fillYear sets one year's ratios on the diagonals of a source.
func (t *trendPaths) fillYear(f *future, s *trendSource, surface *mortality.Surface, year int) (err error) {
	// A whole year at once is quicker, unless only a few of its ages are needed.
	const many = 8
	ages := s.forecast.Ages()
	if f.forces = f.forces[:0]; len(s.diagonals) >= many && surface.Ages() == ages {
		f.forces = surface.AppendForces(f.forces, s.years.First+year)
	}
	for _, line := range s.diagonals {
		d := &t.diagonals[line]
		if year >= len(d.forces) {
			continue
		}
		force := math.NaN()
		if len(f.forces) > 0 {
			force = f.forces[max(0, min(d.age+year, ages.Last)-ages.First)]
		}
		if !(force >= 0) {
			if force, err = s.force(surface, d.age, year); err != nil {
				return err
			}
		}
		f.ratios[line][year] = 1 // a forecast q of 0 or 1 says nothing about change
		if central := d.forces[year]; check.IsPositive(central) {
			f.ratios[line][year] = force / central
		}
	}
	return nil
}
