package published

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

// SyntheticOptions shapes a synthetic population.
type SyntheticOptions struct {
	// Seed picks the population. 0 is a seed like any other.
	Seed uint64
	// Years are the calendar years, within 1900-2200. The default is 1947-2018.
	Years mortality.Span
	// Births is the number born each year. The default is 700,000.
	Births float64
}

// indexVolatility is the project's own choice: the paper does not print one.
const indexVolatility = 3

// SyntheticItaly returns synthetic deaths and exposures at ages 0 to 109,
// generated from [ItalyParameters].
//
// The index is the paper's straight line, extended back, plus a random walk
// with a yearly standard deviation of 3 that is 0 in the first and the last
// year. Exposures are those of each year's life table, and deaths are Poisson.
func SyntheticItaly(opts SyntheticOptions) (*mortality.Data, error) {
	if opts.Years == (mortality.Span{}) {
		opts.Years = mortality.Span{First: 1947, Last: 2018}
	}
	if opts.Births == 0 {
		opts.Births = 700_000
	}
	if err := check.First(
		check.Count("SyntheticOptions.Years.First", opts.Years.First, 1900, 2200),
		check.Count("SyntheticOptions.Years.Last", opts.Years.Last, opts.Years.First, 2200),
		check.Positive("SyntheticOptions.Births", opts.Births),
	); err != nil {
		return nil, err
	}
	if opts.Births > 1e12 {
		return nil, check.TooLarge("SyntheticOptions.Births", "is %v, above the limit of 1e12", opts.Births)
	}
	r, p, years := simulate.NewRand(opts.Seed, 0), ItalyParameters(), opts.Years.Len()
	walk := make([]float64, years)
	for t := 1; t < years; t++ {
		walk[t] = walk[t-1] + indexVolatility*r.Normal()
	}
	deaths, exposures := make([][]float64, len(p.A)), make([][]float64, len(p.A))
	for t := range years {
		k := index(opts.Years.First+t) + walk[t] - walk[years-1]*float64(t)/float64(max(years-1, 1))
		alive := opts.Births
		for age := range p.A {
			rate := math.Exp(p.A[age] + p.B[age]*k)
			dying := -alive * math.Expm1(-rate)
			deaths[age], exposures[age] = append(deaths[age], r.Poisson(dying)), append(exposures[age], dying/rate)
			alive *= math.Exp(-rate)
		}
	}
	return mortality.NewData(mortality.Observations{Name: "Synthetic Italy", FirstYear: opts.Years.First, Deaths: deaths, Exposures: exposures})
}
