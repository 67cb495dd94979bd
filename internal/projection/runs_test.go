package projection

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/rates"
)

// The expected runs are those of layPayments, which asks the leg itself for its dates.
func TestARunInWholeMonthsHasTheLegsOwnDates(t *testing.T) {
	var all []legs.Leg
	for _, start := range []float64{0, 7.0 / 12, 3, 9.5, 40.123} {
		for _, term := range []float64{1.0 / 12, 1, 2.5, 2.6, 7, math.Inf(1)} {
			leg := legs.Leg{Event: legs.OnDying, Start: start, End: start + term, PerYear: rates.Monthly, Amount: 2}
			all = append(all, leg)
			leg.Event = legs.OnLiving
			for _, leg.PerYear = range []rates.Frequency{1, 2, 3, 4, 6, 12} {
				for _, leg.Arrears = range []bool{false, true} {
					all = append(all, leg)
				}
			}
		}
	}
	for _, now := range []float64{-2, -0.05, -1e-11, 0, 0.04, 7.0 / 12, 1 - 1e-11, 1, 1 + 1e-11, 2.5, 2.77, 3, 9} {
		for _, horizon := range []float64{9, 9.3, 10} {
			var l Line
			l.grid.setMonthly(now, horizon)
			for i := range all {
				leg := &all[i]
				if !fitsMonths(leg, horizon) || leg.End < now-instant {
					continue
				}
				l.runs = nil
				l.layPayments(leg)
				want := slices.Clone(l.runs)
				l.runs = nil
				l.layOneRun(leg)
				require.Equal(t, want, l.runs, "%+v from %v to %v", *leg, now, horizon)
			}
		}
	}
}
