package rates_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
)

func TestConversions(t *testing.T) {
	i := rates.Flat(0.05)
	assert.InDeltaSlice(t, []float64{0.048790, 0.048889, 0.047619, 0.048494}, // compound interest tables at 5%
		[]float64{i.Force(), i.Nominal(12), i.DiscountRate(1), i.DiscountRate(4)}, 5e-7)
	testenv.Property(t, func(t *rapid.T) {
		i := rates.Flat(rapid.Float64Range(-0.5, 2).Draw(t, "i"))
		m := rapid.SampledFrom([]rates.Frequency{0, 1, 12, 365, rates.Continuous}).Draw(t, "m")
		assert.InDelta(t, float64(i), float64(rates.FromNominal(i.Nominal(m), m)), 1e-14)
		assert.InDelta(t, float64(i), float64(rates.FromDiscountRate(i.DiscountRate(m), m)), 1e-14)
	})
	assert.True(t, math.IsNaN(i.Nominal(-1)))
}

func TestSpotAndForwardRates(t *testing.T) {
	for _, c := range []rates.Curve{rates.Flat(0.05), testenv.Must(rates.NewSpot([]float64{7}, []float64{0.05}, rates.SpotOptions{})), rates.CIR{Initial: math.Log(1.05)}} {
		for _, at := range []float64{0, 1e-20, 3, 20_000} {
			assert.InDelta(t, 0.05, rates.SpotRate(c, at), 1e-12)
			assert.InDelta(t, 0.05, rates.ForwardRate(c, at, at), 1e-9)
			assert.InDelta(t, -0.01, rates.SpotRate(rates.Shift(c, -0.06), at), 1e-12)
		}
		assert.Greater(t, rates.Shift(c, -0.06).Discount(10), 1.0)
	}
	assert.InDelta(t, 0.05, rates.SpotRate(own(rates.Flat(0.05).Discount), 1e-20), 1e-8)
	assert.True(t, math.IsNaN(rates.SpotRate(own(rates.Flat(0.05).Discount), 20_000)), "the factor has underflowed")
	assert.InEpsilon(t, math.Sqrt(1.01*1.01*1.01/0.995)-1, rates.ForwardRate(spot(rates.SpotOptions{}), 1, 3), 1e-12)
	assert.True(t, math.IsNaN(rates.ForwardRate(rates.Flat(0), 2, 1)))
}

func TestAnnuitiesCertain(t *testing.T) {
	i := rates.Flat(0.05)
	for _, m := range []rates.Frequency{1, 12, rates.Continuous} {
		for timing, rate := range map[rates.Timing]float64{rates.Due: i.DiscountRate(m), rates.Arrears: i.Nominal(m)} {
			a := rates.AnnuityCertain{Term: 10, Deferral: 2, PerYear: m, Timing: timing}
			assert.InEpsilon(t, (i.Discount(2)-i.Discount(12))/rate, testenv.Must(a.Value(i)), 1e-13)
			assert.InEpsilon(t, (math.Pow(1.05, 10)-1)/rate, testenv.Must(a.Accumulated(i)), 1e-13)
			assert.InEpsilon(t, 10, testenv.Must(a.Value(rates.Flat(0))), 1e-13)
			a.Term = math.Inf(1)
			assert.InEpsilon(t, i.Discount(2)/rate, testenv.Must(a.Value(i)), 1e-13)
			testenv.Refused(t, testenv.Err(a.Value(rates.Flat(0))), halley.ErrInvalid, "Term")
		}
	}
	testenv.Refused(t, testenv.Err(rates.AnnuityCertain{Term: 20}.Value(spot(rates.SpotOptions{Extrapolation: rates.NoExtrapolation}))), halley.ErrOutOfRange)
}

func TestCIRMatchesEightyDigits(t *testing.T) {
	for _, row := range testenv.Rows(t, "reference/cir-discount.csv") {
		n := func(i int) float64 { return testenv.Number(t, row[i]) }
		assert.InEpsilon(t, n(5), rates.CIR{Initial: n(0), Reversion: n(1), Mean: n(2), Volatility: n(3)}.Discount(n(4)), 1e-10, row)
	}
}

