package synthetic

import (
	"iter"
	"math"
	"time"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/experience"
	"github.com/halley/halley/simulate"
)

// Census returns the histories of so many policies, issued from 2005 to 2024 at ages 35 to 75 and
// followed to the end of 2024. Their lives die by the given model. They lapse at 12%, 9% and 7% in
// the first three policy years, and at 5% in each later one. Each has an ID, an Amount and a
// Population of "female" or "male". Policy i depends only on the seed and i.
func Census(policies int, truth mortality.Model, seed uint64) iter.Seq2[experience.Policy, error] {
	return func(yield func(experience.Policy, error) bool) {
		table, err := mortality.Tabulate(truth, mortality.Span{First: 35, Last: 96})
		if err := check.First(check.Count("policies", policies, 1, math.MaxInt32), err); err != nil {
			yield(experience.Policy{}, err)
			return
		}
		for i := range policies {
			p := drawHistory(simulate.NewRand(seed, i), table)
			p.ID = policyID(i)
			if !yield(p, nil) {
				return
			}
		}
	}
}

func drawHistory(r *simulate.Rand, table *mortality.Table) (p experience.Policy) {
	const daysPerYear = 365.25
	after := func(day time.Time, years float64) time.Time {
		return day.Add(time.Duration(math.Floor(years*daysPerYear)) * 24 * time.Hour)
	}
	first := time.Date(2005, 1, 1, 0, 0, 0, 0, time.UTC)
	last := time.Date(2024, 12, 31, 0, 0, 0, 0, time.UTC)
	age := 35.01 + 40*r.Uniform()
	p.Issue = after(first, 20*r.Uniform())
	p.Birth = after(p.Issue, -age)
	p.Amount = drawSum(r)
	p.Population = drawSex(r)

	lapseRates := [...]float64{0.12, 0.09, 0.07, 0.05}
	toLapse := timeToExit(r, 0, func(year int) float64 { return lapseRates[min(year, len(lapseRates)-1)] })
	toDeath := timeToExit(r, age, table.Q)
	if exit := after(p.Issue, min(toLapse, toDeath)); !exit.After(last) {
		p.Exit, p.Cause = exit, experience.Lapse
		if toDeath < toLapse {
			p.Cause = experience.Death
		}
	}
	return p
}

// timeToExit draws the years from a start until an exit whose force is constant in each whole
// year. It looks no further than a census lasts.
func timeToExit(r *simulate.Rand, start float64, rate func(year int) float64) float64 {
	const horizon = 21
	hazardLeft := -math.Log1p(-r.Uniform())
	for t := start; t < start+horizon; t = math.Floor(t) + 1 {
		force := -math.Log1p(-rate(int(t)))
		restOfYear := math.Floor(t) + 1 - t
		if force*restOfYear > hazardLeft {
			return t + hazardLeft/force - start
		}
		hazardLeft -= force * restOfYear
	}
	return horizon
}
