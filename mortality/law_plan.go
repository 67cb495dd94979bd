package mortality

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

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

// The ranges of the terms that several laws share.
var (
	oldAgeLevel   = searchRange{low: 1e-40, high: 10}
	oldAgeSlope   = searchRange{low: 1e-6, high: 1, linear: true}
	constantLevel = searchRange{low: 1e-10, high: 1}
	humpLevel     = searchRange{low: 1e-10, high: 1e4}
	childLevel    = searchRange{low: 1e-10, high: 1e4}
	childSlope    = searchRange{low: 1e-4, high: 50}
)

// slopeUnit scales a linear parameter, so that a step of 1 is as large a move as it is in a logarithm.
const slopeUnit = 0.05

// encode returns a parameter on the scale of the search.
func (r searchRange) encode(value float64) float64 {
	if r.linear {
		return value / slopeUnit
	}
	return math.Log(value)
}

// decode is the inverse of encode. It also returns the derivative of the value by theta.
func (r searchRange) decode(theta float64) (value, derivative float64) {
	if r.linear {
		return theta * slopeUnit, slopeUnit
	}
	return math.Exp(theta), math.Exp(theta)
}

// lawHint is a rough reading of the data, from which a law makes its starting values.
type lawHint struct {
	oldAge                Gompertz // fitted to the older ages
	firstRate, lowestRate float64
	startAge, endAge      float64 // the data run from startAge up to endAge
}

func newLawHint(cells []ageCell) lawHint {
	h := lawHint{
		oldAge:     oldAgeGompertz(cells),
		firstRate:  cells[0].rate(),
		lowestRate: math.Inf(1),
		startAge:   float64(cells[0].ages.First),
		endAge:     float64(cells[len(cells)-1].ages.Last + 1),
	}
	for _, c := range cells {
		h.lowestRate = min(h.lowestRate, c.rate())
	}
	return h
}

// oldAgeGompertz regresses the log rates on age, from age 50 or over the last third of the cells,
// whichever takes in more. It keeps the slope within a plausible range.
func oldAgeGompertz(cells []ageCell) Gompertz {
	var ages, logRates, weights []float64
	for i, c := range cells {
		if c.ages.First >= 50 || i >= len(cells)*2/3-1 {
			ages = append(ages, float64(c.ages.First+c.ages.Last+1)/2)
			logRates = append(logRates, math.Log(c.rate()))
			weights = append(weights, c.deaths+2)
		}
	}
	_, slope := stat.LinearRegression(ages, logRates, weights, false)
	slope = max(0.01, min(slope, 0.2))
	return Gompertz{Alpha: math.Exp(stat.Mean(logRates, weights) - slope*stat.Mean(ages, weights)), Beta: slope}
}

// omit holds at 0 the terms for childhood and the hump, if the ages miss them.
func (h lawHint) omit(childhood, hump []searchRange) {
	if h.startAge > 2 {
		clear(childhood)
	}
	if !h.hasHump() {
		clear(hump)
	}
}

func (h lawHint) hasHump() bool { return h.startAge <= 20 && h.endAge >= 30 }

// hump is a bell-shaped term of the hazard: its centre, its width and its height.
type hump struct{ age, sd, level float64 }

// humps returns the places to try the middle term. Where there is no accident
// hump, the likelihood is highest with it in middle or old age.
func (h lawHint) humps() []hump {
	if !h.hasHump() {
		return []hump{{20, 5, h.lowestRate}}
	}
	humps := []hump{{20, 4, 2 * h.lowestRate}, {30, 15, h.lowestRate}, {8, 25, h.lowestRate}}
	later := []struct{ age, sd float64 }{{50, 8}, {50, 25}, {65, 10}, {80, 8}, {90, 12}, {110, 15}, {110, 50}}
	for _, place := range later {
		humps = append(humps, hump{place.age, place.sd, h.oldAge.Hazard(place.age) / 5})
	}
	return humps
}
