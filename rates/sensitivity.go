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

// CIRSensitivities holds a value and its response to each parameter of a [CIR].
type CIRSensitivities struct {
	Value                                float64
	Initial, Reversion, Mean, Volatility Sensitivity
}

// Sensitivities differentiates any value that depends on the curve, such as a
// reserve (Cocozza and others, 6.1). It uses differences of the second order,
// which give about six digits.
func (c CIR) Sensitivities(value func(Curve) (float64, error)) (CIRSensitivities, error) {
	err := check.First(c.Validate(), check.Present("value", value))
	evaluate := func() (v float64) {
		if err == nil {
			v, err = value(c)
		}
		return v
	}
	s := CIRSensitivities{Value: evaluate()}
	upward := fd.Formula{Stencil: []fd.Point{{Loc: 0, Coeff: -1.5}, {Loc: 1, Coeff: 2}, {Loc: 2, Coeff: -0.5}}, Derivative: 1, Step: 1}
	respond := func(parameter *float64) Sensitivity {
		at := *parameter
		// Stepping only upward keeps a parameter of 0 valid.
		slope := fd.Derivative(func(x float64) float64 { *parameter = x; return evaluate() }, at, &fd.Settings{Formula: upward, Step: 1e-4 * max(at, 0.01)})
		*parameter = at
		if err == nil {
			slope, err = check.Result("sensitivity", slope)
		}
		if s.Value == 0 {
			return Sensitivity{Derivative: slope}
		}
		return Sensitivity{slope, slope * at / s.Value}
	}
	s.Initial, s.Reversion, s.Mean, s.Volatility = respond(&c.Initial), respond(&c.Reversion), respond(&c.Mean), respond(&c.Volatility)
	if err != nil {
		return CIRSensitivities{}, err
	}
	return s, nil
}
