// Package chart holds the look that all plots share.
package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/halley/halley/internal/check"
)

// The palette of Okabe and Ito, which colour-blind readers can tell apart.
var palette = []color.NRGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
}

var dashes = [][]vg.Length{nil, {6, 2}, {2, 2}, {6, 2, 2, 2}}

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
	if p.X.Label.Text == "" {
		p.X.Label.Text = " " // gonum leaves no room for an empty one
	}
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
	line.Color = Colour(i, 1)
	line.Width = 1.5
	line.Dashes = dashes[i%len(dashes)]
	p.Add(line)
	if name != "" {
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
	p.Add(band)
	if name != "" {
		p.Legend.Add(name, band)
	}
	return nil
}

// Bar adds a bar in colour i from 0 to a value, around a place on the horizontal axis.
func Bar(p *plot.Plot, i int, at, width, value float64) error {
	left, right := at-width/2, at+width/2
	base := plotter.XYs{{X: left}, {X: right}}
	top := plotter.XYs{{X: left, Y: value}, {X: right, Y: value}}
	return Band(p, Colour(i, 0.8), "", base, top)
}
