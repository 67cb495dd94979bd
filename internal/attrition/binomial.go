package attrition

import (
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/random"
)

const (
	// mostCells bounds the tables of all groups, to 32 MB.
	mostCells = 4 << 20
	// cachedCells bounds those that would still stay in the cache as lookups.
	cachedCells = 48 << 10
	// mostLives is the size of a group beyond which a binomial for each year is quicker.
	mostLives = 1 << 20
)

// Binomial returns the draw in which lives die independently, at factor times q. A group's
// deaths over all years are then multinomial.
func (g Groups) Binomial(factor float64) Draw {
	tables := sync.OnceValue(func() []multinomial { return g.multinomials(factor) })
	return func(s *random.Source, deaths [][]float64) error {
		for i, table := range tables() {
			if table != nil {
				table.Draw(s, deaths[i])
				continue
			}
			alive := g.counts[i]
			clear(deaths[i])
			for year := 0; year < len(deaths[i]) && alive > 0; year++ {
				deaths[i][year] = s.Binomial(alive, scaled(g.Q[i][year], factor))
				alive -= deaths[i][year]
			}
		}
		return nil
	}
}

type multinomial interface {
	Draw(s *random.Source, counts []float64)
}

// multinomials returns the sampler of each group, or nil for one that has no room. That depends only on the
// groups, so a scenario is the same in any run.
func (g Groups) multinomials(factor float64) []multinomial {
	lives, cells := make([]int, len(g.Q)), make([]float64, len(g.Q))
	for i, rates := range g.Q {
		lives[i] = int(min(g.counts[i], mostLives))
		cells[i] = random.MultinomialCells(lives[i], len(rates)+1)
	}
	all, budget, cached := make([]multinomial, len(g.Q)), float64(mostCells), floats.Sum(cells) < cachedCells
	for i, rates := range g.Q {
		if lives[i] == mostLives || cells[i] >= budget {
			continue
		}
		budget -= cells[i]
		if chances := chancesOfDying(rates, factor); cached && !random.FewItems(lives[i], len(chances)) {
			all[i] = random.NewLookupMultinomial(lives[i], chances)
		} else {
			all[i] = random.NewMultinomial(lives[i], chances)
		}
	}
	return all
}

// scaled returns q times a factor. A q of 1, which ends a table, stays 1.
func scaled(q, factor float64) float64 {
	if q == 1 {
		return 1
	}
	return min(factor*q, 1)
}

// chancesOfDying returns the chance of dying in each year, and last that of surviving them all.
func chancesOfDying(rates []float64, factor float64) []float64 {
	chances, alive := make([]float64, 0, len(rates)+1), 1.0
	for _, q := range rates {
		chances = append(chances, alive*scaled(q, factor))
		alive *= 1 - scaled(q, factor)
	}
	return append(chances, alive)
}
