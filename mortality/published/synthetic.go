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
	opts, err := opts.resolve()
	if err != nil {
		return nil, err
	}
	r := simulate.NewRand(opts.Seed, 0)
	return drawPopulation(r, opts, drawIndex(r, opts.Years), make([]float64, opts.Years.Len()))
}

// SyntheticItalyBySex is [SyntheticItaly] for "female" and "male", each with half the births. They
// share the index. The log rates of men lie 0.25 above that and those of women 0.25 below, and each
// has an AR(1) deviation of its own, with a coefficient of 0.7 and yearly shocks of 0.01.
func SyntheticItalyBySex(opts SyntheticOptions) (map[string]*mortality.Data, error) {
	const gap, persistence, volatility = 0.25, 0.7, 0.01
	opts, err := opts.resolve()
	if err != nil {
		return nil, err
	}
	opts.Births /= 2
	r := simulate.NewRand(opts.Seed, 0)
	indices := drawIndex(r, opts.Years)
	sexes := []struct {
		name  string
		level float64
	}{{"female", -gap}, {"male", gap}}
	bySex := map[string]*mortality.Data{}
	for _, sex := range sexes {
		levels := make([]float64, len(indices))
		deviation := 0.0
		for t := range levels {
			deviation = persistence*deviation + volatility*r.Normal()
			levels[t] = sex.level + deviation
		}
		bySex[sex.name], err = drawPopulation(r, opts, indices, levels)
		if err != nil {
			return nil, err
		}
	}
	return bySex, nil
}

// resolve checks the options and fills in the defaults.
func (opts SyntheticOptions) resolve() (SyntheticOptions, error) {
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
		return opts, err
	}
	if opts.Births > 1e12 {
		return opts, check.TooLarge("SyntheticOptions.Births", "is %v, above the limit of 1e12", opts.Births)
	}
	return opts, nil
}

// drawIndex returns the trend plus a random walk that is tied to 0 at both ends.
func drawIndex(r *simulate.Rand, years mortality.Span) []float64 {
	n := years.Len()
	walk, indices := make([]float64, n), make([]float64, n)
	for t := 1; t < n; t++ {
		walk[t] = walk[t-1] + indexVolatility*r.Normal()
	}
	for t := range indices {
		indices[t] = trendIndex(years.First+t) + walk[t] - walk[n-1]*float64(t)/float64(max(n-1, 1))
	}
	return indices
}

// drawPopulation draws the deaths under an index, with each year's log rates raised by its level.
func drawPopulation(r *simulate.Rand, opts SyntheticOptions, indices, levels []float64) (*mortality.Data, error) {
	p := ItalyParameters()
	deaths, exposures := make([][]float64, len(p.A)), make([][]float64, len(p.A))
	for t, k := range indices {
		alive := opts.Births
		for age := range p.A {
			rate := math.Exp(p.A[age] + p.B[age]*k + levels[t])
			expected := -alive * math.Expm1(-rate)
			deaths[age] = append(deaths[age], r.Poisson(expected))
			exposures[age] = append(exposures[age], expected/rate)
			alive *= math.Exp(-rate)
		}
	}
	return mortality.NewData(mortality.Observations{
		Name:      "Synthetic Italy",
		FirstYear: opts.Years.First,
		Deaths:    deaths,
		Exposures: exposures,
	})
}
