package solvency

import (
	"fmt"
	"sync"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

// future is one scenario of mortality.
type future struct {
	// ratios holds, for each diagonal and year, the force of mortality over the forecast's.
	ratios [][]float64
}

// forceBuffers holds memory for the forces of a whole surface, which is too much for each future to keep.
var forceBuffers = sync.Pool{New: func() any { return new([]float64) }}

// draw overwrites a future with a new one.
func (t *trendPaths) draw(r *simulate.Rand, f *future) error {
	surfaces, err := t.drawSurfaces(r)
	if err != nil {
		return err
	}
	for _, d := range t.diagonals[len(f.ratios):] { // none if the future has been used before
		f.ratios = append(f.ratios, make([]float64, len(d.forces)))
	}
	buffer := forceBuffers.Get().(*[]float64)
	defer forceBuffers.Put(buffer)
	for i, source := range t.sources {
		if err := t.fill(f, source, surfaces[i], buffer); err != nil {
			return err
		}
	}
	return nil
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

// streams returns the random numbers of each source in a scenario. Sources whose streams have the same key draw
// the same shocks, or blends of them if they are correlated.
func (t *trendPaths) streams(r *simulate.Rand) []*simulate.Rand {
	if len(t.populations) == 0 {
		return []*simulate.Rand{r}
	}
	seed := r.Uint64()
	independent := r.Uniform() < t.Independence
	streams := make([]*simulate.Rand, len(t.sources))
	joint := new(random.Joint)
	for i, s := range t.sources {
		correlated := s.blend != nil
		sharing := &random.Sharing{Key: seed, Blend: s.blend, Apart: t.Independence > 0 || correlated, Joint: joint}
		ownSeed := seed // for draws that are not shocks, such as the Poisson deaths of a revision
		if independent || correlated {
			ownSeed += uint64(i)
		}
		if independent {
			sharing.Key = ownSeed
		}
		streams[i] = simulate.NewRand(ownSeed, r.Scenario())
		(*random.Source)(streams[i]).Share(sharing)
	}
	return streams
}

// fill sets the ratios on the diagonals of a source, from the surface that it drew.
func (t *trendPaths) fill(f *future, s *trendSource, surface *mortality.Surface, buffer *[]float64) (err error) {
	forces := s.appendForces((*buffer)[:0], surface)
	*buffer = forces
	for _, position := range s.diagonals {
		d := &t.diagonals[position]
		ratios, cells := f.ratios[position][:len(d.forces)], d.cells[:len(d.forces)]
		for year, forecast := range d.forces {
			if cell := cells[year]; uint(cell) < uint(len(forces)) {
				if ratios[year] = forces[cell] / forecast; check.IsPositive(ratios[year]) {
					continue
				}
			}
			// It was not read above, or is unusual, or is invalid and needs its error.
			if ratios[year], err = s.ratio(surface, d, year); err != nil {
				return err
			}
		}
	}
	return nil
}

// ratio returns a surface's force of mortality over the forecast's, in a year of a diagonal.
func (s *trendSource) ratio(surface *mortality.Surface, d *diagonal, year int) (float64, error) {
	force, err := s.force(surface, d.age, year)
	if forecast := d.forces[year]; check.IsPositive(forecast) {
		return force / forecast, err
	}
	return 1, err // a forecast q of 0 or 1 says nothing about change
}

// appendForces appends a surface's forces by year and then age, for as many of the source's years as it has.
// It appends none if only a few ages are needed, which are quicker to read one by one.
func (s *trendSource) appendForces(forces []float64, surface *mortality.Surface) []float64 {
	const manyDiagonals = 8
	if len(s.diagonals) < manyDiagonals || surface.Ages() != s.forecast.Ages() {
		return forces
	}
	for year := s.years.First; year < s.years.First+s.longest && surface.Years().Contains(year); year++ {
		forces = surface.AppendForces(forces, year)
	}
	return forces
}
