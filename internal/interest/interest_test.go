package interest_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/interest"
)

// At 21% a year, 1 grows to 1.1 in half a year and to 1.21 in one.
func TestFirstYearEarnsNothingLater(t *testing.T) {
	for years, want := range map[float64]float64{0: 1, 0.5: 1 / 1.1, 1: 1 / 1.21, 40: 1 / 1.21} {
		assert.InEpsilon(t, want, interest.FirstYear(0.21).Discount(years), 1e-15, years)
	}
}
