package timeseries

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/halley/halley/internal/random"
)

// Form is the kind of process that one series of a [System] follows.
type Form int

// The forms.
const (
	Wandering       Form = iota // a random walk, whose constant is its drift
	Reverting                   // AR(1)
	RevertingToZero             // AR(1) without a constant
)

// Equation is x(t) = Constant + AR x(t-1) + a shock.
type Equation struct {
	Form         Form
	Constant, AR float64
}

// Mean returns the value expected some years after another.
func (e Equation) Mean(from float64, years int) float64 {
	if math.Abs(e.AR-1) < 1e-9 {
		return from + float64(years)*e.Constant
	}
	persistence := math.Pow(e.AR, float64(years))
	return persistence*from + e.Constant*(1-persistence)/(1-e.AR)
}

func (e Equation) next(from float64) float64 { return e.Constant + e.AR*from }

// System is several series whose shocks are jointly normal, and independent between years.
type System struct {
	Equations []Equation
	// Levels holds each series as [Weighting.Levels] gives it. The future starts from their last values.
	Levels [][]float64
	// Covariance and LogLikelihood are those of the shocks, at the maximum of the likelihood.
	Covariance    *mat.SymDense
	LogLikelihood float64

	weighting Weighting
	changes   []Change
	precision *mat.SymDense
	// Each root, times its transpose, is a covariance: of the shocks, and of the errors in the drifts.
	root, driftRoot *mat.Dense
}

// CommonChanges returns the steps that count in every one of some series.
func (w Weighting) CommonChanges(series [][]float64) []Change {
	sum := make([]float64, len(series[0])) // NaN where any is
	for _, s := range series {
		floats.Add(sum, s)
	}
	return w.Changes(sum)
}

// FitSystem estimates all the equations and the covariance together, by maximum likelihood given
// the first values. That is generalised least squares, repeated until it settles. A series has NaN
// where it was not observed. It reports false if the covariance is singular, or does not settle.
//
// A step across missing years has its exact mean and variances, and the correlations of one year.
//
// effects holds how far a rise of 1 in each series raises the level of mortality.
func FitSystem(series [][]float64, forms []Form, effects []float64, weighting Weighting) (System, bool) {
	const mostRounds = 2000
	s := System{weighting: weighting, changes: weighting.CommonChanges(series)}
	s.precision = mat.NewSymDense(len(series), nil)
	for i, form := range forms {
		s.Equations = append(s.Equations, Equation{Form: form, AR: 1})
		s.precision.SetSym(i, i, 1)
	}
	unknowns := s.unknowns(true)
	for range mostRounds {
		information, move := s.improve(series, s.changes, unknowns)
		if information == nil || !s.setCovariance(series) {
			return s, false
		}
		if move < 1e-9 {
			s.setRoots(information, unknowns, effects)
			s.Levels = s.levelsOf(series)
			return s, true
		}
	}
	return s, false
}

// Refit returns the system for series that are about the same, with so many more years. It keeps
// each AR and the covariance, and estimates the constants anew. The new years step from the last
// levels, so those that turn out as expected change nothing.
func (s System) Refit(series [][]float64, more int) (System, bool) {
	known := len(series[0]) - more
	old, extended := make([][]float64, len(series)), make([][]float64, len(series))
	for i := range series {
		old[i] = series[i][:known]
	}
	s.Levels = s.levelsOf(old)
	for i, levels := range s.Levels {
		// The last level is put in once more, so that the first new year steps from it.
		extended[i] = slices.Concat(old[i], levels[known-1:], series[i][known:])
		s.Levels[i] = append(levels, series[i][known:]...)
	}
	changes := slices.Clip(s.changes)
	for year := range more {
		changes = append(changes, Change{From: known + year, To: known + year + 1, Years: 1, Weight: 1})
	}
	s.Equations = slices.Clone(s.Equations)
	information, _ := s.improve(extended, changes, s.unknowns(false))
	return s, information != nil
}

func (s *System) levelsOf(series [][]float64) (levels [][]float64) {
	for i, e := range s.Equations {
		levels = append(levels, s.weighting.Levels(series[i], e.next))
	}
	return levels
}

// unknown is an equation's constant or its AR.
type unknown struct {
	equation int
	isAR     bool
}

func (s *System) unknowns(withAR bool) (all []unknown) {
	for i, e := range s.Equations {
		if e.Form != RevertingToZero {
			all = append(all, unknown{i, false})
		}
		if e.Form != Wandering && withAR {
			all = append(all, unknown{i, true})
		}
	}
	return all
}

// stepFit is a step's shock and how its mean follows each parameter, all scaled to the variance of one year.
type stepFit struct{ shock, byConstant, byAR, variance float64 }

func (e Equation) fit(series []float64, c Change) (f stepFit) {
	mean := series[c.From]
	for range c.Years {
		f.byConstant = 1 + e.AR*f.byConstant
		f.byAR = mean + e.AR*f.byAR
		f.variance = 1 + e.AR*e.AR*f.variance
		mean = e.next(mean)
	}
	scale := 1 / math.Sqrt(f.variance)
	return stepFit{(series[c.To] - mean) * scale, f.byConstant * scale, f.byAR * scale, f.variance}
}

