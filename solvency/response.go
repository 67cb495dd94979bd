package solvency

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/vector"
)

// response is the total sensitivity of some exposures of a band, in money, for each year.
type response struct {
	totals []yearTotals
	// absOlder is the part of all years' absForce that lies on the older diagonal.
	absOlder float64

	// gatherTerms sets what response.rise multiplies each of its arguments by, and what it then takes off.
	byYounger, byOlder, bySurvival []float64
	atForecast                     float64
}

// yearTotals holds one year's totals over some members.
type yearTotals struct {
	// younger and older are the totals of weight times force, divided between the band's two diagonals.
	weight, younger, older float64
	// absWeight is that of the weights' sizes, and absForce that of those times the forces.
	absWeight, absForce float64
}

type partResponse struct {
	part part
	response
}

// add adds a member's years from firstYear on, counted from 0.
func (r *response) add(m *member, firstYear int) {
	if len(m.byYear) > len(r.totals) {
		r.totals = padded(r.totals, len(m.byYear))
	}
	totals, olderShare, absForce := r.totals[:len(m.byYear)], m.olderShare, 0.0
	for i := firstYear; i < len(totals); i++ {
		year, t := m.byYear[i], &totals[i]
		weighted := year.weight * year.force
		t.weight += year.weight
		t.younger += weighted * (1 - olderShare)
		t.older += weighted * olderShare
		t.absWeight += math.Abs(year.weight)
		t.absForce += math.Abs(weighted)
		absForce += math.Abs(weighted)
	}
	r.absOlder += absForce * olderShare
}

// gatherTerms sorts the terms of the rise in value by what they multiply, given the band's average life.
//
// A year's linear part is younger (y - 1) + older (o - 1), for the ratios y and o on the two diagonals. Its
// nonlinear rest is the weight times the average life's extra deaths, less the rise in its force, which equals them
// to the first order. Those deaths are the fall in its survival over the forecast's, and that rise is linear too.
func (r *response) gatherTerms(forces []float64, olderShare float64) {
	for i, year := range r.totals {
		later := 0.0
		if i+1 < len(r.totals) {
			later = r.totals[i+1].weight
		}
		r.byYounger = append(r.byYounger, year.younger-year.weight*forces[i]*(1-olderShare))
		r.byOlder = append(r.byOlder, year.older-year.weight*forces[i]*olderShare)
		r.bySurvival = append(r.bySurvival, later-year.weight)
	}
	ones := slices.Repeat([]float64{1}, len(r.totals))
	r.atForecast = r.rise(ones, ones, ones)
}

// rise returns how much the value rises, given the ratios on two diagonals, and the average life's survival to
// the end of each year over the forecast's.
func (r *response) rise(younger, older, survivalRatios []float64) float64 {
	linear := vector.Dot(r.byYounger, younger) + vector.Dot(r.byOlder, older)
	return linear + vector.Dot(r.bySurvival, survivalRatios) - r.atForecast
}
