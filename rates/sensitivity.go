package rates

import (
	"gonum.org/v1/gonum/diff/fd"

	"github.com/halley/halley/internal/check"
)

// Sensitivity says how a value responds to one parameter.
type Sensitivity struct {
	// Derivative is the change in the value for a unit of the parameter.
	Derivative float64
	// Elasticity is Derivative times the parameter over the value, or 0 if the
	// value is 0.
	Elasticity float64
}

// CIRParameter names a field of a [CIR].
type CIRParameter int

// The parameters.
const (
	CIRInitial CIRParameter = iota
	CIRReversion
	CIRMean
	CIRVolatility
)

func (c *CIR) field(p CIRParameter) *float64 {
	return [...]*float64{&c.Initial, &c.Reversion, &c.Mean, &c.Volatility}[p]
}

// CIRSensitivities holds a value and its response to each parameter of a [CIR].
type CIRSensitivities struct {
	Value                                float64
	Initial, Reversion, Mean, Volatility Sensitivity
}

// Sensitivities differentiates any value that depends on the curve, such as a
// reserve (Cocozza and others, 6.1). It uses differences of the second order,
// which give about six digits.
func (c CIR) Sensitivities(value func(Curve) (float64, error)) (CIRSensitivities, error) {
	if err := check.First(c.Validate(), check.Present("value", value)); err != nil {
		return CIRSensitivities{}, err
	}
	figure, err := value(c)
	if err != nil {
		return CIRSensitivities{}, err
	}
	var by [CIRVolatility + 1]Sensitivity
	for parameter := range CIRVolatility + 1 {
		by[parameter], err = c.sensitivity(parameter, figure, value)
		if err != nil {
			return CIRSensitivities{}, err
		}
	}
	return CIRSensitivities{figure, by[CIRInitial], by[CIRReversion], by[CIRMean], by[CIRVolatility]}, nil
}

// forwardDifference is of the second order. It steps only upward, which keeps a parameter of 0 valid.
var forwardDifference = fd.Formula{
	Stencil:    []fd.Point{{Loc: 0, Coeff: -1.5}, {Loc: 1, Coeff: 2}, {Loc: 2, Coeff: -0.5}},
	Derivative: 1,
	Step:       1,
}

// sensitivity differentiates value with respect to one parameter. figure is value(c).
func (c CIR) sensitivity(p CIRParameter, figure float64, value func(Curve) (float64, error)) (Sensitivity, error) {
	var err error
	valueAt := func(x float64) (v float64) {
		*c.field(p) = x
		if err == nil {
			v, err = value(c)
		}
		return v
	}
	at := *c.field(p)
	settings := fd.Settings{Formula: forwardDifference, Step: 1e-4 * max(at, 0.01), OriginKnown: true, OriginValue: figure}
	slope := fd.Derivative(valueAt, at, &settings)
	if err != nil {
		return Sensitivity{}, err
	}
	if _, err := check.Result("sensitivity", slope); err != nil {
		return Sensitivity{}, err
	}
	if figure == 0 {
		return Sensitivity{Derivative: slope}, nil
	}
	return Sensitivity{slope, slope * at / figure}, nil
}
