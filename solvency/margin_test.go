package solvency_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func pensioner(t *testing.T, opts solvency.PortfolioOptions) solvency.Portfolio {
	policy := valuation.Policy{Contract: valuation.Annuity{Age: 65, Term: valuation.ForLife}, Amount: 10_000}
	return testenv.Must(solvency.NewPortfolio(t.Context(), valuation.Stream(policy), opts))
}

func TestTheMarginIsDiscountedOnTheBasicCurve(t *testing.T) {
	book := pensioner(t, solvency.PortfolioOptions{BestEstimate: earning, BasicCurve: rates.Flat(0.02)})
	got, want := testenv.Must(book.Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{})), 0.0
	for year, scr := range got.SCR {
		want += 0.06 * scr / math.Pow(1.02, float64(year+1))
	}
	assert.InEpsilon(t, want, got.RiskMargin, 1e-12)

	book = append(book, pensioner(t, solvency.PortfolioOptions{BestEstimate: earning})...)
	testenv.Refused(t, testenv.Err(book.Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{})), halley.ErrInvalid, "cohort 1", "differs")
}
