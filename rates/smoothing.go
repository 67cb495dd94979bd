package rates

import (
	"fmt"
	"math"

	"github.com/halley/halley/internal/check"
)

// Smoothing is the extrapolation that replaces Smith-Wilson under Solvency II
// from 2027. The market curve holds up to the first smoothing point. Over the
// next h years the average continuous forward rate is
//
//	ω + (LLFR - ω) (1 - exp(-a h)) / (a h)
//
// where ω = ln(1 + UFR) and LLFR is the last liquid forward rate.
//
// The formula reproduces the example in EIOPA's demonstration workbook of 19 May
// 2026, as a port of that workbook gives it. Regulation 2026/269 confirms the euro's
// first smoothing point of 20 years (recital 10) and the speed of 11%, or 40% for
// the Swedish krona (recital 11). Its wording of the formula, in Article 46, was not
// available to check.
//
// The example weights the forward from 15 to 20 years by 0.33, and those from 20
// to 25, 30, 40 and 50 years by 0.12, 0.48, 0.04 and 0.03. These are shares of
// traded notional in an example, not the official weights.
type Smoothing struct {
	// UFR is the ultimate forward rate, annual effective.
	UFR float64
	// FirstPoint is the first smoothing point, in years.
	FirstPoint float64
	// Speed is the speed of convergence a.
	Speed float64
	// Forwards are the market's forward rates whose weighted mean, continuously
	// compounded, is the LLFR. The weights sum to 1.
	Forwards []WeightedForward
}

// WeightedForward is the forward rate between two maturities, with its weight.
type WeightedForward struct {
	From, To, Weight float64
}

// EuroSmoothing returns the rule for the euro, with the first smoothing point
// of 20 years and the speed of 11% of Regulation 2026/269.
//
// EIOPA weights the forward from 15 to 20 years and those from 20 years to
// later liquid maturities by their traded volumes. Its weights are not built in:
// Forwards holds the first alone, so set it to reproduce a published curve.
// [Smoothing] lists the weights of EIOPA's example.
func EuroSmoothing(ufr float64) Smoothing {
	return Smoothing{UFR: ufr, FirstPoint: 20, Speed: 0.11, Forwards: []WeightedForward{{From: 15, To: 20, Weight: 1}}}
}

// Extrapolate returns the market curve continued by the rule.
func (s Smoothing) Extrapolate(market Curve) (Curve, error) {
	if err := check.First(
		check.Usable("market", market),
		checkUFR("Smoothing.UFR", s.UFR),
		check.Positive("Smoothing.FirstPoint", s.FirstPoint),
		check.Positive("Smoothing.Speed", s.Speed),
	); err != nil {
		return nil, err
	}
	llfr, err := s.lastLiquidForward(market)
	if err != nil {
		return nil, err
	}
	logAtPoint := logDiscount(market, s.FirstPoint)
	if !check.IsFinite(logAtPoint) {
		return nil, check.OutOfRange("Smoothing.FirstPoint",
			"is %v, which the market curve does not reach", s.FirstPoint)
	}
	ultimate := math.Log1p(s.UFR)
	return smoothed{market, s.FirstPoint, logAtPoint, ultimate, llfr - ultimate, s.Speed}, nil
}

// lastLiquidForward returns the LLFR, continuously compounded.
func (s Smoothing) lastLiquidForward(market Curve) (float64, error) {
	var llfr, totalWeight float64
	for i, f := range s.Forwards {
		field := fmt.Sprintf("Smoothing.Forwards[%d]", i)
		if !(f.From >= 0 && f.From < f.To && f.Weight >= 0) {
			return 0, check.Invalid(field, "is %+v, must run forward in time and not have a negative weight", f)
		}
		force := math.Log1p(ForwardRate(market, f.From, f.To))
		if !check.IsFinite(force) {
			return 0, check.OutOfRange(field, "needs the market curve at %v years, which it does not reach", f.To)
		}
		llfr += f.Weight * force
		totalWeight += f.Weight
	}
	if !(math.Abs(totalWeight-1) <= 1e-9) {
		return 0, check.Invalid("Smoothing.Forwards", "have weights that sum to %v, not 1", totalWeight)
	}
	return llfr, nil
}

type smoothed struct {
	market Curve
	// point is the first smoothing point, and logAtPoint the logarithm of its discount factor.
	point, logAtPoint float64
	// ultimate is ω, and gap is LLFR - ω.
	ultimate, gap float64
	speed         float64
}

func (s smoothed) Discount(t float64) float64 { return math.Exp(s.LogDiscount(t)) }

func (s smoothed) LogDiscount(t float64) float64 {
	if h := t - s.point; h > 0 {
		return s.logAtPoint - s.ultimate*h + s.gap*math.Expm1(-s.speed*h)/s.speed
	}
	return logDiscount(s.market, t)
}
