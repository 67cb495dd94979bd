package solvency_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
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
	err := testenv.Err(book.Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{}))
	testenv.Refused(t, err, halley.ErrInvalid, "cohort 1", "differs")
}

func TestRiskMarginUnderEachRegime(t *testing.T) {
	scr := make([]float64, 31)
	scr[0], scr[2], scr[30] = 100, 50, 10
	v := func(t float64) float64 { return math.Pow(1.02, -t) }
	for regime, want := range map[solvency.Regime]float64{
		solvency.EURegime():     0.06 * (100*v(1) + 50*v(3) + 10*v(31)),
		solvency.EU2027Regime(): 0.0475 * (100*v(1) + 50*0.96*0.96*v(3) + 5*v(31)),
		solvency.UKRegime():     0.04 * (100*v(1) + 50*0.81*v(3) + 2.5*v(31)),
		solvency.QIS4Regime():   0.06 * (100 + 50*v(2) + 10*v(30)),
	} {
		assert.InEpsilon(t, want, testenv.Must(regime.RiskMargin(scr, rates.Flat(0.02))), 1e-14)
	}
	assert.Equal(t, []float64{2, 6}, testenv.Must(solvency.AllocateMargin(8, []float64{10, 30})))
	testenv.Refused(t, testenv.Err(solvency.Regime{}.RiskMargin(scr, rates.Flat(0))), halley.ErrInvalid, "CostOfCapital")
}

func TestCurvesThatPartLateAreRefused(t *testing.T) {
	late := testenv.Must(rates.NewSpot([]float64{16, 30}, []float64{0.03, 0}, rates.SpotOptions{}))
	contract := valuation.PureEndowment{Age: 50, Term: 30}
	onLate := valuation.Basis{Mortality: fixture.Makeham, Curve: late}
	both := solvency.Portfolio{paidUp(contract, 0, earning, 1), paidUp(contract, 0, onLate, 1)}
	err := testenv.Err(both.Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{}))
	testenv.Refused(t, err, halley.ErrInvalid, "one risk-free curve")
}

func TestTheReferenceBookHasItsCapitalAndRiskMargin(t *testing.T) {
	for _, c := range fixture.BookCases(t) {
		book := newBook(t, c.Options(t), fixture.Book(t, 1)...)
		p := testenv.Must(book.Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{}))
		interest := testenv.Must(book.Interest(t.Context(), solvency.InterestRules{}, nil))
		m, lapses, want := p.Modules[0], p.Lapses[0], c.StandardFormula
		for name, figure := range map[string]struct{ want, got, tolerance float64 }{ // those of the reference
			"best estimate": {c.BestEstimate, p.BestEstimate, 1e-8}, "risk margin": {c.RiskMargin, p.RiskMargin, 5e-4},
			"mortality": {want["mortality"], m.Mortality, 1e-8}, "longevity": {want["longevity"], m.Longevity, 1e-8},
			"catastrophe": {want["catastrophe"], m.Catastrophe, 5e-3}, "expense": {want["expense"], m.Expense, 1e-8},
			"lapse": {want["lapse"], m.Lapse, 1e-8}, "up": {want["lapse_up"], lapses.Up, 1e-8},
			"down": {want["lapse_down"], lapses.Down, 1e-8}, "mass": {want["lapse_mass"], lapses.Mass, 1e-8},
			"interest up": {c.Interest["up"], interest.Up, 1e-3}, "interest down": {c.Interest["down"], interest.Down, 1e-3},
		} {
			assert.InDelta(t, figure.want, figure.got, figure.tolerance*math.Abs(figure.want), name)
		}
		assert.InEpsilonSlice(t, c.ProjectedSCR, p.SCR[:len(c.ProjectedSCR)], 5e-4)
		assert.Equal(t, solvency.MassLapse, lapses.Binding())
	}
}
