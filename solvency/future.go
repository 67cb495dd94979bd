package solvency

import (
	"fmt"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

// future is one scenario of mortality.
type future struct {
	// ratios holds, for each diagonal and year, the force of mortality over the forecast's.
	ratios [][]float64
	forces []float64 // a buffer for those of one year, by age
}

// draw overwrites a future with a new one.
func (t *trendPaths) draw(r *simulate.Rand, f *future) error {
	surfaces, err := t.drawSurfaces(r)
	if err != nil {
		return err
	}
	for _, d := range t.diagonals[len(f.ratios):] { // none if the future has been used before
		f.ratios = append(f.ratios, make([]float64, len(d.forces)))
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

// fillYear sets one year's ratios on the diagonals of a source, from the surface that it drew.
func (t *trendPaths) fillYear(f *future, s *trendSource, surface *mortality.Surface, year int) (err error) {
	// Reading all ages at once is quicker, unless only a few are needed.
	const manyDiagonals = 8
	ages := s.forecast.Ages()
	f.forces = f.forces[:0]
	if len(s.diagonals) >= manyDiagonals && surface.Ages() == ages {
		f.forces = surface.AppendForces(f.forces, s.years.First+year)
	}
	for _, position := range s.diagonals {
		d := &t.diagonals[position]
		if year >= len(d.forces) {
			continue
		}
		force := math.NaN()
		if len(f.forces) > 0 {
			force = f.forces[max(0, min(d.age+year, ages.Last)-ages.First)]
		}
		if !(force >= 0) { // it was not read above, or is invalid and needs its error
			if force, err = s.force(surface, d.age, year); err != nil {
				return err
			}
		}
		f.ratios[position][year] = 1 // a forecast q of 0 or 1 says nothing about change
		if forecast := d.forces[year]; check.IsPositive(forecast) {
			f.ratios[position][year] = force / forecast
		}
	}
	return nil
}