func (f stepFit) slope(u unknown) float64 {
	if u.isAR {
		return f.byAR
	}
	return f.byConstant
}

// improve takes a Gauss-Newton step in some unknowns. It returns their information, or nil if
// that is singular, and the length of the step in standard errors.
func (s *System) improve(series [][]float64, changes []Change, unknowns []unknown) (*mat.Cholesky, float64) {
	n, precision := len(unknowns), s.precision
	products, score := make([]float64, n*n), make([]float64, n)
	fits := make([]stepFit, len(series))
	for _, c := range changes {
		for i, e := range s.Equations {
			fits[i] = e.fit(series[i], c)
		}
		for p, u := range unknowns {
			slope := c.Weight * fits[u.equation].slope(u)
			for i, f := range fits {
				score[p] += slope * precision.At(u.equation, i) * f.shock
			}
			for q := p; q < n; q++ {
				v := unknowns[q]
				products[p*n+q] += slope * precision.At(u.equation, v.equation) * fits[v.equation].slope(v)
			}
		}
	}
	var information mat.Cholesky
	var step mat.VecDense
	if !information.Factorize(mat.NewSymDense(n, products)) {
		return nil, 0
	}
	if information.SolveVecTo(&step, mat.NewVecDense(n, score)) != nil {
		return nil, 0
	}
	for p, u := range unknowns {
		e := &s.Equations[u.equation]
		if u.isAR {
			e.AR += step.AtVec(p)
		} else {
			e.Constant += step.AtVec(p)
		}
	}
	return &information, math.Sqrt(math.Abs(floats.Dot(step.RawVector().Data, score)))
}

// setCovariance sets all that follows from the shocks, and reports whether their covariance has an inverse.
func (s *System) setCovariance(series [][]float64) bool {
	n, total := len(series), Total(s.changes)
	logVariances := 0.0
	sums, shocks := make([]float64, n*n), make([]float64, n)
	for _, c := range s.changes {
		for i, e := range s.Equations {
			f := e.fit(series[i], c)
			shocks[i] = f.shock
			if c.Years > 1 {
				logVariances += c.Weight * math.Log(f.variance)
			}
		}
		for i, shock := range shocks {
			floats.AddScaled(sums[i*n:][:n], c.Weight*shock/total, shocks)
		}
	}
	s.Covariance = mat.NewSymDense(n, sums)
	var factors mat.Cholesky
	if !factors.Factorize(s.Covariance) || factors.InverseTo(s.precision) != nil {
		return false
	}
	s.LogLikelihood = -(total*(float64(n)*(math.Log(2*math.Pi)+1)+factors.LogDet()) + logVariances) / 2
	return true
}

// setRoots rotates each root so that its first shock alone moves the level of mortality, as in other models.
func (s *System) setRoots(information *mat.Cholesky, unknowns []unknown, effects []float64) {
	s.root = levelFirst(s.Covariance, effects)
	var estimateCovariance mat.SymDense
	_ = information.InverseTo(&estimateCovariance) // it has just solved a system
	var drifts []int
	var driftEffects []float64
	for p, u := range unknowns {
		if s.Equations[u.equation].Form == Wandering {
			drifts = append(drifts, p)
			driftEffects = append(driftEffects, effects[u.equation])
		}
	}
	var ofDrifts mat.SymDense
	ofDrifts.SubsetSym(&estimateCovariance, drifts)
	s.driftRoot = levelFirst(&ofDrifts, driftEffects)
}

// DriftStdErrs returns the standard error of each series' drift, or 0 if it has none.
func (s System) DriftStdErrs() []float64 {
	return s.byWalk(func(row []float64) float64 { return floats.Norm(row, 2) })
}

// byWalk returns a figure of each random walk's row of driftRoot, and 0 for the other series.
func (s System) byWalk(figure func(row []float64) float64) []float64 {
	values, row := make([]float64, len(s.Equations)), 0
	for i, e := range s.Equations {
		if e.Form == Wandering {
			values[i] = figure(s.driftRoot.RawRowView(row))
			row++
		}
	}
	return values
}

// Noise returns how far each series lies from its mean after each of the next steps.
// The first few, which unshocked counts, add nothing.
func (s System) Noise(source *random.Source, unshocked, steps int, uncertainDrift bool) [][]float64 {
	driftErrors := make([]float64, len(s.Equations))
	if uncertainDrift {
		walks, _ := s.driftRoot.Dims()
		normals := source.Shocks(random.Drift, walks)
		driftErrors = s.byWalk(func(row []float64) float64 { return floats.Dot(row, normals) })
	}
	noise := make([][]float64, len(s.Equations))
	for i := range noise {
		noise[i] = make([]float64, steps)
	}
	for k := range noise {
		normals := source.Shocks(random.Period+random.Cause(k), steps-unshocked)
		for i, path := range noise {
			floats.AddScaled(path[unshocked:], s.root.At(i, k), normals)
		}
	}
	for i, path := range noise {
		total := 0.0
		for t := unshocked; t < steps; t++ {
			total = s.Equations[i].AR*total + driftErrors[i] + path[t]
			path[t] = total
		}
	}
	return noise
}
