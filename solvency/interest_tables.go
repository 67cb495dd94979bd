package solvency

import "gonum.org/v1/gonum/interp"

// These are the shares s, the shifts b and the floor of InterestRules, which names their sources.
var (
	riseUntil2027 = byMaturity([]float64{
		70, 70, 64, 59, 55, 52, 49, 47, 44, 42, 39, 37, 35, 34, 33, 31, 30, 29, 27, 26,
	}, [2]float64{90, 20})
	fallUntil2027 = byMaturity([]float64{
		75, 65, 56, 50, 46, 42, 39, 36, 33, 31, 30, 29, 28, 28, 27, 28, 28, 28, 29, 29,
	}, [2]float64{90, 20})

	riseFrom2027 = byMaturity([]float64{
		61, 53, 49, 46, 45, 41, 37, 34, 32, 30, 30, 30, 30, 29, 28, 28, 27, 26, 26, 25, 25, 24, 24, 23, 22,
		22, 21, 21, 20, 20, 20, 20, 20, 20, 20, 20, 21, 21, 21, 21, 21, 21, 21, 21, 21, 21, 21, 21, 21, 21,
	}, [2]float64{90, 20})
	shiftUpFrom2027 = byMaturity([]float64{
		2.14, 1.86, 1.72, 1.61, 1.58, 1.44, 1.30, 1.19, 1.12, 1.05, 1.05, 1.05, 1.05, 1.02, 0.98, 0.98, 0.95,
		0.91, 0.91, 0.88, 0.87, 0.85, 0.82, 0.80, 0.78, 0.76, 0.74, 0.72, 0.70, 0.69, 0.70, 0.71, 0.71, 0.71,
		0.71, 0.72, 0.72, 0.72, 0.73, 0.73, 0.74, 0.74, 0.75, 0.75, 0.75, 0.75, 0.75, 0.74, 0.74, 0.73,
	}, [2]float64{60, 0})
	fallFrom2027 = byMaturity([]float64{
		58, 51, 44, 40, 40, 38, 37, 38, 39, 40, 41, 42, 43, 44, 45, 47, 48, 49, 49, 50, 49, 50, 51, 51, 52,
		52, 53, 53, 53, 53, 53, 53, 54, 54, 54, 54, 55, 55, 56, 57, 57, 58, 59, 61, 62, 62, 63, 64, 64, 65,
	}, [2]float64{90, 20})
	shiftDownFrom2027 = byMaturity([]float64{
		1.16, 0.99, 0.83, 0.74, 0.71, 0.67, 0.63, 0.62, 0.61, 0.61, 0.60, 0.60, 0.59, 0.58, 0.57, 0.56, 0.55,
		0.54, 0.52, 0.50, 0.49, 0.49, 0.48, 0.48, 0.47, 0.46, 0.45, 0.44, 0.42, 0.41, 0.40, 0.39, 0.37, 0.36,
		0.35, 0.34, 0.33, 0.32, 0.31, 0.30, 0.29, 0.28, 0.27, 0.26, 0.25, 0.23, 0.22, 0.21, 0.19, 0.18,
	}, [2]float64{60, 0})
	floorFrom2027 = byMaturity([]float64{-1.25}, [2]float64{7, -1.25}, [2]float64{20, -0.893})
)

// byMaturity returns the line through percentages at the maturities 1, 2, 3 and so on, and then
// through further pairs of a maturity and a percentage. It is level beyond its ends.
func byMaturity(percents []float64, further ...[2]float64) *interp.PiecewiseLinear {
	var maturities, values []float64
	for i, percent := range percents {
		maturities = append(maturities, float64(i+1))
		values = append(values, percent/100)
	}
	for _, point := range further {
		maturities = append(maturities, point[0])
		values = append(values, point[1]/100)
	}
	line := new(interp.PiecewiseLinear)
	_ = line.Fit(maturities, values) // PiecewiseLinear.Fit always returns nil
	return line
}
