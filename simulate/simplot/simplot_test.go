package simplot_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/simulate/simplot"
)

func ExampleProfit() {
	profit := func(r *simulate.Rand) (float64, error) { return 1000 * r.Normal(), nil }
	sample, _ := simulate.Run(context.Background(), simulate.Options{}, profit)
	p, _ := simplot.Profit(sample, 0.995)
	p.Title.Text = "Next year" // restyle, then p.Save(16*vg.Centimeter, 10*vg.Centimeter, "profit.png")
	fmt.Println(p.X.Label.Text)
	// Output: Profit
}

func TestTheSCRIsMarked(t *testing.T) {
	for want, values := range map[string][]float64{
		"SCR at 75%: 2.5M": {-2.5e6, 0, 1e6, 2e6},
		"SCR at 75%: 0":    {0, 0, 0, 0},
	} {
		var svg strings.Builder
		p := testenv.Must(simplot.Profit(testenv.Must(simulate.NewSample(values)), 0.75))
		testenv.Must(testenv.Must(p.WriterTo(400, 300, "svg")).WriteTo(&svg))
		assert.Contains(t, svg.String(), want)
	}
	single := testenv.Must(simulate.NewSample([]float64{1}))
	testenv.Refused(t, testenv.Err(simplot.Profit(single, 0.995)), halley.ErrTooFewScenarios)
}
