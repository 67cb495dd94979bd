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
func (p Portfolio) Interest(
	ctx context.Context, rules InterestRules, assets []valuation.Payment,
) (InterestRisk, error) {
	if err := p.validate(); err != nil {
		return InterestRisk{}, err
	}
	shock, err := p.newInterestShock(rules, assets)
	if err != nil {
		return InterestRisk{}, err
	}
	if err := sweepAll(ctx, p, shock.addRises, shock.merge); err != nil {
		return InterestRisk{}, err
	}
	return shock.risk()
}

// interestShock gathers the sums behind InterestRisk. Each array holds the up shock and then the down shock.
type interestShock struct {
	curves [2]rates.Curve
	// gains is the rise in the value of the assets, and rises that in the best estimate.
	gains, rises [2]float64
}

func (p Portfolio) newInterestShock(rules InterestRules, assets []valuation.Payment) (s interestShock, err error) {
	best, bestErr := p.commonCurve(shockedYears, (*Cohort).bestEstimateCurve)
	basic, basicErr := p.commonCurve(shockedYears, (*Cohort).basicCurve)
	if err := check.First(bestErr, basicErr); err != nil {
		return s, err
	}
	if s.gains, err = assetGains(rules, basic, assets); err != nil {
		return s, err
	}
	s.curves[0], s.curves[1], err = rules.Curves(basic, best)
	return s, err
}

// addRises adds how much each shocked curve raises the holding's best estimate.
func (s *interestShock) addRises(h *holding, rises *[2]float64) error {
	if err := h.openLine(MarketConsistent, projection.Options{}); err != nil {
		return err
	}
	bestEstimate, err := h.lineValue()
	h.cache = lineCache{} // the line is left on the last shocked curve, so no other figure may reuse it
	for i := 0; i < len(s.curves) && err == nil; i++ {
		var shocked projection.Values
		shocked, err = h.line.PresentValuesOn(s.curves[i])
		rises[i] += h.totalWeight * (shocked.Total() - bestEstimate)
	}
	return err
}

// lineValue returns the best estimate of a line that is open from now. One that is open for years has it already.
func (h *holding) lineValue() (float64, error) {
	if h.cache.open {
		return h.line.Reserve(), nil
	}
	values, err := h.line.PresentValues()
	return values.Total(), err
}

func (s *interestShock) merge(rises *[2]float64) {
	s.rises[0] += rises[0]
	s.rises[1] += rises[1]
}

func (s *interestShock) risk() (InterestRisk, error) {
	risk := InterestRisk{Up: s.rises[0] - s.gains[0], Down: s.rises[1] - s.gains[1]}
	risk.Charge = max(risk.Up, risk.Down, 0)
	if err := check.Finite("charge for interest rate risk", risk.Up+risk.Down); err != nil {
		return InterestRisk{}, err
	}
	return risk, nil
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
