package project

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// survivalCurves returns observed survival from the first age to each later one, for consecutive
// calendar years, or for the cohorts that are seen from the first age for at least half of the
// ages. It also returns the calendar or birth year of the first curve.
func survivalCurves(data *mortality.Data, axis Axis) (first int, survival [][]float64, err error) {
	if err := check.First(checkSingleAges(data), check.Choice("Axis", axis, ByCohort)); err != nil {
		return 0, nil, err
	}
	ages, years := data.Ages(), data.Years()
	lastStart := years.Last - axis.yearsOver(ages.Len()/2)
	for start := years.First; start <= lastStart; start++ {
		curve, err := survivalCurve(data, axis, start)
		if err != nil {
			return 0, nil, err
		}
		survival = append(survival, curve)
	}
	if len(survival) < 3 {
		return 0, nil, check.Invalid("data",
			"has too few years: it gives %d survival curves, and the projection needs 3", len(survival))
	}
	return axis.at(ages.First, years.First), survival, nil
}

// survivalCurve follows the axis from the first age in the year start, as far as the data go.
func survivalCurve(data *mortality.Data, axis Axis, start int) ([]float64, error) {
	var curve []float64
	ages, years := data.Ages(), data.Years()
	alive := 1.0
	for i := range ages.Len() {
		age, year := ages.First+i, start+axis.yearsOver(i)
		if year > years.Last {
			break
		}
		rate := data.Rate(age, year)
		if math.IsNaN(rate) {
			return nil, check.Invalid("data",
				"has no rate at age %d in %d, which a survival curve needs; use other ages or years", age, year)
		}
		alive *= math.Exp(-rate)
		curve = append(curve, alive)
	}
	return curve, nil
}

// surfaceOfOdds returns the surface on which the odds of having died since the first age have the
// logarithm logOdds(age, calendar or birth year). It runs from the first of the estimates to the
// horizon after their last.
func surfaceOfOdds(
	ages mortality.Span, estimates Series, axis Axis, logOdds func(age, axisYear int) float64,
) (*mortality.Surface, error) {
	shift := axis.yearsOver(ages.First)
	years := mortality.Span{First: estimates.First + shift, Last: estimates.last() + shift + horizon}
	return mortality.NewSurface(ages, years, func(age, year int) float64 {
		axisYear := axis.at(age, year)
		before := math.Inf(-1)
		if age > ages.First {
			before = logOdds(age, axisYear)
		}
		after := logOdds(age+1, axisYear)
		if math.IsInf(after, -1) {
			return 0
		}
		return -math.Expm1(before-after) / (1 + math.Exp(-after))
	})
}

// logit is Brass's: half the log odds of having died.
func logit(survival float64) float64 { return math.Log((1-survival)/survival) / 2 }

// standardLogit returns the logit of survival from a table's first age to a later one.
func standardLogit(standard *mortality.Table, age int) float64 {
	first := standard.Span().First
	return logit(standard.Survival(float64(first), float64(age-first)))
}

// regressLogits fits the logits of one survival curve as a rising line in those of
// another, which is no shorter. It needs three ages at which both are finite.
func regressLogits(from, to []float64) (alpha, beta float64, ok bool) {
	var x, y []float64
	for i, survival := range to {
		if check.IsFinite(logit(from[i]) + logit(survival)) {
			x = append(x, logit(from[i]))
			y = append(y, logit(survival))
		}
	}
	alpha, beta = stat.LinearRegression(x, y, nil, false)
	return alpha, beta, len(x) >= 3 && check.IsPositive(beta)
}
