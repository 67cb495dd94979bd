package rates_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/rates"
)

func TestAnnuitiesCertain(t *testing.T) {
	i := rates.Flat(0.05)
	for _, m := range []rates.Frequency{1, 12, rates.Continuous} {
		for timing, rate := range map[rates.Timing]float64{rates.Due: i.DiscountRate(m), rates.Arrears: i.Nominal(m)} {
			a := rates.AnnuityCertain{Term: 10, Deferral: 2, PerYear: m, Timing: timing}
			assert.InEpsilon(t, (i.Discount(2)-i.Discount(12))/rate, testenv.Must(a.Value(i)), 1e-13)
			assert.InEpsilon(t, (math.Pow(1.05, 10)-1)/rate, testenv.Must(a.Accumulated(i)), 1e-13)
			assert.InEpsilon(t, 10, testenv.Must(a.Value(rates.Flat(0))), 1e-13)
			a.Term = math.Inf(1)
			assert.InEpsilon(t, i.Discount(2)/rate, testenv.Must(a.Value(i)), 1e-13)
			testenv.Refused(t, testenv.Err(a.Value(rates.Flat(0))), halley.ErrInvalid, "Term")
		}
	}
	tenYears := spot(rates.SpotOptions{Extrapolation: rates.NoExtrapolation})
	testenv.Refused(t, testenv.Err(rates.AnnuityCertain{Term: 20}.Value(tenYears)), halley.ErrOutOfRange)
}
