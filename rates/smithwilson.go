package rates

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
)

// SmithWilson is the curve with which EIOPA interpolates market rates and
// extrapolates them to an ultimate forward rate:
//
//	v(t) = exp(-ω t) (1 + Σ H(t, u) Qb(u))
//	H(t, u) = α min(t, u) - exp(-α max(t, u)) sinh(α min(t, u))
//
// where ω = ln(1 + UFR) and u runs over the dates of the instruments' payments.
type SmithWilson struct {
	params SmithWilsonParameters
}

// SmithWilsonParameters define a curve, in the form in which EIOPA publishes them.
type SmithWilsonParameters struct {
	UFR, Alpha float64
	// Weights holds the calibration vector Qb, for each of Maturities.
	Maturities, Weights []float64
}

func checkUFR(field string, ufr float64) error {
	if !(ufr > 0 && ufr < 1) {
		return check.Invalid(field, "is %v, must be above 0 and below 1 (write 3.45%% as 0.0345)", ufr)
	}
	return nil
}

// NewSmithWilson returns the curve with the given parameters. It is an error if
// they give a discount factor that is not positive, at any maturity.
func NewSmithWilson(p SmithWilsonParameters) (*SmithWilson, error) {
	curve, err := p.newCurve()
	if err != nil {
		return nil, err
	}
	if err := curve.checkPositive(); err != nil {
		return nil, err
	}
	return curve, nil
}

// newCurve checks each parameter, but not the discount factors.
func (p SmithWilsonParameters) newCurve() (*SmithWilson, error) {
	if len(p.Maturities) == 0 || len(p.Weights) != len(p.Maturities) {
		return nil, check.Invalid("SmithWilsonParameters.Weights",
			"has %d values for %d maturities; give one for each, and at least one", len(p.Weights), len(p.Maturities))
	}
	if err := check.First(
		checkUFR("UFR", p.UFR),
		check.Positive("Alpha", p.Alpha),
		check.Each("Maturities", p.Maturities, check.Positive),
		check.Each("Weights", p.Weights, check.Finite),
	); err != nil {
		return nil, check.Within("SmithWilsonParameters", err)
	}
	return &SmithWilson{p.clone()}, nil
}

func (p SmithWilsonParameters) clone() SmithWilsonParameters {
	return SmithWilsonParameters{p.UFR, p.Alpha, slices.Clone(p.Maturities), slices.Clone(p.Weights)}
}

// wilson returns H(t, u), as defined at [SmithWilson].
func wilson(alpha, t, u float64) float64 { return alpha*min(t, u) + wilsonNonlinear(alpha, t, u) }

// wilsonNonlinear returns the part of H(t, u) that is not linear in t.
func wilsonNonlinear(alpha, t, u float64) float64 {
	near, far := min(t, u), max(t, u)
	return math.Exp(-alpha*(far-near)) * math.Expm1(-2*alpha*near) / 2
}

// Validate requires a curve made by a constructor.
func (s *SmithWilson) Validate() error {
	if s == nil || len(s.params.Weights) == 0 {
		return check.Unbuilt("rates.SmithWilson", "FitSmithWilson")
	}
	return nil
}

// Parameters returns a copy of the parameters.
func (s *SmithWilson) Parameters() SmithWilsonParameters {
	if s == nil {
		return SmithWilsonParameters{}
	}
	return s.params.clone()
}

// ratioToUFR returns the discount factor over that of the UFR: 1 + Σ H(t, u) Qb(u).
func (s *SmithWilson) ratioToUFR(t float64) float64 {
	sum := 1.0
	for j, u := range s.params.Maturities {
		sum += s.params.Weights[j] * wilson(s.params.Alpha, t, u)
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
	return Flat(s.params.UFR).LogDiscount(t) + math.Log(s.ratioToUFR(t))
}
