package mortality

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/timeseries"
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
	m := &LeeCarter{opts: opts, data: data, bounds: data.bounds, years: data.years, missing: missing, lastRevision: new(atomic.Pointer[revision])}
	if err := m.weigh(); err != nil {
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
	return bilinear.Problem{Rows: len(m.bounds) - 1, Columns: m.years.Len(), Counts: cells.deaths, Exposures: cells.exposures}
}

// fittable returns the data without empty years at its ends, and the empty
// years that remain, having checked that each age and year can be estimated.
func (d *Data) fittable() (_ *Data, missing []int, err error) {
	columns := d.years.Len()
	deaths, exposures := make([]float64, columns), make([]float64, columns)
	for row, age := range d.bounds[:d.rows()] {
		rowDeaths, rowExposures := d.usable.deaths[row*columns:][:columns], d.usable.exposures[row*columns:][:columns]
		floats.Add(deaths, rowDeaths)
		floats.Add(exposures, rowExposures)
		first := slices.IndexFunc(rowExposures, check.IsPositive)
		if columns > 1 && (first < 0 || !slices.ContainsFunc(rowExposures[first+1:], check.IsPositive)) {
			return nil, nil, check.Invalid(atAge("data", age), "has exposure in fewer than two years; leave this age out with Data.Subset")
		}
		if !slices.ContainsFunc(rowDeaths, check.IsPositive) {
			return nil, nil, check.Invalid(atAge("data", age), "has no deaths in any year, so its rate has no estimate; leave this age out with Data.Subset, or use more years")
		}
	}
	var present []int
	for column, exposure := range exposures {
		year := d.years.First + column
		switch {
		case exposure == 0:
			missing = append(missing, year)
		case deaths[column] == 0:
			return nil, nil, check.Invalid("data", "has no deaths at any age in %d, so its level has no estimate; use more ages, or mark the year as missing", year)
		default:
			present = append(present, year)
		}
	}
	if len(present) < 3 {
		return nil, nil, check.Invalid("data", "has too few years: %d with exposure, and the model needs 3", len(present))
	}
	years := Span{present[0], present[len(present)-1]}
	if years != d.years {
		d, err = d.Subset(d.Ages(), years)
	}
	return d, slices.DeleteFunc(missing, func(year int) bool { return !years.Contains(year) }), err
}

// warmStart is where a refit begins. It does not get its parameters back.
type warmStart struct {
	theta    []float64
	coupling *bilinear.Coupling
}

// coupling returns that of some cells at some parameters, if the method has a use for it.
func (m *LeeCarter) coupling(cells grid, theta []float64) *bilinear.Coupling {
	if m.opts.Method != PoissonLikelihood {
		return nil
	}
	return bilinear.NewCoupling(m.problem(cells), theta)
}

