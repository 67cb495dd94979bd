package attrition

import (
	"math"
	"sync/atomic"

	"github.com/halley/halley/internal/random"
)

const (
	// stride is the step between the numbers alive that have a table.
	stride = 32
	// mostCells bounds the tables of all groups, to 32 MB.
	mostCells = 4 << 20
)

// year draws the deaths of one group in one year. Those among n lives are those
// among the multiple of stride below n plus those among the rest, and each of the
// two has a table, built on first use.
type year struct {
	q     float64
	first int // the multiple of the first table
	round []atomic.Pointer[random.Alias]
	rest  *[stride]atomic.Pointer[random.Alias]
}

// plan sets aside tables for the numbers that are likely to be alive. Which draws
// use one depends only on the groups, so a scenario is the same in any run.
func (g Groups) plan(factor float64) [][]year {
	plans, budget := make([][]year, len(g.Q)), float64(mostCells)
	for i, rates := range g.Q {
		plans[i] = make([]year, len(rates))
		survival := 1.0
		for t, q := range rates {
			y := &plans[i][t]
			if y.q = 1; q < 1 {
				y.q = min(factor*q, 1)
			}
			mean := g.counts[i] * survival
			reach := 5*math.Sqrt(mean*(1-survival)) + 1
			first, last := int(max(mean-reach, 0)/stride), int(min(mean+reach, g.counts[i])/stride)
			width := random.BinomialWidth(mean+reach, y.q)
			if cost := width*float64(last-first+1) + stride*stride; y.q > 1e-12 && y.q < 1 && width < 1<<13 && cost < budget {
				y.first, y.round, y.rest, budget = first, make([]atomic.Pointer[random.Alias], last-first+1), new([stride]atomic.Pointer[random.Alias]), budget-cost
			}
			survival *= 1 - y.q
		}
	}
	return plans
}

func (y *year) build(slot *atomic.Pointer[random.Alias], n int) *random.Alias {
	table := random.BinomialAlias(n, y.q)
	slot.Store(&table) // goroutines that race here build equal tables
	return &table
}

// Binomial returns the draw in which lives die independently, at factor times q.
func (g Groups) Binomial(factor float64) Draw {
	plans := g.plan(factor)
	return func(s *random.Source, deaths [][]float64) error {
		for i, years := range plans {
			alive, out := int(g.counts[i]), deaths[i][:len(years)]
			clear(out)
			for t := 0; t < len(years) && alive > 0; t++ {
				y, left := &years[t], uint(alive)%stride
				at := uint(int(uint(alive)/stride) - y.first)
				if at >= uint(len(y.round)) {
					out[t] = s.Binomial(float64(alive), y.q)
					alive -= int(out[t])
					continue
				}
				round, rest := y.round[at].Load(), y.rest[left].Load()
				if round == nil {
					round = y.build(&y.round[at], alive-int(left))
				}
				if rest == nil {
					rest = y.build(&y.rest[left], int(left))
				}
				dead := round.Pick(s.Uint64()) + rest.Pick(s.Uint64())
				out[t], alive = float64(dead), alive-dead
			}
		}
		return nil
	}
}
