package rates

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/search"
)

const maxPaymentDates = 2000

// SmithWilsonOptions holds the parameters of a Smith-Wilson curve.
type SmithWilsonOptions struct {
	// UFR is the ultimate forward rate, annual effective. It has no default.
	UFR float64
	// Alpha is the speed of convergence. By default it is found as EIOPA does:
	// the lowest value from 0.05 up, to six decimals, that brings the forward
	// intensity within one basis point of the UFR's at the convergence point.
	Alpha float64
	// ConvergencePoint is that maturity. The default is 40 years past the last
	// maturity, and at least 60. That is EIOPA's for every currency but the Swedish
	// krona, which converges at 20 years, 10 past its last liquid point: set it, or
	// Alpha comes out about a fifth of the published one.
	ConvergencePoint float64
	// SwapCoupons, if not 0, makes the rates those of par swaps with so many
	// fixed payments a year. By default they are zero-coupon rates.
	SwapCoupons int
	// CreditAdjustment is taken off every rate first.
	CreditAdjustment float64
}

func (o SmithWilsonOptions) validate() error {
	return check.Within("SmithWilsonOptions", check.First(
		checkUFR("UFR", o.UFR),
		check.NonNegative("Alpha", o.Alpha),
		check.NonNegative("ConvergencePoint", o.ConvergencePoint),
		check.Count("SwapCoupons", o.SwapCoupons, 0, 13),
		check.Probability("CreditAdjustment", o.CreditAdjustment),
	))
}

// FitSmithWilson returns the curve that prices zero-coupon bonds or par swaps
// at increasing maturities exactly. The last is the last liquid point.
//
// It is an error if the discount factor is not positive at some maturity, as with
// impossible quotes, or with a low Alpha after a steep market.
func FitSmithWilson(maturities, rates []float64, opts SmithWilsonOptions) (*SmithWilson, error) {
	if err := check.First(checkQuotes(maturities, rates), opts.validate()); err != nil {
		return nil, err
	}
	last := maturities[len(maturities)-1]
	if len(maturities) > maxPaymentDates/4 || last*float64(opts.SwapCoupons) > maxPaymentDates {
		return nil, check.TooLarge("maturities",
			"may be at most %d, with at most %d dates of payment", maxPaymentDates/4, maxPaymentDates)
	}
	if opts.ConvergencePoint == 0 {
		opts.ConvergencePoint = max(last+40, 60)
	} else if opts.ConvergencePoint <= last {
		return nil, check.Invalid("SmithWilsonOptions.ConvergencePoint",
			"is %v, must be past the last maturity, %v", opts.ConvergencePoint, last)
	}
	m, err := newMarket(maturities, rates, opts)
	if err != nil {
		return nil, err
	}
	if opts.Alpha == 0 {
		if opts.Alpha, err = m.findAlpha(opts.ConvergencePoint); err != nil {
			return nil, err
		}
	}
	return m.fit(opts.Alpha)
}

// market holds the instruments that a curve must price.
type market struct {
	ufr   float64
	dates []float64
	// flows has a row for each instrument, with its payment on each date discounted at the UFR.
	flows *mat.Dense
	// excess is each instrument's price less the sum of its row.
	excess *mat.VecDense
}

func newMarket(maturities, rates []float64, opts SmithWilsonOptions) (market, error) {
	m := market{ufr: opts.UFR, dates: maturities}
	perYear := float64(opts.SwapCoupons)
	isSwap := perYear > 0
	if isSwap {
		m.dates = couponDates(maturities[len(maturities)-1], perYear)
	}
	m.flows = mat.NewDense(len(rates), len(m.dates), nil)
	m.excess = mat.NewVecDense(len(rates), nil)
	for i, maturity := range maturities {
		rate := rates[i] - opts.CreditAdjustment
		row := m.flows.RawRowView(i)
		price := Flat(rate).Discount(maturity)
		redemption := i
		if isSwap {
			price = 1
			redemption = int(math.Round(maturity*perYear)) - 1
			if redemption < 0 || math.Abs(m.dates[redemption]-maturity) > 1e-6 {
				return m, check.Invalid(fmt.Sprintf("maturities[%d]", i),
					"is %v, which is not a whole number of the swap's periods", maturity)
			}
			for j := range redemption + 1 {
				row[j] = rate / perYear
			}
		}
		row[redemption]++
		for j, date := range m.dates {
			row[j] *= Flat(m.ufr).Discount(date)
			price -= row[j]
		}
		m.excess.SetVec(i, price)
	}
	return m, nil
}

// couponDates returns the dates of a swap's payments, of which there is at least one.
func couponDates(maturity, perYear float64) (dates []float64) {
	count := max(math.Ceil(maturity*perYear-1e-6), 1)
	for j := 1.0; j <= count; j++ {
		dates = append(dates, j/perYear)
	}
	return dates
}

func (m market) fit(alpha float64) (*SmithWilson, error) {
	kernel := mat.NewDense(len(m.dates), len(m.dates), nil)
	kernel.Apply(func(i, j int, _ float64) float64 { return wilson(alpha, m.dates[i], m.dates[j]) }, kernel)
	var system mat.Dense
	system.Product(m.flows, kernel, m.flows.T())
	var b, weights mat.VecDense
	if !check.IsFinite(mat.Sum(&system)+mat.Sum(m.excess)) || b.SolveVec(&system, m.excess) != nil {
		return nil, check.NotConverged("Smith-Wilson fit",
			"has no stable solution at alpha %v; look for maturities that nearly repeat, or rates in percent", alpha)
	}
	weights.MulVec(m.flows.T(), &b)
	return NewSmithWilson(SmithWilsonParameters{m.ufr, alpha, m.dates, weights.RawVector().Data})
}

// converges reports whether, with some alpha, the forward intensity at the convergence point
// is within one basis point of the UFR's.
func (m market) converges(alpha, point float64) bool {
	curve, err := m.fit(alpha)
	if err != nil {
		return false
	}
	slope := 0.0
	for j, u := range m.dates {
		slope -= curve.params.Weights[j] * alpha * math.Exp(-alpha*(point-u)) * math.Expm1(-2*alpha*u) / 2
	}
	return math.Abs(slope) <= 1e-4*curve.ratioToUFR(point)
}

// findAlpha returns the lowest alpha that converges, to six decimals.
func (m market) findAlpha(point float64) (float64, error) {
	converges := func(alpha float64) bool { return m.converges(alpha, point) }
	const lowest, highest, step = 0.05, 5, 0.05
	if converges(lowest) {
		return lowest, nil
	}
	for alpha := lowest; alpha < highest; alpha += step {
		if converges(alpha + step) {
			return math.Ceil(1e6*search.First(alpha, alpha+step, converges)) / 1e6, nil
		}
	}
	if _, err := m.fit(highest); err != nil { // the quotes are at fault, whatever the convergence point
		return 0, err
	}
	return 0, check.NotConverged("Smith-Wilson fit",
		"no alpha up to 5 brings the forward rate to the UFR at %v years; check the rates, or set Alpha", point)
}
