package mortality

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/search"
)

// group returns the probability of dying in group i, which runs over some ages,
// and the probabilities by single years of age that stand for it in a table.
func (c CentralRates) group(i int, ages Span) (q float64, yearly []float64) {
	m, width := c.Rates[i], float64(ages.Len())
	switch {
	case c.isOpenGroup(i):
		yearlyQ := Linear.Probability(m) // this q gives the same expectancy, 1/m
		years := min(math.Ceil(math.Log(1e-12)/math.Log1p(-yearlyQ)), float64(maxAge-ages.First))
		return 1, slices.Repeat([]float64{yearlyQ}, int(years))
	case c.LivedByDying == nil:
		return Exponential.Probability(width * m), slices.Repeat([]float64{Exponential.Probability(m)}, ages.Len())
	}
	lived := c.LivedByDying[i]
	if lived*m >= 1 { // all die, and the rate then says that they live 1/m years
		return 1, spreadDeaths(1, 1/m, ages.Len())
	}
	q = min(width*m/(1+(width-lived)*m), 1)
	return q, spreadDeaths(q, lived, ages.Len())
}

// spreadDeaths returns yearly probabilities under which a share q dies within some years.
// The mean time to those deaths is lived, or as near to it as uniform deaths in each year
// allow. The deaths rise or fall geometrically, as under a constant force.
func spreadDeaths(q, lived float64, years int) []float64 {
	if years == 1 {
		return []float64{q}
	}
	midyears := floats.Span(make([]float64, years), 0.5, float64(years)-0.5)
	const steepest = 40 // exp(-40) is lost in rounding
	growth := search.First(-steepest, steepest, func(growth float64) bool {
		return floats.Dot(geometricShares(growth, years), midyears) >= lived
	})
	yearly := make([]float64, years)
	alive := 1 - q
	for year, share := range slices.Backward(geometricShares(growth, years)) {
		alive += q * share
		yearly[year] = 1
		if alive > 0 {
			yearly[year] = q * share / alive
		}
	}
	return yearly
}

// geometricShares returns shares of 1 whose logarithms rise by growth at each step.
func geometricShares(growth float64, count int) []float64 {
	shares := floats.Span(make([]float64, count), 0, growth*float64(count-1))
	logTotal := floats.LogSumExp(shares)
	for i, logShare := range shares {
		shares[i] = math.Exp(logShare - logTotal)
	}
	return shares
}
