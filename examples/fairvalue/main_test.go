package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/examples/internal/clitest"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

// The fixed-rate half of the paper's Table 1.
const printed = `
	0 1,506.46 5.69 806.08 5.17 533.33 4.28 167.05 12.71
	1 1,386.97 5.30 738.41 4.73 474.82 3.83 173.73 11.71
	2 1,436.53 4.19 668.14 4.29 414.14 3.38 354.25 4.97
	3 1,488.19 3.09 595.16 3.84 351.20 2.92 541.82 2.38
	4 1,265.12 2.64 519.39 3.38 285.93 2.45 459.81 1.92
	5 1,033.59 2.19 440.70 2.92 218.25 1.97 374.63 1.45
	6 793.29 1.74 359.02 2.45 148.09 1.49 286.18 0.97
	7 543.93 1.31 274.22 1.97 75.37 1.00 194.34 0.49
	8 285.19 0.97 186.20 1.49 0.00 0.00 98.99 0.00
	9 94.84 1.00 94.84 1.00 0.00 0.00 0.00 0.00
	10 0.00 0.00 0.00 0.00 0.00 0.00 0.00 0.00`

func TestTable1ToTheCent(t *testing.T) {
	words := func(s string) string { return strings.Join(strings.Fields(s), " ") }
	assert.Contains(t, words(clitest.Text(t, run, "-table", testenv.Path(t, "data/tables/RG48M.csv"))), words(printed))
}

func TestRunsOnTheBuiltInTable(t *testing.T) {
	folder := t.TempDir()
	text := clitest.Text(t, run, "-plot", folder)
	for _, heading := range []string{"expected short rates", "Volatility", "range of the reversion"} {
		assert.Contains(t, text, heading)
	}
	for _, name := range []string{"value-by-volatility", "elasticity-by-volatility", "value-by-reversion"} {
		assert.FileExists(t, filepath.Join(folder, name+".png"))
	}
}

// The values are the two immediate annuities in the CIR half of the paper's Table 1.
func TestExpectedRatesGiveTheImmediateAnnuities(t *testing.T) {
	basis := valuation.Basis{Mortality: fixture.Table(t, "RG48M"), Curve: cir.ExpectedRates()}
	for _, c := range []struct {
		age, amount float64
		printed     []float64
	}{
		{40, 100, []float64{804.13, 724.17, 650.33, 578.23, 505.31, 430.12, 351.79, 270.28, 184.68, 94.12}},
		{50, 80, []float64{535.46, 468.89, 406.04, 343.76, 280.30, 214.65, 146.23, 74.97}},
	} {
		annuity := valuation.Annuity{Age: c.age, Term: float64(len(c.printed)), Timing: valuation.Arrears}
		policies := valuation.Stream(valuation.Policy{Contract: annuity, Amount: c.amount})
		for year, want := range c.printed {
			opts := valuation.PortfolioOptions{Date: float64(year)}
			got := testenv.Must(basis.ValuePortfolio(t.Context(), policies, opts))
			assert.InEpsilon(t, want, got.Value, 0.004, "age %v, year %d", c.age, year)
		}
	}
}

// The claims are those of the paper's section 6.1.
func TestThePapersClaimsOnSensitivity(t *testing.T) {
	sweeps := testenv.Must(sweepAll(t.Context(), fixture.Makeham))
	byVolatility, byReversion := sweeps[rates.CIRVolatility].byYear, sweeps[rates.CIRReversion].byYear
	for year := range lastYear {
		for i, point := range byVolatility[year] {
			assert.Positive(t, point.Sensitivity.Derivative, "the value rises with volatility")
			assert.Less(t, byVolatility[year+1][i].Value, point.Value, "the value falls with time")
			assert.Negative(t, byReversion[year][i].Sensitivity.Derivative, "the value falls with reversion")
		}
	}
	elasticity := func(year int) float64 { return byVolatility[year][0].Sensitivity.Elasticity }
	assert.Less(t, elasticity(lastYear), elasticity(30))
	assert.Less(t, elasticity(0), elasticity(10), "against the paper, it is not greatest furthest from the end")

	high := cir
	high.Initial = 0.06
	above := testenv.Must(high.Sensitivities(reserve(t.Context(), fixture.Makeham, 0)))
	assert.Positive(t, above.Reversion.Derivative, "from above the mean, reversion raises the value")
}
