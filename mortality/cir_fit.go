package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/squareroot"
)

// CIRFit is a CIR model fitted along a cohort, and starting at its last rate.
// To apply it to another cohort, as the paper does, set Age and Initial.
type CIRFit struct {
	Model CIR
	// AtBound says that Reversion ended on a limit, most often a yearly
	// autocorrelation of 0.999, since mortality rises along a cohort.
	AtBound bool
	// NoReversion says that the rates cannot be told from ones that never
	// revert, by Dickey and Fuller's test at 5%. If either flag is set, Mean is
	// only the average of the history, not a level that the cohort returns to.
	NoReversion bool
}

// FitCIR calibrates a CIR model to the observed rates of those born in one year,
// at some ages, by the covariance-equivalent discretisation (Longevity indexed
// life annuities, 12 to 18).
func FitCIR(data *Data, birthYear int, ages Span) (CIRFit, error) {
	years := Span{birthYear + ages.First, birthYear + ages.Last}
	if err := check.First(
		data.Validate(),
		ages.within("ages", data.Ages(), "data"),
		check.Count("birthYear", birthYear, -maxAge, maxYear),
		years.within("years of the cohort", data.Years(), "data"),
	); err != nil {
		return CIRFit{}, err
	}
	history := make([]float64, ages.Len())
	for i := range history {
		rate, err := observedRate(data, ages.First+i, years.First+i)
		if err != nil {
			return CIRFit{}, err
		}
		history[i] = rate
	}
	fit, err := squareroot.FitCovariance(history, 1)
	if err != nil {
		return CIRFit{}, err
	}
	return CIRFit{
		Model:       CIR{float64(ages.Last), fit.Initial, fit.Reversion, fit.Mean, fit.Volatility},
		AtBound:     fit.AtBound,
		NoReversion: fit.NoReversion(len(history)-1, 1),
	}, nil
}

func observedRate(data *Data, age, year int) (float64, error) {
	rate := data.Rate(age, year)
	if math.IsNaN(rate) {
		return 0, check.Invalid(inCell("data", age, year), "is missing or has no exposure; choose other ages")
	}
	return rate, nil
}
