package mortality

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
)

// Excess is mortality above the trend that fades, as after a pandemic. From its year on,
//
//	ln μ(x, t) = ln trend(x, t) + ln(Factors[x]) Remaining^(t - Year)
//
// The Dutch projection tables of 2022 and 2024 have such a term, with a half and three quarters remaining.
type Excess struct {
	// Year is the first that has the excess.
	Year int
	// Factors holds that year's force of mortality over the trend's, for each age from FirstAge.
	// Ages beyond them take the nearest, so a single factor is for all ages.
	FirstAge int
	Factors  []float64
	// Remaining is the share that is left after each year, from 0 to 1.
	Remaining float64
}

// FitExcess returns the excess of a year's deaths over a trend, such as the forecast of a model
// that ends before that year or gives it no weight in its [Series]. Set Remaining on the result.
//
// Each factor is the deaths over those expected, at the nearest ages that expect 400 deaths
// together. That keeps its noise to about 5%.
func FitExcess(data *Data, trend *Surface, year int) (Excess, error) {
	if err := check.First(data.Validate(), trend.Validate()); err != nil {
		return Excess{}, err
	}
	observed, err := data.Subset(data.Ages(), Span{year, year})
	if err != nil {
		return Excess{}, err
	}
	expected, err := observed.expectedDeaths(trend)
	if err != nil {
		return Excess{}, err
	}
	excess := Excess{Year: year, FirstAge: data.Ages().First}
	for row, ages := range observed.Groups() {
		factor := pooledRatio(observed.usable.deaths, expected, row)
		if !check.IsPositive(factor) {
			return Excess{}, check.Invalid(inCell("data", ages.First, year),
				"has no deaths at or near it, so it shows no excess")
		}
		excess.Factors = append(excess.Factors, slices.Repeat([]float64{factor}, ages.Len())...)
	}
	return excess, nil
}

// pooledRatio returns actual over expected deaths in a row, pooled with as many rows on
// either side as it takes to expect enough deaths.
func pooledRatio(actual, expected []float64, row int) float64 {
	const enoughDeaths = 400
	pooledActual, pooledExpected := actual[row], expected[row]
	for distance := 1; distance < len(actual) && pooledExpected < enoughDeaths; distance++ {
		for _, neighbour := range [...]int{row - distance, row + distance} {
			if neighbour >= 0 && neighbour < len(actual) {
				pooledActual += actual[neighbour]
				pooledExpected += expected[neighbour]
			}
		}
	}
	return pooledActual / pooledExpected
}

// Validate checks the fields.
func (e Excess) Validate() error {
	if len(e.Factors) == 0 {
		return check.Invalid("Excess.Factors", "is empty")
	}
	return check.Within("Excess", check.First(
		check.Count("Year", e.Year, 1, maxYear),
		check.Count("FirstAge", e.FirstAge, 0, maxAge),
		check.Each("Factors", e.Factors, check.Positive),
		check.Probability("Remaining", e.Remaining),
	))
}

// Surface returns a trend with the excess.
func (e Excess) Surface(trend *Surface) (*Surface, error) {
	if err := check.First(e.Validate(), trend.Validate()); err != nil {
		return nil, err
	}
	logFactors := make([]float64, trend.ages.Len())
	for i := range logFactors {
		nearest := max(0, min(trend.ages.First+i-e.FirstAge, len(e.Factors)-1))
		logFactors[i] = math.Log(e.Factors[nearest])
	}
	withExcess := *trend
	withExcess.q = func(age, year int) float64 {
		factor := math.Exp(e.shareIn(year) * logFactors[age-trend.ages.First])
		return -math.Expm1(factor * math.Log1p(-trend.q(age, year)))
	}
	withExcess.forces = func(byAge []float64, year int) {
		const negligible = 1e-17
		trend.AppendForces(byAge[:0], year)
		if share := e.shareIn(year); share > negligible {
			for i := range byAge {
				byAge[i] *= math.Exp(share * logFactors[i])
			}
		}
	}
	return &withExcess, nil
}

// shareIn returns the share of the excess that applies in a year.
func (e Excess) shareIn(year int) float64 {
	if year < e.Year {
		return 0
	}
	return math.Pow(e.Remaining, float64(year-e.Year))
}

// Model returns a stochastic model whose forecast and futures all have the excess, which is
// taken as known. It is [Revisable] if the given one is.
func (e Excess) Model(m Stochastic) (Stochastic, error) {
	e.Factors = slices.Clone(e.Factors)
	return derive(m, e.Surface)
}
