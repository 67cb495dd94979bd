package simulate

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/stored"
)

// Estimate is a figure with a statement of its accuracy.
type Estimate struct {
	// Value is the figure.
	Value float64
	// StdErr is its standard error, or 0 if it was not simulated.
	StdErr float64
	// Low and High bound the true value: with 95% confidence if it was
	// simulated, and for certain if it was calculated. An end is infinite when
	// the sample is too small to bound that side.
	Low, High float64
}

const normal975 = random.Normal975

func normalEstimate(value, stdErr float64) Estimate {
	return Estimate{Value: value, StdErr: stdErr, Low: value - normal975*stdErr, High: value + normal975*stdErr}
}

// Scale returns the estimate of the figure times factor.
func (e Estimate) Scale(factor float64) Estimate {
	if factor == 0 {
		return Estimate{}
	}
	// Adding 0 turns -0 into 0.
	a, b := e.Low*factor+0, e.High*factor+0
	return Estimate{Value: e.Value*factor + 0, StdErr: e.StdErr * math.Abs(factor), Low: min(a, b), High: max(a, b)}
}

// String returns the value followed by its interval.
func (e Estimate) String() string {
	return fmt.Sprintf("%.6g [%.6g, %.6g]", e.Value, e.Low, e.High)
}

// jsonEstimate is an Estimate in JSON, which has no infinity.
type jsonEstimate struct{ Value, StdErr, Low, High *float64 }

// MarshalJSON writes the four fields, with null for any that is not finite.
func (e Estimate) MarshalJSON() ([]byte, error) {
	finite := func(v float64) *float64 {
		if check.IsFinite(v) {
			return &v
		}
		return nil
	}
	return json.Marshal(jsonEstimate{finite(e.Value), finite(e.StdErr), finite(e.Low), finite(e.High)})
}

// UnmarshalJSON reads null as an unknown value, or as no bound on its error.
func (e *Estimate) UnmarshalJSON(data []byte) error {
	var in *jsonEstimate
	if err := json.Unmarshal(data, &in); err != nil {
		return stored.Bad("simulate.Estimate", "cannot be read: %v", err)
	}
	if in == nil || e == nil {
		return check.Present("simulate.Estimate", e)
	}
	or := func(v *float64, otherwise float64) float64 { return *cmp.Or(v, &otherwise) }
	*e = Estimate{
		Value:  or(in.Value, math.NaN()),
		StdErr: or(in.StdErr, math.Inf(1)),
		Low:    or(in.Low, math.Inf(-1)),
		High:   or(in.High, math.Inf(1)),
	}
	return nil
}
