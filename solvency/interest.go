package solvency

import (
	"context"
	"fmt"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

// InterestRisk holds the fall in own funds under each shock to interest rates. A gain is negative.
type InterestRisk struct {
	// Up and Down are the rise in the best estimate, less that in the value of any assets.
	Up, Down float64
	// Charge is the larger of the two, or 0 if both are gains.
	Charge float64
}

// Interest returns the charge for interest rate risk now (Article 165). assets holds their fixed
// cash flows, by years from now, and may be nil. They are valued on the basic curve.
//
// All cohorts need one curve, so one currency. Any adjustment by which it exceeds their
// BasicCurve is not shocked, and no shock changes a surrender value.
func (p Portfolio) Interest(ctx context.Context, rules InterestRules, assets []valuation.Payment) (InterestRisk, error) {
	if err := p.validate(); err != nil {
		return InterestRisk{}, err
	}
	best, bestErr := p.curve(shockedYears, (*Cohort).bestCurve)
	basic, basicErr := p.curve(shockedYears, (*Cohort).basicCurve)
	if err := check.First(bestErr, basicErr); err != nil {
		return InterestRisk{}, err
	}
	gains, err := assetGains(rules, basic, assets)
	if err != nil {
		return InterestRisk{}, err
	}
	up, down, err := rules.Curves(basic, best)
	if err != nil {
		return InterestRisk{}, err
	}
	rises, err := p.risesOn(ctx, [2]rates.Curve{up, down})
	if err != nil {
		return InterestRisk{}, err
	}
	risk := InterestRisk{Up: rises[0] - gains[0], Down: rises[1] - gains[1]}
	risk.Charge = max(risk.Up, risk.Down, 0)
	if err := check.Finite("charge for interest rate risk", risk.Up+risk.Down); err != nil {
		return InterestRisk{}, err
	}
	return risk, nil
}

// risesOn returns how much the best estimate rises on each of two other curves.
func (p Portfolio) risesOn(ctx context.Context, curves [2]rates.Curve) (rises [2]float64, err error) {
	visit := func(h *holding, batch *[2]float64) error {
		if err := h.project(MarketConsistent, projection.Options{}); err != nil {
			return err
		}
		values, err := h.line.PresentValues()
		for i := 0; i < len(curves) && err == nil; i++ {
			var shocked projection.Values
			shocked, err = h.line.PresentValuesOn(curves[i])
			batch[i] += h.total * (shocked.Total() - values.Total())
		}
		return err
	}
	err = sweepAll(ctx, p, visit, func(batch *[2]float64) {
		rises[0] += batch[0]
		rises[1] += batch[1]
	})
	return rises, err
}

// assetGains returns how much the value of some payments rises under the up and the down shock.
func assetGains(rules InterestRules, basic rates.Curve, assets []valuation.Payment) (gains [2]float64, err error) {
	up, down, err := rules.Curves(basic, nil)
	if err != nil {
		return gains, err
	}
	for i, payment := range assets {
		field := fmt.Sprintf("assets[%d]", i)
		err := check.First(check.NonNegative(field+".Time", payment.Time), check.Finite(field+".Amount", payment.Amount))
		if err != nil {
			return gains, err
		}
		now := basic.Discount(payment.Time)
		gains[0] += payment.Amount * (up.Discount(payment.Time) - now)
		gains[1] += payment.Amount * (down.Discount(payment.Time) - now)
		if !check.IsFinite(gains[0] + gains[1]) {
			return gains, check.OutOfRange(field+".Time", "is %v years, which the curve does not reach", payment.Time)
		}
	}
	return gains, nil
}
