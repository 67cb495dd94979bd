package mortality

import (
	"fmt"
	"math"

	"github.com/halley/halley/internal/check"
)

// CIRYear is one of the calibrations of [RollCIR], beside what then happened.
type CIRYear struct {
	// Year is the year forecast. The fit uses only earlier ones.
	Year int
	Fit  CIRFit
	// Forecast and Observed hold the probability of surviving the year at each
	// age, from the first. Observed is exp(-m).
	Forecast, Observed []float64
}

// RollCIR calibrates a CIR model anew for each of some years, and forecasts that
// year's survival at each of some ages (Longevity indexed life annuities, 4.1).
//
// A year's fit follows the cohort that reaches the last age in it, from the first
// age up to the year before. So in the paper, whose years are 1979-2008 and ages
// 64-89, the forecast for 1979 rests on the ages 64-88 in 1954-1978.
//
// The paper does not say where the force of mortality starts at each age. Here it
// starts at the rate observed at that age in the year before.
func RollCIR(data *Data, years, ages Span) ([]CIRYear, error) {
	if err := checkRoll(data, years, ages); err != nil {
		return nil, err
	}
	var rolled []CIRYear
	for year := years.First; year <= years.Last; year++ {
		forecast, err := forecastCIR(data, year, ages)
		if err != nil {
			return nil, fmt.Errorf("forecast for %d: %w", year, err)
		}
		rolled = append(rolled, forecast)
	}
	return rolled, nil
}

func checkRoll(data *Data, years, ages Span) error {
	if err := check.First(
		data.Validate(),
		ages.within("ages", data.Ages(), "data"),
		years.within("years", data.Years(), "data"),
	); err != nil {
		return err
	}
	const fewestAges = 5 // four for the fit, and the one that the cohort reaches next
	if ages.Len() < fewestAges {
		return check.Invalid("ages", "is %v, must hold at least %d ages", ages, fewestAges)
	}
	if history := ages.Len() - 1; years.First-history < data.Years().First {
		return check.OutOfRange("years", "start in %d, but the ages %v need %d earlier years and the data start in %d",
			years.First, ages, history, data.Years().First)
	}
	return nil
}

func forecastCIR(data *Data, year int, ages Span) (CIRYear, error) {
	fit, err := FitCIR(data, year-ages.Last, Span{ages.First, ages.Last - 1})
	if err != nil {
		return CIRYear{}, err
	}
	result := CIRYear{Year: year, Fit: fit}
	for age := ages.First; age <= ages.Last; age++ {
		before, err := observedRate(data, age, year-1)
		if err != nil {
			return CIRYear{}, err
		}
		rate, err := observedRate(data, age, year)
		if err != nil {
			return CIRYear{}, err
		}
		model := fit.Model
		model.Age, model.Initial = float64(age), before
		result.Forecast = append(result.Forecast, model.Survival(model.Age, 1))
		result.Observed = append(result.Observed, math.Exp(-rate))
	}
	return result, nil
}
