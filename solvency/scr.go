package solvency

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/simulate"
)

// Distribution is a profit with quantiles: a [*Profit] or a [*simulate.Sample].
type Distribution interface {
	Quantile(level float64) (simulate.Estimate, error)
}

// SCR returns the capital requirement of a profit at a level such as 0.995:
// minus its quantile at 1 - level (Della Corte, 35). It deducts any expected
// profit, which [UnexpectedSCR] does not.
func SCR(profit Distribution, level float64) (simulate.Estimate, error) {
	if err := check.First(check.Present("profit", profit), check.Level("level", level)); err != nil {
		return simulate.Estimate{}, err
	}
	low, err := profit.Quantile(1 - level)
	return low.Scale(-1), err
}

// UnexpectedSCR returns the capital for unexpected loss alone: the mean of a profit
// less its quantile at 1 - level. Use it beside a best estimate, which already holds
// the margin of new business that [SCR] would deduct again.
//
// The interval is that of the quantile. A sample's mean is far more precise, and its
// error is left out.
func UnexpectedSCR(profit Distribution, level float64) (simulate.Estimate, error) {
	scr, err := SCR(profit, level)
	if err != nil {
		return simulate.Estimate{}, err
	}
	switch profit := profit.(type) {
	case interface{ Mean() float64 }:
		return shifted(scr, profit.Mean()), nil
	case interface{ Mean() simulate.Estimate }:
		return shifted(scr, profit.Mean().Value), nil
	}
	return simulate.Estimate{}, check.Invalid("profit", "has no Mean method, so its expected part is not known")
}

// shifted returns an estimate with a constant added.
func shifted(e simulate.Estimate, by float64) simulate.Estimate {
	return simulate.Estimate{Value: e.Value + by, StdErr: e.StdErr, Low: e.Low + by, High: e.High + by}
}
