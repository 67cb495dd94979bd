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
	const enough = 400
	if err := check.First(data.Validate(), trend.Validate()); err != nil {
		return Excess{}, err
	}
	observed, err := data.Subset(data.Ages(), Span{year, year})
	if err != nil {
		return Excess{}, err
	}
	expected, err := observed.expectedOn(trend)
	if err != nil {
		return Excess{}, err
	}
	excess, died := Excess{Year: year, FirstAge: data.Ages().First}, observed.usable.deaths
	for row, ages := range observed.Groups() {
		deaths, mean := died[row], expected[row]
		for reach := 1; reach < len(died) && mean < enough; reach++ {
			for _, near := range [...]int{row - reach, row + reach} {
				if near >= 0 && near < len(died) {
					deaths, mean = deaths+died[near], mean+expected[near]
				}
			}
		}
		if !check.IsPositive(deaths / mean) {
			return Excess{}, check.Invalid(inCell("data", ages.First, year), "has no deaths at or near it, so it shows no excess")
		}
		excess.Factors = append(excess.Factors, slices.Repeat([]float64{deaths / mean}, ages.Len())...)
	}
	return excess, nil
}

// Validate checks the fields.
func (e Excess) Validate() error {
	if len(e.Factors) == 0 {
		return check.Invalid("Excess.Factors", "is empty")
	}
	return check.Within("Excess", check.First(
		check.Count("Year", e.Year, 1, maxYear), check.Count("FirstAge", e.FirstAge, 0, maxAge),
		check.Each("Factors", e.Factors, check.Positive), check.Probability("Remaining", e.Remaining),
	))
}

// Surface returns a trend with the excess.
func (e Excess) Surface(trend *Surface) (*Surface, error) {
	if err := check.First(e.Validate(), trend.Validate()); err != nil {
		return nil, err
	}
	logFactors := make([]float64, trend.ages.Len())
	for i := range logFactors {
		logFactors[i] = math.Log(e.Factors[max(0, min(trend.ages.First+i-e.FirstAge, len(e.Factors)-1))])
	}
	left := func(year int) float64 {
		if year < e.Year {
			return 0
		}
		return math.Pow(e.Remaining, float64(year-e.Year))
	}
	with := *trend
	with.q = func(age, year int) float64 {
		factor := math.Exp(left(year) * logFactors[age-trend.ages.First])
		return -math.Expm1(factor * math.Log1p(-trend.q(age, year)))
	}
	with.forces = func(byAge []float64, year int) {
		trend.AppendForces(byAge[:0], year)
		for i, share := 0, left(year); i < len(byAge) && share > 1e-17; i++ {
			byAge[i] *= math.Exp(share * logFactors[i])
		}
	}
	return &with, nil
}

// Model returns a stochastic model whose forecast and futures all have the excess, which is
// taken as known. It is [Revisable] if the given one is.
func (e Excess) Model(m Stochastic) (Stochastic, error) {
	e.Factors = slices.Clone(e.Factors)
	return derive(m, e.Surface)
}
