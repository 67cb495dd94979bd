package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// Label writes a round number briefly: 0.005, 2020, 250k or 1.5M.
func Label(v float64) string {
	suffix := ""
	switch size := math.Abs(v); {
	case size >= 1e15 || size != 0 && size < 1e-6:
		return strconv.FormatFloat(v, 'g', 4, 64)
	case size >= 1e9:
		v, suffix = v/1e9, "bn"
	case size >= 1e6:
		v, suffix = v/1e6, "M"
	case size >= 1e4:
		v, suffix = v/1e3, "k"
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 8, 64), 64)
	return strconv.FormatFloat(rounded+0, 'f', -1, 64) + suffix
}

// linear puts about six ticks at multiples of 1, 2 or 5.
type linear struct{}

func (linear) Ticks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/8)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 8 {
			step *= factor
		}
	}
	for i := 0.0; i < 12 && (math.Ceil(low/step)+i)*step <= high; i++ {
		v := (math.Ceil(low/step) + i) * step
		ticks = append(ticks, plot.Tick{Value: v, Label: Label(v)})
	}
	return ticks
}

// logarithmic labels powers of ten, and 2 and 5 between them if there is room.
type logarithmic struct{}

func (logarithmic) Ticks(low, high float64) (ticks []plot.Tick) {
	if high < 4*low {
		return linear{}.Ticks(low, high)
	}
	for decade := math.Pow(10, math.Floor(math.Log10(low))); decade <= high && decade > 0; decade *= 10 {
		for digit := 1.0; digit < 10; digit++ {
			tick := plot.Tick{Value: digit * decade}
			if digit == 1 || high < 1000*low && (digit == 2 || digit == 5) {
				tick.Label = Label(tick.Value)
			}
			if tick.Value >= low && tick.Value <= high {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}
