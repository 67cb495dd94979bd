package published

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// The index of Table A.1 is a straight line between these printed ends.
const (
	firstYear, firstIndex = 2000, -10.6703
	lastYear, lastIndex   = 2065, -165.985
	drift                 = (lastIndex - firstIndex) / (lastYear - firstYear)
)

// trendIndex returns the index on that line, in any year.
func trendIndex(year int) float64 { return firstIndex + drift*float64(year-firstYear) }

// ItalyParameters returns the Lee-Carter parameters for Italy, both sexes, ages
// 0 to 109, in Table A.1 of Cocozza, De Feo, Di Lorenzo and Sibillo, "On the
// financial risk factor in fair valuation of the mathematical provision". They
// were estimated on 1947-1999. A is the level of 1997, and K is the paper's
// forecast for 2000-2065, measured from that year.
//
// The copy that these come from is damaged above age 95. There A is the likeliest
// reading, and at ages 103 and 108 it is interpolated.
func ItalyParameters() mortality.LeeCarterParameters {
	a := []float64{
		-5.20272, -7.9378, -8.39096, -8.48265, -8.70828, -8.81623, -8.82286, -8.86963, -9.08837, -8.97217,
		-9.02635, -8.82312, -8.79847, -8.65398, -8.27029, -8.05735, -7.90558, -7.74092, -7.49726, -7.4743,
		-7.43381, -7.39562, -7.35037, -7.32706, -7.33277, -7.32943, -7.34281, -7.30698, -7.24483, -7.24761,
		-7.16389, -7.11425, -7.07822, -6.99265, -6.95989, -6.93174, -6.89803, -6.82642, -6.77799, -6.77999,
		-6.68956, -6.61333, -6.57635, -6.48516, -6.37885, -6.31081, -6.20363, -6.11346, -6.02841, -5.93101,
		-5.82165, -5.73052, -5.60388, -5.51063, -5.42392, -5.31822, -5.24418, -5.16785, -5.06167, -4.96177,
		-4.8623, -4.75284, -4.66424, -4.56428, -4.45691, -4.348, -4.25998, -4.15313, -4.04814, -3.94831,
		-3.85342, -3.74823, -3.6496, -3.55761, -3.45824, -3.36106, -3.22969, -3.14135, -3.03543, -2.93488,
		-2.83754, -2.70766, -2.60584, -2.48123, -2.37723, -2.26327, -2.14018, -2.03259, -1.93079, -1.81465,
		-1.71502, -1.6195, -1.52105, -1.43076, -1.34638, -1.24416, -1.15731, -1.07387, -0.99315, -0.91703,
		-0.84401, -0.77495, -0.71003, (-0.71003 - 0.5917) / 2, -0.5917,
		-0.54423, -0.50158, -0.46301, (-0.46301 - 0.40547) / 2, -0.40547,
	}
	b := []float64{
		0.026152, 0.036513, 0.029475, 0.025706, 0.024845, 0.022741, 0.021298, 0.02065, 0.020129, 0.019306,
		0.019121, 0.01783, 0.017596, 0.016409, 0.013618, 0.012482, 0.010566, 0.009815, 0.009065, 0.009658,
		0.009617, 0.009334, 0.009636, 0.010168, 0.010267, 0.010342, 0.010403, 0.010329, 0.009925, 0.009723,
		0.009578, 0.009535, 0.009618, 0.00943, 0.009612, 0.009684, 0.00998, 0.009966, 0.009765, 0.009973,
		0.00988, 0.009634, 0.009762, 0.009508, 0.009225, 0.00928, 0.00892, 0.008638, 0.008503, 0.008327,
		0.00812, 0.007909, 0.007645, 0.007389, 0.007274, 0.006894, 0.006838, 0.00671, 0.006559, 0.006429,
		0.006372, 0.006003, 0.006249, 0.006168, 0.006073, 0.006179, 0.006118, 0.006162, 0.006339, 0.006465,
		0.006748, 0.006771, 0.006825, 0.006954, 0.006985, 0.007129, 0.007153, 0.007072, 0.007108, 0.007035,
	}
	b = append(b, slices.Repeat([]float64{0.007105}, len(a)-len(b))...) // the same from age 80
	var k []float64
	for year := firstYear; year <= lastYear; year++ {
		k = append(k, trendIndex(year))
	}
	return mortality.LeeCarterParameters{FirstYear: firstYear, A: a, B: b, K: k}
}

// ItalyCohort returns the life table that [ItalyParameters] imply for those born
// in a year from 1900 to 2100, with the index continued as a straight line and
// the paper's q = 2m / (2 + m). It is closed at age 110.
func ItalyCohort(birthYear int) (*mortality.Table, error) {
	if err := check.Count("birthYear", birthYear, 1900, 2100); err != nil {
		return nil, err
	}
	p := ItalyParameters()
	q := make([]float64, len(p.A), len(p.A)+1)
	for age := range q {
		q[age] = mortality.Linear.Probability(math.Exp(p.A[age] + p.B[age]*trendIndex(birthYear+age)))
	}
	return mortality.NewTable(0, append(q, 1))
}
