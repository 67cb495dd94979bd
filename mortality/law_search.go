package mortality

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/fields"
	"github.com/halley/halley/mortality/internal/scoring"
)

// ageCell is the deaths and the positive exposure of some ages.
type ageCell struct {
	ages             Span
	deaths, exposure float64
}

func (c ageCell) rate() float64 { return (c.deaths + 0.5) / (c.exposure + 0.5) }

// meanHazard returns -ln p_x, averaged over a group of ages by who is alive at each.
func meanHazard(law Law, ages Span) float64 {
	hazard := law.integral(float64(ages.First), 1)
	if ages.Len() == 1 {
		return hazard
	}
	var sum, weights, before float64
	for age := ages.First; age <= ages.Last && before < 50; age++ {
		hazard = law.integral(float64(age), 1)
		weight := math.Exp(-before) * -math.Expm1(-hazard) / hazard
		sum, weights, before = sum+weight*hazard, weights+weight, before+hazard
	}
	return sum / weights
}

// lawPlan holds a range for each field of a law, and the laws to start from.
type lawPlan struct {
	ranges []searchRange
	starts []Law
}

// searchRange bounds a parameter, which is searched by its logarithm unless it
// is linear. The zero value holds the parameter at 0.
type searchRange struct {
	low, high float64
	linear    bool
}

var (
	oldLevel   = searchRange{low: 1e-40, high: 10}
	oldSlope   = searchRange{low: 1e-6, high: 1, linear: true}
	minorLevel = searchRange{low: 1e-10, high: 1}
	humpLevel  = searchRange{low: 1e-10, high: 1e4}
	childLevel = searchRange{low: 1e-10, high: 1e4}
	childSlope = searchRange{low: 1e-4, high: 50}
)

// slopeUnit makes a step of 1 in a linear parameter large.
const slopeUnit = 0.05

func (r searchRange) encode(value float64) float64 {
	if r.linear {
		return value / slopeUnit
	}
	return math.Log(value)
}

func (r searchRange) decode(theta float64) (value, derivative float64) {
	if r.linear {
		return theta * slopeUnit, slopeUnit
	}
	return math.Exp(theta), math.Exp(theta)
}

// lawHint is a rough reading of the data, from which a law makes its starts.
type lawHint struct {
	old           Gompertz // through the older ages
	first, lowest float64  // rates
	start, end    float64  // ages
}

func hintFrom(cells []ageCell) lawHint {
	h := lawHint{first: cells[0].rate(), lowest: math.Inf(1), start: float64(cells[0].ages.First), end: float64(cells[len(cells)-1].ages.Last + 1)}
	var ages, logs, weights []float64
	for i, c := range cells {
		h.lowest = min(h.lowest, c.rate())
		if c.ages.First >= 50 || i >= len(cells)*2/3-1 {
			ages, logs, weights = append(ages, float64(c.ages.First+c.ages.Last+1)/2), append(logs, math.Log(c.rate())), append(weights, c.deaths+2)
		}
	}
	_, slope := stat.LinearRegression(ages, logs, weights, false)
	slope = max(0.01, min(slope, 0.2))
	h.old = Gompertz{math.Exp(stat.Mean(logs, weights) - slope*stat.Mean(ages, weights)), slope}
	return h
}

// omit holds at 0 the terms for childhood and the hump, if the ages miss them.
func (h lawHint) omit(childhood, hump []searchRange) {
	if h.start > 2 {
		clear(childhood)
	}
	if !h.hasHump() {
		clear(hump)
	}
}

func (h lawHint) hasHump() bool { return h.start <= 20 && h.end >= 30 }

type hump struct{ age, sd, level float64 }

// humps returns the places to try the middle term. Where there is no accident
// hump, the likelihood is highest with it in middle or old age.
func (h lawHint) humps() []hump {
	if !h.hasHump() {
		return []hump{{20, 5, h.lowest}}
	}
	humps := []hump{{20, 4, 2 * h.lowest}, {30, 15, h.lowest}, {8, 25, h.lowest}}
	for _, place := range [][2]float64{{50, 8}, {50, 25}, {65, 10}, {80, 8}, {90, 12}, {110, 15}, {110, 50}} {
		humps = append(humps, hump{place[0], place[1], h.old.Hazard(place[0]) / 5})
	}
	return humps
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
	s := &lawSearch{form: form, lawPlan: form.plan(hintFrom(cells))}
	for i, r := range s.ranges {
		if r != (searchRange{}) {
			s.free, s.Low, s.High = append(s.free, i), append(s.Low, r.encode(r.low)), append(s.High, r.encode(r.high))
		}
	}
	withDeaths := 0
	for _, c := range cells {
		if s.Counts = append(s.Counts, c.deaths); c.deaths > 0 {
			withDeaths++
		}
	}
	if withDeaths <= len(s.free) {
		return nil, check.Invalid("ages", "are too few for %s: its %d parameters need deaths at more ages than that, and there are %d", name, len(s.free), withDeaths)
	}
	s.Means = func(theta, means []float64) {
		law := s.law(theta)
		for i, c := range cells {
			means[i] = c.exposure * meanHazard(law, c.ages)
		}
	}
	return s, nil
}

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
		values, theta := fields.Values(start), make([]float64, len(s.free))
		for j, i := range s.free {
			theta[j] = s.ranges[i].encode(values[i])
		}
		results = append(results, scoring.Result{Theta: theta})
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
		return results[0], check.NotConverged(fields.Type(s.form)+" fit", "did not converge; try other ages or a law with fewer parameters")
	}
	return results[0], nil
}
