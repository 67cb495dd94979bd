package solvency

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/rates"
)

// Regime is a rule for the risk margin:
//
//	CostOfCapital Σ max(Decay^t, Floor) SCR(t) v(t + 1)
//
// (Della Corte, 3). Start from one of the named regimes; the zero value is an error.
type Regime struct {
	CostOfCapital float64
	// Decay, λ, is above 0 and at most 1, which is none.
	Decay, Floor float64
	// InAdvance discounts year t's cost by v(t) instead.
	InAdvance bool
}

// EURegime returns the rule of Regulation 2015/35: 6%, without decay.
func EURegime() Regime { return Regime{CostOfCapital: 0.06, Decay: 1} }

// EU2027Regime returns the rule of Regulation 2026/269, from 30 January 2027:
// 4.75%, a decay of 0.96 and a floor of 0.5. The decay comes from a secondary source;
// the regulation's recital 9 says only that it is at least 3.5% a year.
func EU2027Regime() Regime { return Regime{CostOfCapital: 0.0475, Decay: 0.96, Floor: 0.5} }

// UKRegime returns the United Kingdom's rule for life business: 4%, a decay of
// 0.9 and a floor of 0.25. They are those of SI 2024/1083.
func UKRegime() Regime { return Regime{CostOfCapital: 0.04, Decay: 0.9, Floor: 0.25} }

// QIS4Regime returns the rule that Olivieri and Pitacco use: 6%, in advance.
func QIS4Regime() Regime { return Regime{CostOfCapital: 0.06, Decay: 1, InAdvance: true} }

// Validate checks the fields.
func (r Regime) Validate() error {
	return check.Within("Regime", check.First(
		check.Level("CostOfCapital", r.CostOfCapital),
		check.Positive("Decay", r.Decay),
		check.Probability("Decay", r.Decay),
		check.Probability("Floor", r.Floor),
	))
}

// RiskMargin returns the cost of holding scr[t] through each year, from t = 0 now.
// The law asks for the basic risk-free curve, without a volatility or matching adjustment.
func (r Regime) RiskMargin(scr []float64, curve rates.Curve) (float64, error) {
	if err := check.First(
		r.Validate(),
		check.Count("scr: number of years", len(scr), 1, math.MaxInt),
		check.Each("scr", scr, check.NonNegative),
		check.Usable("curve", curve),
	); err != nil {
		return 0, err
	}
	sum, lag := 0.0, 1.0
	if r.InAdvance {
		lag = 0
	}
	for t, capital := range scr {
		v, err := checkedDiscount(curve, float64(t)+lag)
		if err != nil {
			return 0, err
		}
		sum += max(math.Pow(r.Decay, float64(t)), r.Floor) * capital * v
	}
	return check.Result("risk margin", r.CostOfCapital*sum)
}

// AllocateMargin divides a risk margin among lines of business in proportion to
// the SCR that each has alone (Della Corte, 4).
func AllocateMargin(margin float64, scr []float64) ([]float64, error) {
	total := floats.Sum(scr)
	if err := check.First(
		check.NonNegative("margin", margin),
		check.Each("scr", scr, check.NonNegative),
		check.Positive("scr: total", total),
	); err != nil {
		return nil, err
	}
	shares := make([]float64, len(scr))
	for i := range shares {
		shares[i] = margin * (scr[i] / total)
	}
	return shares, nil
}
