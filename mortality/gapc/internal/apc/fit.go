package apc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	// leastDamping makes the system solvable in directions that change no predictor.
	leastDamping = 1e-12
	// A fit has converged when an undamped step would gain less deviance than this.
	tolerance = 1e-8
)

func (p Problem) bilinear() bool { return p.FreeLoading || slices.Contains(p.FreeAge, true) }

// Refit moves t to the nearest maximum of the likelihood, and reports whether it
// found one.
func (p Problem) Refit(t *Terms) bool {
	_, converged := newSolver(p, t).climb(t, 100, leastDamping, math.Inf(1))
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
		_, converged := s.climb(t, 500, leastDamping, math.Inf(1))
		return converged
	}
	return s.climbFromEach(t, s.starts(t)) || p.FreeLoading && s.climbFromTrendless(t)
}

// starts returns variants of a start that share its trend differently.
//
// A trend can lie in the period term or in the cohort term, and only the
// unevenness of the estimated age term tells which. The likelihood is a long
// ridge in that share, and may have a peak on either side of the cohort term
// holding all of it.
func (s *solver) starts(t *Terms) []Terms {
	starts := []Terms{t.Clone(), t.Clone()}
	s.moveTrend(&starts[0], 0)
	s.moveTrend(&starts[1], 2)
	if s.FreeLoading {
		flatLoading := s.Problem
		flatLoading.FreeLoading = false
		if start := t.Clone(); flatLoading.Fit(&start) {
			starts = append(starts, start)
		}
	}
	return starts
}

// climbFromEach sets t to the highest peak that it reaches from some starts, and reports whether there is one.
func (s *solver) climbFromEach(t *Terms, starts []Terms) (found bool) {
	best, bestUnfinished := math.Inf(1), math.Inf(1)
	var unfinished Terms
	for _, trial := range starts {
		deviance, converged := s.climb(&trial, 100, 1e-6, best)
		switch {
		case converged && deviance < best-1e-6:
			*t, best = trial, deviance
			found = true
		case !converged && deviance < bestUnfinished:
			unfinished, bestUnfinished = trial, deviance
		}
	}
	if bestUnfinished < best { // the peak may lie far along the ridge
		if _, converged := s.climb(&unfinished, 1000, leastDamping, math.Inf(1)); converged {
			*t = unfinished
			return true
		}
	}
	return found
}

// climbFromTrendless starts again with no trend in the cohort term. While the loading is flat, that
// trend is arbitrary, and a large one can lead an estimated loading away from the maximum.
func (s *solver) climbFromTrendless(t *Terms) bool {
	s.detrend(t, s.anchors())
	_, converged := s.climb(t, 500, 1e-6, math.Inf(1))
	return converged
}

// climb is the method of Levenberg and Marquardt. Where a step gains much less than expected,
// the terms by age are solved again for the new indices, which lets it follow a curved
// ridge. It gives up once it is clearly not going to beat a rival deviance.
func (s *solver) climb(t *Terms, steps int, damping, rival float64) (deviance float64, converged bool) {
	deviance = s.evaluate(t)
	slow := 0 // steps in a row, ten more of which would not beat the rival
	for ; steps > 0 && damping < 1e6 && slow < 4; steps-- {
		trial := t.Clone()
		gain, ok := s.step(&trial, newton, damping)
		if !ok && s.bilinear() {
			gain, ok = s.step(&trial, scoring, damping)
		}
		reached := s.evaluate(&trial)
		undamped := damping <= 100*leastDamping
		if ok && undamped && gain < tolerance+1e-13*deviance {
			*t = trial
			return reached, true
		}
		fellShort := gain > 100*tolerance && !(deviance-reached > gain/2)
		if ok && fellShort && s.bilinear() {
			reached = s.refitAges(&trial, t)
		}
		noWorse := reached <= deviance+tolerance/10+1e-14*deviance
		if !ok || !noWorse {
			damping *= 10
			s.evaluate(t)
			continue
		}
		slow++
		if reached-10*(deviance-reached) < rival {
			slow = 0
		}
		*t, deviance = trial, reached
		damping = max(damping/10, leastDamping)
	}
	return deviance, false
}

// refitAges refits each age's own terms to the indices of t, starting from the
// fitted values of before, and returns the deviance.
func (s *solver) refitAges(t, before *Terms) float64 {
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
