package rates

import "github.com/halley/halley/internal/stored"

// The field names of the stored types are the format: they must not change.
type storedSpot struct {
	Maturities, Rates []float64
	SpotOptions
}

// MarshalJSON stores the curve with a format version.
func (s *Spot) MarshalJSON() ([]byte, error) {
	return stored.Marshal("rates.Spot", s.Validate(), func() storedSpot {
		maturities, rates := s.Points()
		return storedSpot{maturities, rates, s.opts}
	})
}

// UnmarshalJSON loads and checks a stored curve.
func (s *Spot) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "rates.Spot", s, func(in storedSpot) (*Spot, error) {
		return NewSpot(in.Maturities, in.Rates, in.SpotOptions)
	})
}

// MarshalJSON stores the curve with a format version.
func (s *SmithWilson) MarshalJSON() ([]byte, error) {
	return stored.Marshal("rates.SmithWilson", s.Validate(), s.Parameters)
}

// UnmarshalJSON loads and checks a stored curve. One that turns negative still loads,
// since releases have stored such curves; a value that needs that part of it is an error.
func (s *SmithWilson) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "rates.SmithWilson", s, SmithWilsonParameters.newCurve)
}
