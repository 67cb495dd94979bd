package rates

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/search"
)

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

// SmithWilson is the curve with which EIOPA interpolates market rates and
// extrapolates them to an ultimate forward rate:
//
//	v(t) = exp(-ω t) (1 + Σ H(t, u) Qb(u))
//	H(t, u) = α min(t, u) - exp(-α max(t, u)) sinh(α min(t, u))
//
// where ω = ln(1 + UFR) and u runs over the dates of the instruments' payments.
type SmithWilson struct {
	p SmithWilsonParameters
}

// SmithWilsonParameters define a curve, in the form in which EIOPA publishes them.
type SmithWilsonParameters struct {
	UFR, Alpha float64
	// Weights holds the calibration vector Qb, for each of Maturities.
	Maturities, Weights []float64
}

const mostDates = 2000

func checkUFR(field string, ufr float64) error {
	if !(ufr > 0 && ufr < 1) {
		return check.Invalid(field, "is %v, must be above 0 and below 1 (write 3.45%% as 0.0345)", ufr)
	}
	return nil
}

// NewSmithWilson returns the curve with the given parameters. It is an error if
// they give a discount factor that is not positive, at any maturity.
func NewSmithWilson(p SmithWilsonParameters) (*SmithWilson, error) {
	curve, err := p.curve()
	if err == nil {
		err = curve.checkPositive()
	}
	if err != nil {
		return nil, err
	}
	return curve, nil
}

// curve checks each parameter, but not the discount factors.
func (p SmithWilsonParameters) curve() (*SmithWilson, error) {
	if len(p.Maturities) == 0 || len(p.Weights) != len(p.Maturities) {
		return nil, check.Invalid("SmithWilsonParameters.Weights", "has %d values for %d maturities; give one for each, and at least one", len(p.Weights), len(p.Maturities))
	}
	if err := check.First(checkUFR("UFR", p.UFR), check.Positive("Alpha", p.Alpha),
		check.Each("Maturities", p.Maturities, check.Positive), check.Each("Weights", p.Weights, check.Finite)); err != nil {
		return nil, check.Within("SmithWilsonParameters", err)
	}
	return &SmithWilson{p.clone()}, nil
}

func (p SmithWilsonParameters) clone() SmithWilsonParameters {
	return SmithWilsonParameters{p.UFR, p.Alpha, slices.Clone(p.Maturities), slices.Clone(p.Weights)}
}

