package squareroot

import "math"

// LogLikelihood returns the log density of the steps of a history.
func (p Process) LogLikelihood(history []float64, step float64) (sum float64) {
	law := p.Over(step)
	order := law.shape - 1
	for t := 1; t < len(history); t++ {
		u, v := history[t-1]*law.persistence/law.scale, history[t]/law.scale
		if u == 0 {
			logGamma, _ := math.Lgamma(law.shape)
			sum += order*math.Log(v) - v - logGamma
		} else {
			gap := math.Sqrt(u) - math.Sqrt(v)
			sum += order/2*math.Log(v/u) - gap*gap + logScaledBessel(order, 2*math.Sqrt(u*v))
		}
		sum -= math.Log(law.scale)
	}
	return sum
}

// logScaledBessel returns ln I(order, z) - z for order > -1, which gonum does not export.
func logScaledBessel(order, z float64) float64 {
	if r := math.Hypot(order, z); !(r < 200) {
		// Debye's expansion (Abramowitz and Stegun 9.7.7), good to 1e-10 here.
		t := order * order / (r * r)
		series := 1 + ((3-5*t)/24+((81-t*(462-385*t))/1152+(30375-t*(369603-t*(765765-425425*t)))/414720/r)/r)/r
		return order*order/(r+z) - order*math.Asinh(order/z) - math.Log(2*math.Pi*r)/2 + math.Log(series)
	}
	sum := 1.0
	for k, term := 1.0, 1.0; term > 1e-17*sum; k++ {
		term *= z * z / (4 * k * (k + order))
		sum += term
	}
	logGamma, _ := math.Lgamma(order + 1)
	return order*math.Log(z/2) - logGamma + math.Log(sum) - z
}
