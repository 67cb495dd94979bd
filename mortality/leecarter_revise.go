package mortality

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/simulate"
)

// Revise draws the index and the Poisson deaths of one year after the data,
// adds them to the data, refits, and returns the new forecast. Years in between
// get their expected deaths, and all new years have the exposures of the last.
// An observed jump-off keeps its ratio to the fitted rates, and a moving average its
// coefficient, so a year that turns out as expected changes nothing.
func (m *LeeCarter) Revise(r *simulate.Rand, year int) (*Surface, error) {
	return m.reviseWith(m, r, year)
}

func (m *LeeCarter) checkHasData() error {
	if err := m.Validate(); err != nil {
		return err
	}
	if m.data == nil {
		return check.Invalid("mortality.LeeCarter", "has no data to refit; get one from FitLeeCarter")
	}
	return nil
}

// reviseWith draws the new year's deaths from truth, a refit of m or m itself.
func (m *LeeCarter) reviseWith(truth *LeeCarter, r *simulate.Rand, year int) (*Surface, error) {
	if err := check.First(m.checkHasData(), m.checkFuture(Span{year, year}), check.Present("r", r)); err != nil {
		return nil, err
	}
	path := truth.path(source(r), Span{year, year})
	index := path[len(path)-1]
	return m.refitThrough(year, index, func(row int, exposure float64) float64 {
		return r.Poisson(exposure * math.Exp(truth.a[row]+truth.b[row]*index))
	})
}

// refitThrough returns the forecast once a year has had the given deaths, and those
// before it their expected ones. The fit starts with that year at the given index.
func (m *LeeCarter) refitThrough(
	year int, index float64, deathsIn func(row int, exposure float64) float64,
) (*Surface, error) {
	expected := m.expectedThrough(year)
	space := workspaces.Get().(*workspace)
	defer workspaces.Put(space)

	space.cells.deaths = append(space.cells.deaths[:0], expected.cells.deaths...)
	cells := grid{space.cells.deaths, expected.cells.exposures}
	columns := expected.model.years.Len()
	for row := range m.a {
		last := (row+1)*columns - 1
		cells.deaths[last] = deathsIn(row, cells.exposures[last])
	}
	revised := expected.model
	theta := slices.Clone(expected.start.theta)
	theta[len(theta)-1] = index
	if p := revised.problem(cells); expected.start.coupling != nil {
		p.Coupling = expected.start.coupling
		space.solver.FollowLastColumn(p, theta)
	}
	if err := revised.estimate(space, cells, warmStart{theta, expected.start.coupling}); err != nil {
		return nil, err
	}
	return revised.Forecast(), nil
}

// revision is a model that is still to be fitted to more years, with the deaths expected in them.
type revision struct {
	model LeeCarter
	cells grid
	start warmStart
}

// expectedThrough returns the revision up to a year. It caches the last one, since all the
// scenarios of a run ask for the same year.
func (m *LeeCarter) expectedThrough(year int) *revision {
	if last := m.lastRevision.Load(); last != nil && last.model.years.Last == year {
		return last
	}
	ahead := year - m.years.Last
	indices := make([]float64, ahead)
	for i := range indices {
		indices[i] = m.walk.Mean(i + 1)
	}
	r := &revision{model: *m, cells: m.extendedCells(indices)}
	r.model.data = nil
	r.model.years.Last = year
	r.model.simulatedYears = ahead
	r.model.weighting = m.weighting.Revised(ahead)
	r.start.theta = slices.Concat(m.a, m.b, m.k, indices)
	r.start.coupling = r.model.coupling(r.cells, r.start.theta)
	m.lastRevision.Store(r)
	return r
}

// extendedCells returns the data with a new year for each of some values of the index. A new
// year has the exposures of the last observed one, and the deaths that the model expects.
func (m *LeeCarter) extendedCells(indices []float64) grid {
	var cells grid
	for row := range m.a {
		deaths, exposures := m.data.usableRow(row)
		cells.deaths = append(cells.deaths, deaths...)
		cells.exposures = append(cells.exposures, exposures...)
		exposure := exposures[len(exposures)-1]
		for _, k := range indices {
			cells.deaths = append(cells.deaths, exposure*math.Exp(m.a[row]+m.b[row]*k))
			cells.exposures = append(cells.exposures, exposure)
		}
	}
	return cells
}
