package apitest_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/rates/ratefile"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

// The expected value is from a separate calculation by direct summation.
func TestTheMarginUnderTheVolatilityAdjustment(t *testing.T) {
	euro := func(adjusted bool) rates.Curve {
		file := testenv.Open(t, "data/eiopa/EIOPA_RFR_20221231_Term_Structures.xlsx")
		return testenv.Must(ratefile.ReadCurve(file, ratefile.Options{Pick: "Euro", VolatilityAdjustment: adjusted}))
	}
	pension := valuation.Policy{Contract: valuation.Annuity{Age: 65, Term: valuation.ForLife}, Amount: 10_000}
	book := testenv.Must(solvency.NewPortfolio(t.Context(), valuation.Stream(pension), solvency.PortfolioOptions{
		BestEstimate: valuation.Basis{Mortality: fixture.Table(t, "IPS55M"), Curve: euro(true)},
		BasicCurve:   euro(false),
	}))
	provisions := testenv.Must(book.Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{}))
	assert.InDelta(t, 8693, provisions.RiskMargin, 0.5)
}
