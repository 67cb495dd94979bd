package experience

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"
)

// Tests are the usual tests of how well a graduation adheres to its data. They rest on the
// deviations z = (actual - expected) / √expected of the cells with exposure, in order of age, one
// year after another. A small P speaks against the graduation.
type Tests struct {
	// SmallestExpected is the fewest deaths expected in a cell. No ages are grouped, so below about
	// 5 the chi-square and signs tests are rough.
	SmallestExpected float64
	// ChiSquare is the sum of z², on as many Degrees as there are cells less the EDF.
	ChiSquare, Degrees, ChiSquareP float64
	// Positive and Negative count the signs, and SignsP is their exact two-sided test.
	Positive, Negative int
	SignsP             float64
	// Runs counts the stretches of one sign. RunsP is the exact chance of so few, a mark of too much smoothing.
	Runs  int
	RunsP float64
	// Autocorrelation is that of z at lags 1 to 3.
	Autocorrelation [3]float64
	// LargestDeviation is the largest |z|.
	LargestDeviation float64
	// LargestCumulativeGap is that between the running shares of actual and of expected deaths.
	LargestCumulativeGap float64
}

func testsOf(actual, expected []float64, edf float64) Tests {
	t := Tests{SmallestExpected: floats.Min(expected), Degrees: max(float64(len(actual))-edf, 0), ChiSquareP: 1}
	deviations := make([]float64, len(actual))
	allActual, allExpected, gap := floats.Sum(actual), floats.Sum(expected), 0.0
	for i := range actual {
		deviations[i] = (actual[i] - expected[i]) / math.Sqrt(expected[i])
		gap += actual[i]/allActual - expected[i]/allExpected
		t.LargestCumulativeGap = max(t.LargestCumulativeGap, math.Abs(gap))
	}
	t.LargestDeviation = floats.Norm(deviations, math.Inf(1))
	t.ChiSquare = floats.Dot(deviations, deviations)
	if t.Degrees > 0 {
		t.ChiSquareP = distuv.ChiSquared{K: t.Degrees}.Survival(t.ChiSquare)
	}
	t.testSigns(deviations)

	floats.AddConst(-stat.Mean(deviations, nil), deviations)
	squares := floats.Dot(deviations, deviations)
	for lag := 1; lag <= len(t.Autocorrelation) && lag < len(deviations) && squares > 0; lag++ {
		t.Autocorrelation[lag-1] = floats.Dot(deviations[lag:], deviations[:len(deviations)-lag]) / squares
	}
	return t
}

func (t *Tests) testSigns(deviations []float64) {
	last := 0.0
	for _, z := range deviations {
		if z == 0 {
			continue
		}
		if z > 0 {
			t.Positive++
		} else {
			t.Negative++
		}
		if sign := math.Copysign(1, z); sign != last {
			t.Runs, last = t.Runs+1, sign
		}
	}
	t.SignsP, t.RunsP = 1, 1
	if signs := t.Positive + t.Negative; signs > 0 {
		t.SignsP = min(2*distuv.Binomial{N: float64(signs), P: 0.5}.CDF(float64(min(t.Positive, t.Negative))), 1)
	}
	if t.Positive > 0 && t.Negative > 0 {
		t.RunsP = chanceOfRuns(t.Runs, t.Positive, t.Negative)
	}
}

// chanceOfRuns returns the share of all orders of the signs that have at most so many runs.
func chanceOfRuns(most, positive, negative int) (chance float64) {
	// logSplits counts the ways to cut some signs into runs.
	logSplits := func(signs, runs int) float64 {
		if runs > signs {
			return math.Inf(-1)
		}
		return combin.LogGeneralizedBinomial(float64(signs-1), float64(runs-1))
	}
	logOrders := combin.LogGeneralizedBinomial(float64(positive+negative), float64(positive))
	for runs := 2; runs <= most; runs++ {
		ofFirst, ofOther := (runs+1)/2, runs/2 // the runs of the sign that comes first, and of the other
		chance += math.Exp(logSplits(positive, ofFirst) + logSplits(negative, ofOther) - logOrders)
		chance += math.Exp(logSplits(negative, ofFirst) + logSplits(positive, ofOther) - logOrders)
	}
	return min(chance, 1)
}
