package mortality

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/vector"
	"github.com/halley/halley/mortality/internal/bilinear"
)

// A fit ends when no log rate moves by more than its tolerance. A refit's is
// far below the sampling error that it measures.
const (
	fitTolerance   = 1e-9
	refitTolerance = 1e-6
)

// FitLeeCarter fits the model, by default by maximum likelihood, with deaths Poisson of
// mean exposure times m(x, t) (Della Corte, The demographic risk assessment, 85
// and 86), and then fits a time series to the index.
//
// For the likelihood, cells may be empty or missing, and so may whole years; years without data at
// either end are left out. It needs three years with data, and at each age some
// deaths and two years with exposure. A fit that does not converge is an error.
func FitLeeCarter(data *Data, opts LeeCarterOptions) (*LeeCarter, error) {
	if err := check.First(data.Validate(), opts.validate()); err != nil {
		return nil, err
	}
	data, missing, err := data.fittable()
	if err != nil {
		return nil, err
	}
	m := &LeeCarter{
		opts:         opts,
		data:         data,
		bounds:       data.bounds,
		years:        data.years,
		missingYears: missing,
		lastRevision: new(atomic.Pointer[revision]),
	}
	if err := m.setWeighting(); err != nil {
		return nil, err
	}
	space := workspaces.Get().(*workspace)
	defer workspaces.Put(space)
	if err := m.estimate(space, data.usable, warmStart{}); err != nil {
		return nil, err
	}
	if err := m.setJumpOff(); err != nil {
		return nil, err
	}
	return m, nil
}

