package solvency

import "github.com/halley/halley/internal/check"

// RiskReserve holds the movements of an insurer's free assets over a year
// (Della Corte, 11 and 12).
type RiskReserve struct {
	Opening float64
	// PaidIn is new capital from shareholders.
	PaidIn float64
	// InsuranceProfit is the Total of a [Homans] decomposition.
	InsuranceProfit float64
	// OtherInterest is earned on assets beyond the reserves and premiums, and
	// ValueChanges are gains in the market value of assets.
	OtherInterest, ValueChanges float64
	Tax, Dividends              float64
}

// Closing returns the risk reserve at the end of the year.
func (r RiskReserve) Closing() (float64, error) {
	closing := r.Opening + r.PaidIn + r.InsuranceProfit + r.OtherInterest + r.ValueChanges - r.Tax - r.Dividends
	return check.Result("risk reserve", closing)
}
