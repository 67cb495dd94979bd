package apc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// The least damping, which makes directions that change nothing solvable.
	ridge = 1e-12
	// A fit has converged when an undamped step would gain less deviance than this.
	tolerance = 1e-8
)

func (p Problem) bilinear() bool { return p.FreeLoading || slices.Contains(p.FreeAge, true) }

// Refit moves t to the nearest maximum of the likelihood, and reports whether it
// found one.
func (p Problem) Refit(t *Terms) bool {
	_, converged := newSolver(p, t).climb(t, 100, ridge, math.Inf(1))
	return converged
}

// Fit sets t, which holds the given age terms and the lengths of the others, to
// the maximum of the likelihood, and reports whether it found one.
func (p Problem) Fit(t *Terms) bool {
	s := newSolver(p, t)
	if !s.start(t) {
		return false
	}
	if !p.bilinear() || t.Cohort == nil || p.Trendless {
		_, converged := s.climb(t, 500, ridge, math.Inf(1))
		return converged
	}
	// A trend can lie in the period term or in the cohort term, and only the
	// unevenness of the estimated age term tells which. The likelihood is a long
	// ridge in that share, and may have a peak on either side of the cohort term
	// holding all of it.
	starts := []Terms{t.Clone(), t.Clone()}
	s.moveTrend(&starts[0], 0)
	s.moveTrend(&starts[1], 2)
	if held, start := p, t.Clone(); p.FreeLoading {
		if held.FreeLoading = false; held.Fit(&start) {
			starts = append(starts, start)
		}
	}
	best, unfinished, found := math.Inf(1), math.Inf(1), false
	var farthest Terms
	for _, trial := range starts {
		switch deviance, converged := s.climb(&trial, 100, 1e-6, best); {
		case converged && deviance < best-1e-6:
			best, found, *t = deviance, true, trial
		case !converged && deviance < unfinished:
			unfinished, farthest = deviance, trial
		}
	}
	if unfinished < best { // the peak may lie far along the ridge
		if _, converged := s.climb(&farthest, 1000, ridge, math.Inf(1)); converged {
			found, *t = true, farthest
		}
	}
	return found || p.FreeLoading && s.climbFromTrendless(t)
}

// climbFromTrendless starts again with no trend in the cohort term. While the loading is flat, that
// trend is arbitrary, and a large one can lead an estimated loading away from the maximum.
func (s *solver) climbFromTrendless(t *Terms) bool {
	s.detrend(t, s.anchors())
	_, converged := s.climb(t, 500, 1e-6, math.Inf(1))
	return converged
}

// start takes a step from the observed rates, as a generalised linear model
// does, with rough shapes for the estimated age terms.
func (s *solver) start(t *Terms) bool {
	for _, term := range append([][]float64{t.Static, t.Cohort}, t.Period...) {
		clear(term)
	}
	s.roughShapes(t)
	if s.FreeLoading {
		clear(t.Loading)
		floats.AddConst(1, t.Loading)
	}
	for i, w := range s.Weights {
		count, rest, share := s.Counts[i]+0.5, s.Exposures[i], 1.0
		if s.Logit {
			rest += 0.5 - s.Counts[i]
			share = rest / (count + rest)
		}
		if s.residuals[i], s.variances[i] = 0, w*count*share; w > 0 {
			s.residuals[i] = s.variances[i] * math.Log(count/rest)
		}
	}
	_, ok := s.step(t, linear, 1e-9)
	return ok
}

// roughShapes gives each estimated age term the slowest wave that is unlike the
// terms so far.
func (s *solver) roughShapes(t *Terms) {
	var taken [][]float64
	for i, free := range s.FreeAge {
		if !free {
			taken = append(taken, t.Age[i])
		}
	}
	wave := 0.0
	for i, free := range s.FreeAge {
		alike := func(other []float64) bool {
			return math.Abs(floats.Dot(t.Age[i], other)) > 0.7*floats.Norm(t.Age[i], 2)*floats.Norm(other, 2)
		}
		for fresh := false; free && !fresh; wave++ {
			for x := range t.Age[i] {
				t.Age[i][x] = math.Cos(wave * math.Pi * (float64(x) + 0.5) / float64(s.Rows))
			}
			fresh = !slices.ContainsFunc(taken, alike) || wave > float64(2*s.Rows)
		}
	}
}

// moveTrend leaves some share of the overall trend in the cohort term, and the
// rest in the first estimated period term, whose age term is still flat.
func (s *solver) moveTrend(t *Terms, share float64) {
	i := slices.Index(s.FreeAge, true)
	if i < 0 || t.Static == nil {
		return
	}
	_, seen := s.Seen()
	first := slices.Index(seen, true)
	last := first + trues(seen) - 1
	inCohort := (t.Cohort[last] - t.Cohort[first]) / float64(last-first)
	total := inCohort + (t.Period[i][s.Columns-1]-t.Period[i][0])/float64(s.Columns-1)
	change := share*total - inCohort
	for c := range t.Cohort {
		t.Cohort[c] += change * float64(c-s.Rows+1)
	}
	for column := range s.Columns {
		t.Period[i][column] -= change * float64(column)
	}
	for x := range t.Static {
		t.Static[x] += change * float64(x)
	}
	s.settleAges(t, t)
}

// climb is the method of Levenberg and Marquardt. Where a step disappoints, the
// terms by age are solved again for the new indices, which lets it follow a curved
// ridge. It gives up once it is clearly not going to beat a rival deviance.
func (s *solver) climb(t *Terms, steps int, damping, rival float64) (deviance float64, converged bool) {
	deviance = s.evaluate(t)
	for slow := 0; steps > 0 && damping < 1e6 && slow < 4; steps-- {
		trial := t.Clone()
		gain, ok := s.step(&trial, newton, damping)
		if !ok && s.bilinear() {
			gain, ok = s.step(&trial, scoring, damping)
		}
		reached := s.evaluate(&trial)
		if ok && gain < tolerance+1e-13*deviance && damping <= 100*ridge {
			*t = trial
			return reached, true
		}
		if ok && s.bilinear() && gain > 100*tolerance && !(deviance-reached > gain/2) {
			reached = s.settleAges(&trial, t)
		}
		if !ok || !(reached <= deviance+tolerance/10+1e-14*deviance) {
			damping *= 10
			s.evaluate(t)
			continue
		}
		if slow++; reached-10*(deviance-reached) < rival {
			slow = 0
		}
		*t, deviance, damping = trial, reached, max(damping/10, ridge)
	}
	return deviance, false
}

// settleAges refits each age's own terms to the indices of t, starting from the
// fitted values of before, and returns the deviance.
func (s *solver) settleAges(t, before *Terms) float64 {
	s.evaluate(before)
	terms := s.moving(t, scoring)
	n := len(terms)
	system, right, slopes := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil), make([]float64, n)
	var factors mat.Cholesky
	for x := range s.Rows {
		system.Zero()
		right.Zero()
		sums, totals := system.RawSymmetric().Data, right.RawVector().Data
		for column := range s.Columns {
			v := s.variances[x*s.Columns+column]
			r := s.residuals[x*s.Columns+column] + v*(before.Predictor(x, column)-t.Predictor(x, column))
			for k, term := range terms {
				slopes[k] = term.derivative(x, column)
				totals[k] += r * slopes[k]
				for l := range k + 1 {
					sums[l*n+k] += v * slopes[l] * slopes[k]
				}
			}
		}
		if factors.Factorize(system) && factors.SolveVecTo(right, right) == nil {
			for k, term := range terms {
				term.values[x] += totals[k]
			}
		}
	}
	return s.evaluate(t)
}
