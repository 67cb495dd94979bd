package chart_test

import (
	"image/color"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/halley/halley/internal/chart"
)

func TestNothingIsDrawnNearTheEdge(t *testing.T) {
	const margin = 8 // pixels
	for _, left := range []bool{false, true} {
		p := chart.New("Title", "Age", "Rate (log scale)")
		require.NoError(t, chart.Line(p, 0, "A long name", plotter.XYs{{X: 1900, Y: 1}, {X: 2000, Y: 100}}))
		chart.LogY(p)
		if left {
			chart.LegendLeft(p)
		}
		canvas := vgimg.New(450, 280)
		p.Draw(draw.New(canvas))
		picture := canvas.Image()
		inner, marked := picture.Bounds().Inset(margin), 0
		for x := range picture.Bounds().Dx() {
			for y := range picture.Bounds().Dy() {
				isInner := x >= inner.Min.X && x < inner.Max.X && y >= inner.Min.Y && y < inner.Max.Y
				if !isInner && color.GrayModel.Convert(picture.At(x, y)) != (color.Gray{Y: 255}) {
					marked++
				}
			}
		}
		assert.Zero(t, marked, "legend on the left: %v", left)
	}
}

func TestLabelsAreBrief(t *testing.T) {
	labels := map[float64]string{0.005: "0.005", 2020: "2020", 250_000: "250k", -1.5e6: "-1.5M", 2e9: "2bn"}
	for value, want := range labels {
		assert.Equal(t, want, chart.Label(value))
	}
}