// The Riccati equations of the bond price have no special cases, so integrating
// them checks every limit.
func TestCIRStaysAccurateInEveryLimit(t *testing.T) {
	size := rapid.SampledFrom([]float64{0, 1e-300, 1e-12, 1e-6, 0.01, 0.3, 3})
	testenv.Property(t, func(t *rapid.T) {
		c := rates.CIR{Initial: 0.03, Mean: 0.05, Reversion: size.Draw(t, "reversion"), Volatility: size.Draw(t, "volatility")}
		const h = 0.002
		steps := rapid.SampledFrom([]int{1, 500, 100_000}).Draw(t, "steps")
		slope := func(b float64) float64 { return 1 - c.Reversion*b - c.Volatility*c.Volatility*b*b/2 }
		var a, b float64
		for range steps {
			k1 := slope(b)
			k2 := slope(b + h/2*k1)
			k3 := slope(b + h/2*k2)
			a += c.Reversion * c.Mean * h * (b + h*(k1+k2+k3)/6)
			b += h * (k1 + 2*k2 + 2*k3 + slope(b+h*k3)) / 6
		}
		assert.InEpsilon(t, math.Exp(-a-b*c.Initial), c.Discount(h*float64(steps)), 1e-9)
	})
}

// Table 2 of Cocozza and others, with its monthly parameters made yearly.
func TestCIRMomentsMatchThePaper(t *testing.T) {
	c := rates.CIR{Initial: 0.0172, Reversion: -12 * math.Log(0.974), Mean: 0.0452, Volatility: 0.0053 * math.Sqrt(12)}
	for year, want := range map[float64][2]float64{0: {1.72, 0}, 1: {2.48, 0.23}, 5: {3.94, 0.43}, 10: {4.40, 0.48}} {
		assert.InDeltaSlice(t, want[:], []float64{100 * c.Expected(year), 100 * math.Sqrt(c.Variance(year))}, 0.01)
	}
}

func TestCIRPathsMatchTheClosedForms(t *testing.T) {
	for _, c := range []rates.CIR{
		{Initial: 0.05, Reversion: 0.1, Mean: 0.1, Volatility: 0.5}, // the Feller condition fails
		{Initial: 0.03, Volatility: 0.1},
		{Initial: 0.01, Reversion: 2, Mean: 0.04, Volatility: 1e-4},
	} {
		times := make([]float64, 101)
		for i := range times {
			times[i] = 0.05 * float64(i)
		}
		last := testenv.Must(simulate.Run(t.Context(), simulate.Options{Scenarios: 50_000}, func(r *simulate.Rand) (float64, error) {
			return testenv.Must(c.Simulate(r, 5, 1))[1], nil
		}))
		assert.InDelta(t, c.Expected(5), last.Mean().Value, 4*last.Mean().StdErr)
		assert.InDelta(t, math.Sqrt(c.Variance(5)), last.SD().Value, 4*last.SD().StdErr)
		bond := testenv.Must(simulate.Run(t.Context(), simulate.Options{}, func(r *simulate.Rand) (float64, error) {
			return math.Exp(-integrate.Simpsons(times, testenv.Must(c.Simulate(r, 0.05, 100)))), nil
		})).Mean()
		assert.InDelta(t, c.Discount(5), bond.Value, 4*bond.StdErr)
	}
	still := rates.CIR{Initial: 0.01, Reversion: 1, Mean: 0.04}
	assert.InEpsilon(t, still.Expected(2), testenv.Must(still.Simulate(new(simulate.Rand), 1, 2))[2], 1e-14)
}

