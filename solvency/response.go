package solvency

import (
	"slices"

	"github.com/halley/halley/internal/vector"
)

// response is the total sensitivity of some exposures of a band, in money, for each year.
type response struct {
	// weights is the total of the sensitivities' weights.
	weights []float64
	// younger and older are the totals of weight times force, divided between the band's two diagonals.
	younger, older []float64

	// gatherTerms sets what response.rise multiplies each of its arguments by, and what it then takes off.
	byYounger, byOlder, bySurvival []float64
	atForecast                     float64
}

type partResponse struct {
	part part
	response
}

// add adds an exposure's years from firstYear on, counted from 0.
func (r *response) add(e *exposure, firstYear int) {
	if years := len(e.sensitivity); years > len(r.weights) {
		r.weights, r.younger, r.older = padded(r.weights, years), padded(r.younger, years), padded(r.older, years)
	}
	sumsInForce := e.inForce * e.totalWeight
	olderShare := e.lifeLine.olderShare
	for i := firstYear; i < len(e.sensitivity); i++ {
		year := &e.sensitivity[i]
		weight := sumsInForce * year.weight.perSum
		r.weights[i] += weight
		r.younger[i] += weight * year.force * (1 - olderShare)
		r.older[i] += weight * year.force * olderShare
	}
}

// gatherTerms sorts the terms of the rise in value by what they multiply, given the band's average life.
//
// A year's linear part is younger (y - 1) + older (o - 1), for the ratios y and o on the two diagonals. Its
// nonlinear rest is the weight times the average life's extra deaths, less the rise in its force, which equals them
// to the first order. Those deaths are the fall in its survival over the forecast's, and that rise is linear too.
func (r *response) gatherTerms(forces []float64, olderShare float64) {
	for i, weight := range r.weights {
		later := 0.0
		if i+1 < len(r.weights) {
			later = r.weights[i+1]
		}
		r.byYounger = append(r.byYounger, r.younger[i]-weight*forces[i]*(1-olderShare))
		r.byOlder = append(r.byOlder, r.older[i]-weight*forces[i]*olderShare)
		r.bySurvival = append(r.bySurvival, later-weight)
	}
	ones := slices.Repeat([]float64{1}, len(r.weights))
	r.atForecast = r.rise(ones, ones, ones)
}

// rise returns how much the value rises, given the ratios on two diagonals, and the average life's survival to
// the end of each year over the forecast's.
func (r *response) rise(younger, older, survivalRatios []float64) float64 {
	linear := vector.Dot(r.byYounger, younger) + vector.Dot(r.byOlder, older)
	return linear + vector.Dot(r.bySurvival, survivalRatios) - r.atForecast
}
