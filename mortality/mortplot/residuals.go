package mortplot

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/halley/halley/internal/chart"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// Fitted is a model with residuals: a *mortality.LeeCarter, a *gapc.Model or a *lilee.Population.
type Fitted interface {
	Ages() mortality.Span
	Years() mortality.Span
	Residual(age, year int) float64
}

// shades colours the scaled residuals, rounded, from -3 to 3. It runs from blue through white to
// orange, so that a reader need not tell red from green.
var shades = []struct {
	label  string
	swatch swatch
}{
	{"below -2.5", swatch{0, 90, 150, 255}},
	{"-2.5 to -1.5", swatch{80, 155, 205, 255}},
	{"-1.5 to -0.5", swatch{185, 218, 238, 255}},
	{"within 0.5", swatch{248, 248, 248, 255}},
	{"0.5 to 1.5", swatch{250, 210, 160, 255}},
	{"1.5 to 2.5", swatch{235, 145, 60, 255}},
	{"above 2.5", swatch{175, 70, 0, 255}},
}

func shadeOf(scaledResidual float64) swatch {
	const furthest = 3
	return shades[furthest+int(max(-furthest, min(math.Round(scaledResidual), furthest)))].swatch
}

// Residuals draws a heat map of the deviance residuals by year and age, scaled
// to a root mean square of 1. Diagonal stripes are cohorts that the model misses.
func Residuals(model Fitted) (*plot.Plot, error) {
	h, err := newHeatMap(model)
	if err != nil {
		return nil, err
	}
	p := chart.New(fmt.Sprintf("Deviance residuals, in units of %.3g", h.scale), "Year", "Age")
	p.Add(h)
	for _, shade := range slices.Backward(shades) {
		p.Legend.Add(shade.label, shade.swatch)
	}
	// The legend gets a margin of its own, without ticks.
	p.X.Tick.Marker = plot.ConstantTicks(p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max))
	p.X.Max += 0.26 * float64(h.years.Len())
	return p, nil
}

// heatMap is a plotter of residuals by year and age.
type heatMap struct {
	ages, years mortality.Span
	residuals   []float64 // row by row, a row for each age
	scale       float64   // their root mean square
}

func newHeatMap(model Fitted) (heatMap, error) {
	if err := check.Usable("model", model); err != nil {
		return heatMap{}, err
	}
	h := heatMap{ages: model.Ages(), years: model.Years()}
	if err := check.First(
		check.Count("model: number of ages", h.ages.Len(), 1, 1001),
		check.Count("model: number of years", h.years.Len(), 1, 10_000),
	); err != nil {
		return heatMap{}, err
	}
	var squares, cells float64
	for i := range h.ages.Len() * h.years.Len() {
		residual := model.Residual(h.cell(i))
		h.residuals = append(h.residuals, residual)
		if check.IsFinite(residual) {
			squares += residual * residual
			cells++
		}
	}
	if cells == 0 {
		return heatMap{}, check.Invalid("model", "has no residuals, since it has no data")
	}
	h.scale = max(math.Sqrt(squares/cells), 1e-6)
	return h, nil
}

// cell returns the age and the year of residual i.
func (h heatMap) cell(i int) (age, year int) {
	return h.ages.First + i/h.years.Len(), h.years.First + i%h.years.Len()
}

func (h heatMap) DataRange() (xmin, xmax, ymin, ymax float64) {
	xmin, xmax = float64(h.years.First)-0.5, float64(h.years.Last)+0.5
	ymin, ymax = float64(h.ages.First)-0.5, float64(h.ages.Last)+0.5
	return xmin, xmax, ymin, ymax
}

func (h heatMap) Plot(c draw.Canvas, p *plot.Plot) {
	const overlap = 0.4 // in points, so that no seams show between cells
	x, y := p.Transforms(&c)
	white := swatch{255, 255, 255, 255}
	white.fill(&c, c.Rectangle) // hides the grid
	for i, residual := range h.residuals {
		if !check.IsFinite(residual) {
			continue
		}
		age, year := h.cell(i)
		shadeOf(residual/h.scale).fill(&c, vg.Rectangle{
			Min: vg.Point{X: x(float64(year) - 0.5), Y: y(float64(age) - 0.5)},
			Max: vg.Point{X: x(float64(year)+0.5) + overlap, Y: y(float64(age)+0.5) + overlap},
		})
	}
}

// swatch is a colour that can fill a cell, and stand in a legend.
type swatch color.NRGBA

func (s swatch) Thumbnail(c *draw.Canvas) { s.fill(c, c.Rectangle) }

func (s swatch) fill(c *draw.Canvas, r vg.Rectangle) {
	c.FillPolygon(color.NRGBA(s), []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}})
}