func TestCIRFitsRecoverKnownParameters(t *testing.T) {
	for _, truth := range []rates.CIR{{Initial: 0.04, Reversion: 2, Mean: 0.04, Volatility: 0.05}, {Initial: 0.04, Reversion: 2, Mean: 0.04, Volatility: 0.45}} {
		history := testenv.Must(truth.Simulate(simulate.NewRand(1, 0), 1.0/12, 6000))
		for _, method := range []rates.Calibration{rates.MaximumLikelihood, rates.CovarianceEquivalent} {
			fit := testenv.Must(rates.FitCIR(history, 1.0/12, rates.CIROptions{Method: method}))
			want := 2.0
			if method == rates.CovarianceEquivalent && truth.Volatility > 0.4 {
				want *= 1.6 // the bias that its comment states
			}
			// Four standard errors over 500 years.
			assert.InDelta(t, want, fit.Model.Reversion, 4*math.Sqrt(2*2.0/500))
			assert.InDelta(t, 0.04, fit.Model.Mean, 4*truth.Volatility*math.Sqrt(0.04/500)/2)
			assert.InEpsilon(t, truth.Volatility, fit.Model.Volatility, 4/math.Sqrt(6000))
			assert.False(t, fit.AtBound || fit.NoReversion)
		}
	}
}

func TestCIRFitReportsItsBoundAndBadHistories(t *testing.T) {
	rising := append(slices.Repeat([]float64{0.02, 0.0201}, 15), 0.021, 0.022, 0.024, 0.028, 0.036, 0.052)
	for _, method := range []rates.Calibration{rates.MaximumLikelihood, rates.CovarianceEquivalent} {
		fit := testenv.Must(rates.FitCIR(rising, 1, rates.CIROptions{Method: method}))
		assert.True(t, fit.AtBound && fit.NoReversion, "%v %+v", method, fit)
	}
	for word, history := range map[string][]float64{"at least 4": {1}, "never changes": {1, 1, 1, 1}, "history[1]": {1, -1, 1, 1}, "history[2]: is 0": {1, 2, 0, 1}} {
		testenv.Refused(t, testenv.Err(rates.FitCIR(history, 1, rates.CIROptions{})), halley.ErrInvalid, word)
	}
}

// The figures are SciPy's maximum of the noncentral chi-squared likelihood.
func TestCIRFitOnTreasuryBills(t *testing.T) {
	history := testenv.Column(t, "data/rates/TB3MS.csv", 1)
	for i := range history {
		history[i] /= 100
	}
	fit := testenv.Must(rates.FitCIR(history, 1.0/12, rates.CIROptions{}))
	assert.InEpsilonSlice(t, []float64{0.0384089, 0.0425419, 0.0552086}, []float64{fit.Model.Reversion, fit.Model.Mean, fit.Model.Volatility}, 1e-4)
	other := testenv.Must(rates.FitCIR(history, 1.0/12, rates.CIROptions{Method: rates.CovarianceEquivalent}))
	assert.InEpsilon(t, fit.Model.Volatility, other.Model.Volatility, 0.05)
}

func TestSmithWilsonReproducesEIOPA(t *testing.T) {
	years, euro := testenv.Column(t, "data/eiopa/Curves_no_VA.csv", 0), testenv.Column(t, "data/eiopa/Curves_no_VA.csv", 1)
	curve := testenv.Must(rates.FitSmithWilson(years[:20], euro[:20], rates.SmithWilsonOptions{UFR: 0.0345, Alpha: 0.120275}))
	require.Len(t, years, 150)
	for i, year := range years {
		assert.InDelta(t, euro[i], rates.SpotRate(curve, year), 0.2e-4)
	}
	assert.InDelta(t, 0.1202, testenv.Must(rates.FitSmithWilson(years[:20], euro[:20], rates.SmithWilsonOptions{UFR: 0.0345})).Parameters().Alpha, 5e-5)
}