// FitSmithWilson returns the curve that prices zero-coupon bonds or par swaps
// at increasing maturities exactly. The last is the last liquid point.
//
// It is an error if the discount factor is not positive at some maturity, as with
// impossible quotes, or with a low Alpha after a steep market.
func FitSmithWilson(maturities, rates []float64, opts SmithWilsonOptions) (*SmithWilson, error) {
	if err := check.First(checkQuotes(maturities, rates), check.Within("SmithWilsonOptions", check.First(
		checkUFR("UFR", opts.UFR), check.NonNegative("Alpha", opts.Alpha), check.NonNegative("ConvergencePoint", opts.ConvergencePoint),
		check.Count("SwapCoupons", opts.SwapCoupons, 0, 13), check.Probability("CreditAdjustment", opts.CreditAdjustment),
	))); err != nil {
		return nil, err
	}
	last := maturities[len(maturities)-1]
	if len(maturities) > mostDates/4 || last*float64(opts.SwapCoupons) > mostDates {
		return nil, check.TooLarge("maturities", "may be at most %d, with at most %d dates of payment", mostDates/4, mostDates)
	}
	if opts.ConvergencePoint == 0 {
		opts.ConvergencePoint = max(last+40, 60)
	} else if opts.ConvergencePoint <= last {
		return nil, check.Invalid("SmithWilsonOptions.ConvergencePoint", "is %v, must be past the last maturity, %v", opts.ConvergencePoint, last)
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

// market holds instruments' payments, discounted at the UFR, and what their
// prices exceed those by.
type market struct {
	ufr    float64
	dates  []float64
	flows  *mat.Dense
	excess *mat.VecDense
}

func newMarket(maturities, rates []float64, opts SmithWilsonOptions) (market, error) {
	m, perYear := market{ufr: opts.UFR, dates: maturities}, float64(opts.SwapCoupons)
	if perYear > 0 {
		m.dates = nil
		for j := 1.0; j <= math.Ceil(maturities[len(maturities)-1]*perYear-1e-6) || j == 1; j++ {
			m.dates = append(m.dates, j/perYear)
		}
	}
	m.flows, m.excess = mat.NewDense(len(rates), len(m.dates), nil), mat.NewVecDense(len(rates), nil)
	for i, maturity := range maturities {
		rate, row := rates[i]-opts.CreditAdjustment, m.flows.RawRowView(i)
		price, end := Flat(rate).Discount(maturity), i
		if perYear > 0 {
			if price, end = 1, int(math.Round(maturity*perYear))-1; end < 0 || math.Abs(m.dates[end]-maturity) > 1e-6 {
				return m, check.Invalid(fmt.Sprintf("maturities[%d]", i), "is %v, which is not a whole number of the swap's periods", maturity)
			}
			for j := range end + 1 {
				row[j] = rate / perYear
			}
		}
		row[end]++
		for j, date := range m.dates {
			row[j] *= Flat(m.ufr).Discount(date)
			price -= row[j]
		}
		m.excess.SetVec(i, price)
	}
	return m, nil
}

func wilson(alpha, t, u float64) float64 { return alpha*min(t, u) + wilsonBend(alpha, t, u) }

// wilsonBend returns the part of H(t, u) that is not linear in t.
func wilsonBend(alpha, t, u float64) float64 {
	near, far := min(t, u), max(t, u)
	return math.Exp(-alpha*(far-near)) * math.Expm1(-2*alpha*near) / 2
}

func (m market) fit(alpha float64) (*SmithWilson, error) {
	kernel := mat.NewDense(len(m.dates), len(m.dates), nil)
	kernel.Apply(func(i, j int, _ float64) float64 { return wilson(alpha, m.dates[i], m.dates[j]) }, kernel)
	var system mat.Dense
	system.Product(m.flows, kernel, m.flows.T())
	var b, weights mat.VecDense
	if !check.IsFinite(mat.Sum(&system)+mat.Sum(m.excess)) || b.SolveVec(&system, m.excess) != nil {
		return nil, check.NotConverged("Smith-Wilson fit", "has no stable solution at alpha %v; look for maturities that nearly repeat, or rates in percent", alpha)
	}
	weights.MulVec(m.flows.T(), &b)
	return NewSmithWilson(SmithWilsonParameters{m.ufr, alpha, m.dates, weights.RawVector().Data})
}

func (m market) findAlpha(point float64) (float64, error) {
	converges := func(alpha float64) bool {
		curve, err := m.fit(alpha)
		if err != nil {
			return false
		}
		slope := 0.0
		for j, u := range m.dates {
			slope -= curve.p.Weights[j] * alpha * math.Exp(-alpha*(point-u)) * math.Expm1(-2*alpha*u) / 2
		}
		return math.Abs(slope) <= 1e-4*curve.level(point)
	}
	const lowest, highest, stride = 0.05, 5, 0.05
	if converges(lowest) {
		return lowest, nil
	}
	for alpha := lowest; alpha < highest; alpha += stride {
		if converges(alpha + stride) {
			return math.Ceil(1e6*search.First(alpha, alpha+stride, converges)) / 1e6, nil
		}
	}
	if _, err := m.fit(highest); err != nil { // the quotes are at fault, whatever the convergence point
		return 0, err
	}
	return 0, check.NotConverged("Smith-Wilson fit", "no alpha up to 5 brings the forward rate to the UFR at %v years; check the rates, or set Alpha", point)
}

// Validate requires a curve made by a constructor.
func (s *SmithWilson) Validate() error {
	if s == nil || len(s.p.Weights) == 0 {
		return check.Unbuilt("rates.SmithWilson", "FitSmithWilson")
	}
	return nil
}

// Parameters returns a copy of the parameters.
func (s *SmithWilson) Parameters() SmithWilsonParameters {
	if s == nil {
		return SmithWilsonParameters{}
	}
	return s.p.clone()
}

func (s *SmithWilson) level(t float64) float64 {
	sum := 1.0
	for j, u := range s.p.Maturities {
		sum += s.p.Weights[j] * wilson(s.p.Alpha, t, u)
	}
	return sum
}

// Discount returns v(t).
func (s *SmithWilson) Discount(t float64) float64 { return math.Exp(s.LogDiscount(t)) }

// LogDiscount returns ln Discount(t).
func (s *SmithWilson) LogDiscount(t float64) float64 {
	if s.Validate() != nil {
		return math.NaN()
	}
	return Flat(s.p.UFR).LogDiscount(t) + math.Log(s.level(t))
}
