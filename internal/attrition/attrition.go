// Package attrition runs groups of lives off year by year, for the sources of
// simulated deaths.
package attrition

import (
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/simulate"
)

// Groups holds how many are alive in each group now, and their q in each year.
type Groups struct {
	counts []float64
	Q      [][]float64
	// Years is the length of the longest row of Q.
	Years int
}

// Add adds a group with checked rates.
func (g *Groups) Add(count int, q []float64) {
	g.counts = append(g.counts, float64(count))
	g.Q = append(g.Q, q)
	g.Years = max(g.Years, len(q))
}

// Draw sets the deaths of each group in each year.
type Draw func(s *random.Source, deaths [][]float64) error

// Checked returns draw with its arguments checked.
func (g Groups) Checked(draw Draw) func(*simulate.Rand, [][]float64) error {
	return func(r *simulate.Rand, deaths [][]float64) error {
		sameLength := func(a, b []float64) bool { return len(a) == len(b) }
		if r == nil || !slices.EqualFunc(deaths, g.Q, sameLength) {
			const problem = "needs a Rand, and a row for each of %d groups with a cell for each of its years"
			return check.Invalid("DeathSampler", problem, len(g.Q))
		}
		return draw(random.Ready((*random.Source)(r)), deaths)
	}
}

// Fill runs every group off, with the deaths of a year drawn by dying. A q of 1
// takes everyone.
func (g Groups) Fill(deaths [][]float64, dying func(group, year int, alive, q float64) float64) {
	for i, rates := range g.Q {
		alive := g.counts[i]
		for year, q := range rates {
			dead := alive
			if q < 1 && alive > 0 {
				dead = min(dying(i, year, alive, q), alive)
			}
			deaths[i][year] = dead
			alive -= dead
		}
	}
}

// Poisson fills deaths with counts whose mean is a factor times n q.
func (g Groups) Poisson(s *random.Source, deaths [][]float64, factor func(group, year int) float64) {
	g.Fill(deaths, func(group, year int, alive, q float64) float64 {
		return s.Poisson(alive * min(q*factor(group, year), 1e6))
	})
}