func TestSmithWilsonPricesItsInstrumentsAndConverges(t *testing.T) {
	maturities, quotes := []float64{1, 2, 5, 10, 20}, []float64{-0.004, -0.002, 0.005, 0.012, 0.015}
	for _, coupons := range []int{0, 1, 4} {
		opts := rates.SmithWilsonOptions{UFR: 0.036, SwapCoupons: coupons, CreditAdjustment: 0.001}
		curve := testenv.Must(rates.FitSmithWilson(maturities, quotes, opts))
		for i, maturity := range maturities {
			rate := rates.SpotRate(curve, maturity)
			if coupons > 0 {
				rate = (1 - curve.Discount(maturity)) / testenv.Must(rates.AnnuityCertain{Term: maturity, PerYear: rates.Frequency(coupons), Timing: rates.Arrears}.Value(curve))
			}
			assert.InDelta(t, quotes[i]-0.001, rate, 1e-12)
		}
		assert.InDelta(t, 1e-4, math.Log(1.036/(1+rates.ForwardRate(curve, 60, 60))), 1e-8)
		assert.InDelta(t, 0.036, rates.ForwardRate(curve, 20_000, 20_001), 1e-12)
		assert.Equal(t, curve, testenv.Must(rates.NewSmithWilson(curve.Parameters())))
	}
	flat := testenv.Must(rates.FitSmithWilson(maturities, slices.Repeat([]float64{0.036}, 5), rates.SmithWilsonOptions{UFR: 0.036}))
	assert.InDelta(t, 0.05, flat.Parameters().Alpha, 0)
	for word, opts := range map[string]rates.SmithWilsonOptions{"UFR": {}, "0.0345": {UFR: 3.45}, "ConvergencePoint": {UFR: 0.03, ConvergencePoint: 0.5}, "periods": {UFR: 0.03, SwapCoupons: 1}} {
		testenv.Refused(t, testenv.Err(rates.FitSmithWilson([]float64{1.5}, []float64{0}, opts)), halley.ErrInvalid, word)
	}
}

func TestSmoothingFollowsItsFormula(t *testing.T) {
	market := testenv.Must(rates.NewSpot([]float64{15, 20, 30}, []float64{0.02, 0.021, 0.019}, rates.SpotOptions{Extrapolation: rates.NoExtrapolation}))
	rule := rates.EuroSmoothing(0.033)
	rule.Forwards = []rates.WeightedForward{{From: 15, To: 20, Weight: 0.4}, {From: 20, To: 30, Weight: 0.6}}
	curve := testenv.Must(rule.Extrapolate(market))
	last := 0.4*(20*math.Log(1.021)-15*math.Log(1.02))/5 + 0.6*(30*math.Log(1.019)-20*math.Log(1.021))/10
	assert.InEpsilon(t, market.Discount(17), curve.Discount(17), 1e-14)
	assert.InDelta(t, last, math.Log1p(rates.ForwardRate(curve, 20, 20)), 1e-8)
	assert.InEpsilon(t, math.Log(1.033)+(last-math.Log(1.033))*(1-math.Exp(-4.4))/4.4, math.Log1p(rates.ForwardRate(curve, 20, 60)), 1e-13)

	rule.Forwards[1].Weight = 0.5
	testenv.Refused(t, testenv.Err(rule.Extrapolate(market)), halley.ErrInvalid, "sum to 0.9")
	rule.Forwards[1].To = 50
	testenv.Refused(t, testenv.Err(rule.Extrapolate(market)), halley.ErrOutOfRange, "50 years")
}

func TestCIRSensitivitiesMatchTheClosedForm(t *testing.T) {
	// Without volatility a bond is worth exp(-θ t - (r - θ) g), with g = (1 - exp(-κ t)) / κ.
	c := rates.CIR{Initial: 0.02, Reversion: 0.3, Mean: 0.05}
	got := testenv.Must(c.Sensitivities(func(c rates.Curve) (float64, error) { return c.Discount(10), nil }))
	g, v := -math.Expm1(-3)/0.3, c.Discount(10)
	assert.InEpsilon(t, -g*v, got.Initial.Derivative, 1e-6)
	assert.InEpsilon(t, (g-10)*0.05, got.Mean.Elasticity, 1e-6)
	assert.InEpsilon(t, 0.03*(10*math.Exp(-3)-g)/0.3*v, got.Reversion.Derivative, 1e-6)
	assert.InDelta(t, 0, got.Volatility.Derivative, 1e-8)
	testenv.Refused(t, testenv.Err(c.Sensitivities(nil)), halley.ErrInvalid, "value")
	testenv.Refused(t, testenv.Err(c.Sensitivities(func(rates.Curve) (float64, error) { return math.NaN(), nil })), halley.ErrInvalid, "sensitivity")
}
