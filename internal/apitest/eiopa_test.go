package apitest_test

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/rates/ratefile"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

// These tests of solvency are here since they read workbooks, and its own tests import no library for those.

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

func TestShockedCurvesAreThoseOfEIOPAsWorkbook(t *testing.T) {
	workbook := testenv.Must(excelize.OpenReader(testenv.Open(t, "data/eiopa/EIOPA_RFR_20221231_Term_Structures.xlsx")))
	// columns returns each country's rates. They start in cell C11.
	columns := func(sheet string) (all [][]float64) {
		rows := testenv.Must(workbook.GetRows(sheet, excelize.Options{RawCellValue: true}))[10:160]
		for column := 2; column < 2+53; column++ {
			var spot []float64
			for _, row := range rows {
				spot = append(spot, testenv.Must(strconv.ParseFloat(row[column], 64)))
			}
			all = append(all, spot)
		}
		return all
	}
	var years []float64
	for year := range 150 {
		years = append(years, float64(year+1))
	}
	basic := columns("RFR_spot_no_VA")
	byStem := map[string][][]float64{"Spot_NO_VA_shock_": basic, "Spot_WITH_VA_shock_": columns("RFR_spot_with_VA")}
	for stem, adjusted := range byStem {
		wantUp, wantDown := columns(stem+"UP"), columns(stem+"DOWN")
		for country := range basic {
			curve := func(spot []float64) rates.Curve { return testenv.Must(rates.NewSpot(years, spot, rates.SpotOptions{})) }
			up, down, err := solvency.InterestRules{}.Curves(curve(basic[country]), curve(adjusted[country]))
			require.NoError(t, err)
			for i, year := range years { // the workbook has five decimals
				require.InDelta(t, wantUp[country][i], rates.SpotRate(up, year), 5.0001e-6)
				require.InDelta(t, wantDown[country][i], rates.SpotRate(down, year), 5.0001e-6)
			}
		}
	}
}
