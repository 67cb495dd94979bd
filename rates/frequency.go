package rates

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// Frequency is a number of periods a year, from 1 to 366, or Continuous. The
// zero value is Yearly.
type Frequency int

// Common frequencies.
const (
	Yearly     Frequency = 1
	HalfYearly Frequency = 2
	Quarterly  Frequency = 4
	Monthly    Frequency = 12
	// Continuous is the limit of ever shorter periods.
	Continuous Frequency = math.MaxInt32
)

// Validate checks the frequency.
func (f Frequency) Validate() error {
	if f == Continuous || f >= 0 && f <= 366 {
		return nil
	}
	return check.Invalid("PerYear", "is %d, must be from 1 to 366, or Continuous", int(f))
}
