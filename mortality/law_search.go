package mortality

import (
	"cmp"
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/fields"
	"github.com/halley/halley/mortality/internal/scoring"
)

// ageCell is the deaths and the positive exposure of some ages.
type ageCell struct {
	ages             Span
	deaths, exposure float64
}

// rate returns the death rate with half a death added, so that it has a logarithm.
func (c ageCell) rate() float64 { return (c.deaths + 0.5) / (c.exposure + 0.5) }

// meanHazard returns -ln p_x, averaged over a group of ages by who is alive at each.
func meanHazard(law Law, ages Span) float64 {
	hazard := law.cumulativeHazard(float64(ages.First), 1)
	if ages.Len() == 1 {
		return hazard
	}
	const extinct = 50 // a cumulative hazard that leaves nobody to count
	var sum, totalLived, cumulative float64
	for age := ages.First; age <= ages.Last && cumulative < extinct; age++ {
		hazard = law.cumulativeHazard(float64(age), 1)
		lived := math.Exp(-cumulative) * -math.Expm1(-hazard) / hazard
		sum += lived * hazard
		totalLived += lived
		cumulative += hazard
	}
	return sum / totalLived
}

// lawSearch is the likelihood of one law on some cells.
type lawSearch struct {
	scoring.Problem
	form Law
	lawPlan
	free []int // the fields that are searched
}

func newLawSearch(form Law, cells []ageCell) (*lawSearch, error) {
	name := fields.Type(form)
	if len(cells) < 2 {
		return nil, check.Invalid("ages", "are too few for %s: %d with data", name, len(cells))
	}
	s := &lawSearch{form: form, lawPlan: form.plan(newLawHint(cells))}
	for i, r := range s.ranges {
		if r != (searchRange{}) {
			s.free = append(s.free, i)
			s.Low = append(s.Low, r.encode(r.low))
			s.High = append(s.High, r.encode(r.high))
		}
	}
	withDeaths := 0
	for _, c := range cells {
		s.Counts = append(s.Counts, c.deaths)
		if c.deaths > 0 {
			withDeaths++
		}
	}
	if withDeaths <= len(s.free) {
		return nil, check.Invalid("ages",
			"are too few for %s: its %d parameters need deaths at more ages than that, and there are %d",
			name, len(s.free), withDeaths)
	}
	s.Means = func(theta, means []float64) {
		law := s.law(theta)
		for i, c := range cells {
			means[i] = c.exposure * meanHazard(law, c.ages)
		}
	}
	return s, nil
}

// theta returns the point of the search that stands for a law.
func (s *lawSearch) theta(law Law) []float64 {
	values := fields.Values(law)
	theta := make([]float64, len(s.free))
	for j, i := range s.free {
		theta[j] = s.ranges[i].encode(values[i])
	}
	return theta
}

// law is the inverse of theta. The fields that are not searched are 0.
func (s *lawSearch) law(theta []float64) Law {
	values := make([]float64, len(s.ranges))
	for j, i := range s.free {
		values[i], _ = s.ranges[i].decode(theta[j])
	}
	return fields.With(s.form, values)
}

// best gives every start a short run, and follows the most promising to their end.
func (s *lawSearch) best() (scoring.Result, error) {
	var results []scoring.Result
	for _, start := range s.starts {
		results = append(results, scoring.Result{Theta: s.theta(start)})
	}
	for _, round := range [...]struct{ steps, kept int }{{30, 4}, {150, 1}, {20_000, 1}} {
		for i, r := range results {
			if !r.Converged {
				results[i] = s.Solve(r.Theta, round.steps)
			}
		}
		slices.SortStableFunc(results, func(a, b scoring.Result) int { return cmp.Compare(a.Deviance, b.Deviance) })
		results = results[:min(round.kept, len(results))]
	}
	if !results[0].Converged {
		return results[0], check.NotConverged(fields.Type(s.form)+" fit",
			"did not converge; try other ages or a law with fewer parameters")
	}
	return results[0], nil
}
