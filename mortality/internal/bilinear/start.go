package bilinear

import "math"

// Start returns rough parameters: one power iteration on the log rates.
func (p Problem) Start() []float64 {
	theta := make([]float64, 2*p.Rows+p.Columns)
	a, b, k := p.Split(theta)
	// The bits of a float64 are its logarithm to within 0.06, which is enough here.
	logRate := func(count, exposure float64) float64 {
		return float64(int64(math.Float64bits(count+0.5))-int64(math.Float64bits(exposure))) * (math.Ln2 / (1 << 52))
	}
	cells, logs := make([]float64, p.Columns), make([]float64, p.Columns)
	for x := range a {
		counts, exposures := p.row(x)
		sum, n := 0.0, 0
		for t, e := range exposures {
			if e > 0 {
				logs[t] = logRate(counts[t], e)
				sum += logs[t]
				n++
			}
		}
		a[x] = sum / float64(n)
		for t, e := range exposures {
			if e > 0 {
				k[t] += logs[t] - a[x]
				cells[t]++
			}
		}
	}
	for t := range k {
		k[t] /= max(cells[t], 1)
	}
	for x := range b {
		counts, exposures := p.row(x)
		cross, square := 0.0, 0.0
		for t, e := range exposures {
			if e > 0 {
				cross += k[t] * (logRate(counts[t], e) - a[x])
				square += k[t] * k[t]
			}
		}
		// A little of the common slope keeps b away from 0 when k is flat.
		b[x] = (cross + 1e-3) / (square + 1e-3)
	}
	return theta
}

