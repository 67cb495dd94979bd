package apc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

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
		count, exposure := s.Counts[i]+0.5, s.Exposures[i]
		survival := 1.0
		if s.Logit {
			exposure += 0.5 - s.Counts[i] // the survivors, so that the ratio below is the odds
			survival = exposure / (count + exposure)
		}
		s.residuals[i], s.variances[i] = 0, w*count*survival
		if w > 0 {
			s.residuals[i] = s.variances[i] * math.Log(count/exposure)
		}
	}
	_, ok := s.step(t, linear, 1e-9)
	return ok
}

// roughShapes gives each estimated age term the slowest wave that is unlike the
// terms so far.
func (s *solver) roughShapes(t *Terms) {
	var given [][]float64
	for i, free := range s.FreeAge {
		if !free {
			given = append(given, t.Age[i])
		}
	}
	wave := 0.0
	for i, free := range s.FreeAge {
		if !free {
			continue
		}
		age := t.Age[i]
		alike := func(other []float64) bool {
			return math.Abs(floats.Dot(age, other)) > 0.7*floats.Norm(age, 2)*floats.Norm(other, 2)
		}
		for distinct := false; !distinct; wave++ {
			for x := range age {
				age[x] = math.Cos(wave * math.Pi * (float64(x) + 0.5) / float64(s.Rows))
			}
			distinct = !slices.ContainsFunc(given, alike) || wave > float64(2*s.Rows)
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
	last := first + countTrue(seen) - 1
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
	s.refitAges(t, t)
}
