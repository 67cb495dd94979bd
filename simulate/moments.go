package simulate

import (
	"math"

	"gonum.org/v1/gonum/stat/combin"
)

// moments holds a count, a mean and the sums of powers of deviations from it.
// The sixth power is what the standard error of skewness needs. Deviations are
// in units of scale, a power of two, so that the powers neither overflow nor
// underflow.
type moments struct {
	n, mean, scale float64
	sums           [7]float64 // by power; 0 and 1 are unused
}

func momentsOf(values []float64) moments {
	m := moments{n: float64(len(values))}
	share := 1 / m.n
	low, high := values[0], values[0]
	for _, v := range values {
		m.mean += v*share - values[0]*share
		if v < low {
			low = v
		} else if v > high {
			high = v
		}
	}
	m.mean += values[0]
	if low == high {
		return m
	}
	m.scale = scaleOf(high/2 - low/2)
	inverse := 1 / m.scale
	centre := m.mean * inverse
	var s2, s3, s4, s5, s6 float64
	for _, v := range values {
		d := v*inverse - centre
		square := d * d
		cube := square * d
		s2 += square
		s3 += cube
		s4 += square * square
		s5 += square * cube
		s6 += cube * cube
	}
	m.sums = [7]float64{2: s2, s3, s4, s5, s6}
	return m
}

// plus returns the moments of two sets of values together.
func (m moments) plus(other moments) moments {
	if m.n == 0 {
		return other
	}
	sum := moments{n: m.n + other.n, scale: max(m.scale, other.scale)}
	halfGap := other.mean/2 - m.mean/2 // the whole gap could overflow
	sum.mean = m.mean + halfGap*(2*other.n/sum.n)
	if halfGap != 0 {
		sum.scale = max(sum.scale, scaleOf(math.Abs(halfGap)))
	}
	if sum.scale != 0 {
		sum.addPowers(m)
		sum.addPowers(other)
	}
	return sum
}

// addPowers adds the sums of a part, moved to m's mean and scale by the binomial theorem.
func (m *moments) addPowers(part moments) {
	shift := part.mean/m.scale - m.mean/m.scale
	ratio := part.scale / m.scale
	part.sums[0] = part.n
	for power := 2; power < len(m.sums); power++ {
		for k := range power + 1 {
			rescaled := float64(combin.Binomial(power, k)) * part.sums[k] * math.Pow(ratio, float64(k))
			m.sums[power] += rescaled * math.Pow(shift, float64(power-k))
		}
	}
}

// scaleOf returns a power of two near spread whose inverse is finite.
func scaleOf(spread float64) float64 {
	return math.Ldexp(1, max(math.Ilogb(spread), -1000))
}

// standardised returns the central moment of a power over sd to that power.
func (m moments) standardised(power int) float64 {
	return m.sums[power] / m.n / math.Pow(m.sums[2]/m.n, float64(power)/2)
}

func (m moments) sd() float64 { return m.scale * math.Sqrt(m.sums[2]/(m.n-1)) }

func (m moments) meanEstimate() Estimate {
	if m.n == 0 {
		return normalEstimate(math.NaN(), math.NaN())
	}
	if m.n == 1 {
		return normalEstimate(m.mean, math.Inf(1))
	}
	return normalEstimate(m.mean, m.sd()/math.Sqrt(m.n))
}

// shapeEstimate handles the samples for which sd and skewness need no formula.
func (m moments) shapeEstimate(estimate func() Estimate) Estimate {
	switch {
	case m.n < 2:
		return normalEstimate(math.NaN(), math.NaN())
	case m.sums[2] == 0:
		return Estimate{}
	}
	return estimate()
}

// The standard errors below are by the delta method and assume no shape.

func (m moments) sdEstimate() Estimate {
	return m.shapeEstimate(func() Estimate {
		return normalEstimate(m.sd(), m.sd()*math.Sqrt(max(m.standardised(4)-1, 0)/(4*m.n)))
	})
}

func (m moments) skewnessEstimate() Estimate {
	return m.shapeEstimate(func() Estimate {
		b3, b4, b5, b6 := m.standardised(3), m.standardised(4), m.standardised(5), m.standardised(6)
		variance := b6 - 3*b3*b5 - 6*b4 + 9 + b3*b3*(35+9*b4)/4
		return normalEstimate(b3, math.Sqrt(max(variance, 0)/m.n))
	})
}
