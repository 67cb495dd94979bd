// Package chart holds the look that all plots share.
package chart

import (
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/halley/halley/internal/check"
)

// The palette of Okabe and Ito, which colour-blind readers can tell apart.
var palette = []color.NRGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}}

// Colour returns colour i, with an opacity from 0 to 1.
func Colour(i int, opacity float64) color.Color {
	c := palette[i%len(palette)]
	c.A = uint8(255 * opacity)
	return c
}

// New returns a plot with a title, labelled axes and a faint grid.
func New(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.X.Tick.Marker, p.Y.Tick.Marker = linear{}, linear{}
	p.Legend.Top, p.Legend.Padding = true, 2
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 230}, color.Gray{Y: 230}
	p.Add(grid)
	addMargin(p)
	return p
}

// margin is the empty space around a chart.
const margin vg.Length = 10

// addMargin keeps everything off the edges, where gonum draws it. Each label moves inward by its
// alignment, which is in heights of its text, and its padding makes room for that.
func addMargin(p *plot.Plot) {
	heights := func(style text.Style) text.YAlignment { return text.YAlignment(margin / style.Height("M")) }
	p.Title.TextStyle.YAlign -= heights(p.Title.TextStyle)
	p.X.Label.TextStyle.YAlign += heights(p.X.Label.TextStyle)
	p.Y.Label.TextStyle.YAlign -= heights(p.Y.Label.TextStyle)
	p.Title.Padding, p.X.Label.Padding, p.Y.Label.Padding = margin+6, margin+4, margin+4
	p.Legend.XOffs = -2 * margin
	p.Add(rightMargin{})
}

// rightMargin draws nothing, but claims room beside the data, for the margin and half a tick's label.
type rightMargin struct{}

func (rightMargin) Plot(draw.Canvas, *plot.Plot) {}

func (rightMargin) GlyphBoxes(*plot.Plot) []plot.GlyphBox {
	return []plot.GlyphBox{{X: 1, Y: 0.5, Rectangle: vg.Rectangle{Max: vg.Point{X: 2 * margin, Y: 1}}}}
}

// LegendLeft moves the legend to the left.
func LegendLeft(p *plot.Plot) { p.Legend.Left, p.Legend.XOffs = true, margin }

// LogY gives a plot of positive values a logarithmic vertical axis.
func LogY(p *plot.Plot) {
	p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, logarithmic{}
	p.Y.Min, p.Y.Max = p.Y.Min/1.05, p.Y.Max*1.05 // gonum would widen an empty range past 0
}

// Line adds a line in colour i, dashed differently too, with its name in the legend.
func Line(p *plot.Plot, i int, name string, points plotter.XYs) error {
	line, err := plotter.NewLine(points)
	if err != nil {
		return check.Invalid("plot", "has a value that cannot be drawn: %v", err)
	}
	line.Color, line.Width, line.Dashes = Colour(i, 1), 1.5, [][]vg.Length{nil, {6, 2}, {2, 2}, {6, 2, 2, 2}}[i%4]
	if p.Add(line); name != "" {
		p.Legend.Add(name, line)
	}
	return nil
}

// Band adds a shaded area between two lines.
func Band(p *plot.Plot, colour color.Color, name string, low, high plotter.XYs) error {
	outline := append(plotter.XYs(nil), low...)
	for i := range high {
		outline = append(outline, high[len(high)-1-i])
	}
	band, err := plotter.NewPolygon(outline)
	if err != nil {
		return check.Invalid("plot", "has a value that cannot be drawn: %v", err)
	}
	band.Color, band.Width = colour, 0
	band.LineStyle.Color = color.Transparent
	if p.Add(band); name != "" {
		p.Legend.Add(name, band)
	}
	return nil
}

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

// Bar adds a bar in colour i from 0 to a value, around a place on the horizontal axis.
func Bar(p *plot.Plot, i int, at, width, value float64) error {
	left, right := at-width/2, at+width/2
	return Band(p, Colour(i, 0.8), "", plotter.XYs{{X: left}, {X: right}}, plotter.XYs{{X: left, Y: value}, {X: right, Y: value}})
}
