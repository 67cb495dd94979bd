package mortplot

import (
	"fmt"
	"image/color"
	"math"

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

// Blue to orange through white needs no telling of red from green.
var shades = []swatch{{0, 90, 150, 255}, {80, 155, 205, 255}, {185, 218, 238, 255}, {248, 248, 248, 255}, {250, 210, 160, 255}, {235, 145, 60, 255}, {175, 70, 0, 255}}

// Residuals draws a heat map of the deviance residuals by year and age, scaled
// to a root mean square of 1. Diagonal stripes are cohorts that the model misses.
func Residuals(model Fitted) (*plot.Plot, error) {
	if err := check.Usable("model", model); err != nil {
		return nil, err
	}
	h := heat{ages: model.Ages(), years: model.Years()}
	if err := check.First(check.Count("model: number of ages", h.ages.Len(), 1, 1001), check.Count("model: number of years", h.years.Len(), 1, 10_000)); err != nil {
		return nil, err
	}
	var squares, cells float64
	for i := range h.ages.Len() * h.years.Len() {
		r := model.Residual(h.ages.First+i/h.years.Len(), h.years.First+i%h.years.Len())
		if h.values = append(h.values, r); check.IsFinite(r) {
			squares, cells = squares+r*r, cells+1
		}
	}
	if cells == 0 {
		return nil, check.Invalid("model", "has no residuals, since it has no data")
	}
	h.scale = max(math.Sqrt(squares/cells), 1e-6)
	p := chart.New(fmt.Sprintf("Deviance residuals, in units of %.3g", h.scale), "Year", "Age")
	p.Add(h)
	for i, name := range []string{"above 2.5", "1.5 to 2.5", "0.5 to 1.5", "within 0.5", "-1.5 to -0.5", "-2.5 to -1.5", "below -2.5"} {
		p.Legend.Add(name, shades[len(shades)-1-i])
	}
	// The legend gets a margin of its own, without ticks.
	ticks := p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max)
	p.X.Max, p.X.Tick.Marker = p.X.Max+0.26*float64(h.years.Len()), plot.ConstantTicks(ticks)
	return p, nil
}

type heat struct {
	ages, years mortality.Span
	values      []float64
	scale       float64
}

func (h heat) DataRange() (xmin, xmax, ymin, ymax float64) {
	return float64(h.years.First) - 0.5, float64(h.years.Last) + 0.5, float64(h.ages.First) - 0.5, float64(h.ages.Last) + 0.5
}

func (h heat) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	swatch{255, 255, 255, 255}.fill(&c, c.Rectangle) // over the grid
	for i, r := range h.values {
		if age, year := float64(h.ages.First+i/h.years.Len()), float64(h.years.First+i%h.years.Len()); check.IsFinite(r) {
			// A slight overlap leaves no seams.
			cell := vg.Rectangle{Min: vg.Point{X: x(year - 0.5), Y: y(age - 0.5)}, Max: vg.Point{X: x(year+0.5) + 0.4, Y: y(age+0.5) + 0.4}}
			shades[3+int(max(-3, min(math.Round(r/h.scale), 3)))].fill(&c, cell)
		}
	}
}

type swatch color.NRGBA

func (s swatch) Thumbnail(c *draw.Canvas) { s.fill(c, c.Rectangle) }

func (s swatch) fill(c *draw.Canvas, r vg.Rectangle) {
	c.FillPolygon(color.NRGBA(s), []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}})
}