// workspace is the memory of one fit, which refits use again.
type workspace struct {
	solver bilinear.Solver
	cells  grid
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func (m *LeeCarter) problem(cells grid) bilinear.Problem {
	return bilinear.Problem{
		Rows:      len(m.bounds) - 1,
		Columns:   m.years.Len(),
		Counts:    cells.deaths,
		Exposures: cells.exposures,
	}
}

// fittable returns the data without empty years at its ends, and the empty
// years that remain, having checked that each age and year can be estimated.
func (d *Data) fittable() (_ *Data, missing []int, err error) {
	deaths, exposures := make([]float64, d.years.Len()), make([]float64, d.years.Len())
	for row, age := range d.bounds[:d.rows()] {
		rowDeaths, rowExposures := d.usableRow(row)
		if err := checkEstimable(age, rowDeaths, rowExposures); err != nil {
			return nil, nil, err
		}
		vector.AddScaled(deaths, rowDeaths, 1)
		vector.AddScaled(exposures, rowExposures, 1)
	}
	present := make([]int, 0, len(exposures))
	for column, exposure := range exposures {
		year := d.years.First + column
		switch {
		case exposure == 0:
			missing = append(missing, year)
		case deaths[column] == 0:
			return nil, nil, check.Invalid("data",
				"has no deaths at any age in %d, so its level has no estimate; "+
					"use more ages, or mark the year as missing", year)
		default:
			present = append(present, year)
		}
	}
	if len(present) < 3 {
		return nil, nil, check.Invalid("data",
			"has too few years: %d with exposure, and the model needs 3", len(present))
	}
	years := Span{present[0], present[len(present)-1]}
	missing = slices.DeleteFunc(missing, func(year int) bool { return !years.Contains(year) })
	if years == d.years {
		return d, missing, nil
	}
	trimmed, err := d.Subset(d.Ages(), years)
	return trimmed, missing, err
}

// checkEstimable requires that one age has enough data for its a and b. Data of a single
// year pass the first test, so that the caller can name the lack of years as the cause.
func checkEstimable(age int, deaths, exposures []float64) error {
	first := slices.IndexFunc(exposures, check.IsPositive)
	exposedTwice := first >= 0 && slices.ContainsFunc(exposures[first+1:], check.IsPositive)
	if len(exposures) > 1 && !exposedTwice {
		return check.Invalid(atAge("data", age),
			"has exposure in fewer than two years; leave this age out with Data.Subset")
	}
	if !slices.ContainsFunc(deaths, check.IsPositive) {
		return check.Invalid(atAge("data", age),
			"has no deaths in any year, so its rate has no estimate; "+
				"leave this age out with Data.Subset, or use more years")
	}
	return nil
}

// warmStart is where a refit begins. The refit overwrites theta, which holds a, b and k, and keeps it.
type warmStart struct {
	theta    []float64
	coupling *bilinear.Coupling
}

// coupling returns what speeds up refits near the parameters theta, or nil if the method is not the likelihood.
func (m *LeeCarter) coupling(cells grid, theta []float64) *bilinear.Coupling {
	if m.opts.Method != PoissonLikelihood {
		return nil
	}
	return bilinear.NewCoupling(m.problem(cells), theta)
}

// estimate sets the parameters and the time series. A first fit has no start.
func (m *LeeCarter) estimate(space *workspace, cells grid, start warmStart) (err error) {
	p := m.problem(cells)
	switch {
	case m.opts.Method != PoissonLikelihood:
		err = m.decompose(cells)
	case start.theta == nil:
		err = m.solve(space, p, space.solver.Start(p), fitTolerance)
	default:
		p.Coupling = start.coupling
		err = m.solve(space, p, start.theta, refitTolerance)
	}
	if err != nil {
		return err
	}
	return m.fitIndex()
}

// solve sets the parameters of m to the maximum found from theta, which it keeps.
func (m *LeeCarter) solve(space *workspace, p bilinear.Problem, theta []float64, tolerance float64) error {
	result := space.solver.Fit(p, theta, tolerance)
	m.a, m.b, m.k = p.Split(theta)
	row := m.divergentRow(p)
	if row < 0 && !result.Converged {
		row = result.Row
	}
	if row >= 0 {
		return check.NotConverged("Lee-Carter fit",
			"did not converge after %d iterations, most of all at age %d, which may have too few deaths; "+
				"narrow the ages with Data.Subset, or use more years",
			result.Sweeps, m.bounds[row])
	}
	return m.constrain()
}

// divergentRow returns a row whose rates have gone to 0 or infinity, as they do
// when the likelihood has no maximum, or -1.
func (m *LeeCarter) divergentRow(p bilinear.Problem) int {
	const limit = 100 // on the size of a log rate
	largestIndex := floats.Norm(m.k, math.Inf(1))
	for row, a := range m.a {
		if math.Abs(a)+math.Abs(m.b[row])*largestIndex < limit {
			continue
		}
		for column, k := range m.k {
			if p.Exposures[row*p.Columns+column] > 0 && !(math.Abs(a+m.b[row]*k) < limit) {
				return row
			}
		}
	}
	return -1
}

// constrain makes b sum to 1, and k sum to 0 over the years with data. The rates stay as they are.
func (m *LeeCarter) constrain() error {
	total := floats.Sum(m.b)
	if !(math.Abs(total) > 1e-9*floats.Norm(m.b, 1)) {
		return check.Invalid("data",
			"has rates that rise at some ages as fast as they fall at others, so b cannot sum to 1; use other ages")
	}
	for _, year := range m.missingYears {
		m.k[year-m.years.First] = 0
	}
	mean := floats.Sum(m.k) / float64(len(m.k)-len(m.missingYears))
	floats.AddScaled(m.a, mean, m.b)
	floats.AddConst(-mean, m.k)
	floats.Scale(total, m.k)
	floats.Scale(1/total, m.b)
	return nil
}

// setJumpOff sets the shift from the fitted to the observed log rates of the base years, if the options ask for it.
func (m *LeeCarter) setJumpOff() error {
	if m.opts.JumpOff == FittedJumpOff {
		return nil
	}
	base := cmp.Or(m.opts.BaseYears, Span{m.years.Last, m.years.Last})
	if err := base.within("LeeCarterOptions.BaseYears", m.years, "data"); err != nil {
		return err
	}
	m.jumpOffShift = make([]float64, len(m.a))
	for row, age := range m.bounds[:len(m.a)] {
		m.jumpOffShift[row] = -math.Log(m.Rate(age, (base.First+base.Last)/2))
		for year := base.First; year <= base.Last; year++ {
			observed := m.data.Rate(age, year)
			if !(observed > 0) {
				return check.Invalid(inCell("data", age, year),
					"has no deaths, so a forecast cannot start from its observed rate; use FittedJumpOff")
			}
			m.jumpOffShift[row] += math.Log(observed) / float64(base.Len())
		}
	}
	return nil
}
