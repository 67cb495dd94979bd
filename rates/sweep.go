package rates

import (
	"fmt"

	"github.com/halley/halley/internal/check"
)

// SweepPoint is a figure at one value of a parameter.
type SweepPoint struct {
	// Parameter is the parameter's value, and Value the figure.
	Parameter, Value float64
	// Sensitivity is the figure's response to that parameter there.
	Sensitivity Sensitivity
}

// Sweep returns a figure that depends on the curve, with its sensitivity, at each
// of some values of one parameter. The others stay as in c (Cocozza and others,
// Figures 1 to 3). The curve given to value is a [CIR].
func (c CIR) Sweep(
	parameter CIRParameter, values []float64, value func(Curve) (float64, error),
) ([]SweepPoint, error) {
	if err := check.First(
		c.Validate(),
		check.Choice("parameter", parameter, CIRVolatility),
		check.Each("values", values, check.NonNegative),
		check.Present("value", value),
	); err != nil {
		return nil, err
	}
	if len(values) == 0 {
		return nil, check.Invalid("values", "is empty")
	}
	points := make([]SweepPoint, len(values))
	for i, at := range values {
		*c.field(parameter) = at
		figure, err := value(c)
		if err != nil {
			return nil, fmt.Errorf("values[%d]: %w", i, err)
		}
		sensitivity, err := c.sensitivity(parameter, figure, value)
		if err != nil {
			return nil, fmt.Errorf("values[%d]: %w", i, err)
		}
		points[i] = SweepPoint{at, figure, sensitivity}
	}
	return points, nil
}