// estimate sets the parameters and the time series. A first fit has no start.
func (m *LeeCarter) estimate(space *workspace, cells grid, start warmStart) (err error) {
	switch p := m.problem(cells); {
	case m.opts.Method != PoissonLikelihood:
		err = m.decompose(cells)
	case start.theta == nil:
		err = m.solve(space, p, p.Start(), fitTolerance)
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
	row := m.runawayRow(p)
	if row < 0 && !result.Converged {
		row = result.Row
	}
	if row >= 0 {
		return check.NotConverged("Lee-Carter fit", "did not converge after %d iterations, most of all at age %d, which may have too few deaths; "+
			"narrow the ages with Data.Subset, or use more years", result.Sweeps, m.bounds[row])
	}
	return m.constrain()
}

// runawayRow returns a row whose rates have gone to 0 or infinity, as they do
// when the likelihood has no maximum, or -1.
func (m *LeeCarter) runawayRow(p bilinear.Problem) int {
	const limit = 100
	reach := floats.Norm(m.k, math.Inf(1))
	for row, a := range m.a {
		if math.Abs(a)+math.Abs(m.b[row])*reach < limit {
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

// constrain rescales raw parameters, leaving the rates as they are.
func (m *LeeCarter) constrain() error {
	total := floats.Sum(m.b)
	if !(math.Abs(total) > 1e-9*floats.Norm(m.b, 1)) {
		return check.Invalid("data", "has rates that rise at some ages as fast as they fall at others, so b cannot sum to 1; use other ages")
	}
	for _, year := range m.missing {
		m.k[year-m.years.First] = 0
	}
	mean := floats.Sum(m.k) / float64(len(m.k)-len(m.missing))
	floats.AddScaled(m.a, mean, m.b)
	floats.AddConst(-mean, m.k)
	floats.Scale(total, m.k)
	floats.Scale(1/total, m.b)
	return nil
}

// observedIndex returns the index with NaN in the years without data.
func (m *LeeCarter) observedIndex() []float64 {
	k := slices.Clone(m.k)
	for _, year := range m.missing {
		k[year-m.years.First] = math.NaN()
	}
	return k
}

// weigh checks the option Series, and takes a copy of it.
func (m *LeeCarter) weigh() (err error) {
	const field = "LeeCarterOptions.Series"
	m.opts.Series = m.opts.Series.clone()
	if m.weighting, err = m.opts.Series.weighting(field, m.years); err != nil || m.opts.Series == nil {
		return err
	}
	if m.opts.Index == ARIMA011 && m.weighting.Fractional() {
		return check.Invalid(field+".Weights", "has one that is neither 0 nor 1, which ARIMA011 cannot take; use a RandomWalk")
	}
	counted := make([]float64, m.years.Len())
	for _, year := range m.missing {
		counted[year-m.years.First] = math.NaN()
	}
	return m.needYears(field, timeseries.Total(m.weighting.Changes(counted))+1)
}

func (m *LeeCarter) needYears(field string, years float64) error {
	needed := 3.0
	if m.opts.Index == ARIMA011 {
		needed = 5
	}
	if years < needed {
		return check.Invalid(field, "has too few years: %v, and its time series needs %v", years, needed)
	}
	return nil
}

func (m *LeeCarter) fitIndex() error {
	if err := m.needYears("index", float64(len(m.k)-len(m.missing))); err != nil {
		return err
	}
	m.k = m.observedIndex()
	switch {
	case m.opts.Index == RandomWalk:
		m.walk = timeseries.FitWalk(m.k, m.weighting)
	case m.imagined > 0: // years made up without a shock would pull the moving average toward 0
		m.walk = timeseries.FitDrift(m.k, m.weighting, m.walk.MA)
	default:
		m.walk = timeseries.FitARIMA(m.k, m.weighting)
	}
	m.levels = m.walk.Levels(m.k, m.weighting)
	m.walk.UncertainDrift = m.opts.UncertainDrift
	timeseries.FillGaps(m.k)
	_, err := check.Result("Lee-Carter index", m.walk.Sigma)
	return err
}

func (m *LeeCarter) setJumpOff() error {
	if m.opts.JumpOff == FittedJumpOff {
		return nil
	}
	base := cmp.Or(m.opts.BaseYears, Span{m.years.Last, m.years.Last})
	if err := base.within("LeeCarterOptions.BaseYears", m.years, "data"); err != nil {
		return err
	}
	m.jump = make([]float64, len(m.a))
	for row, age := range m.bounds[:len(m.a)] {
		m.jump[row] = -math.Log(m.Rate(age, (base.First+base.Last)/2))
		for year := base.First; year <= base.Last; year++ {
			observed := m.data.Rate(age, year)
			if !(observed > 0) {
				return check.Invalid(inCell("data", age, year), "has no deaths, so a forecast cannot start from its observed rate; use FittedJumpOff")
			}
			m.jump[row] += math.Log(observed) / float64(base.Len())
		}
	}
	return nil
}
