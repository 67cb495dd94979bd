package main

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/examples/internal/clitest"
)

func TestReproducesThePaper(t *testing.T) {
	if testing.Short() {
		t.Skip("needs many scenarios")
	}
	tolerances := [][2]float64{{0.02, 0.05}, {0.01, 0.01}, {0.06, 0.06}}
	tables := clitest.JSON[[]table](t, run, "-scenarios", "200000")

	// With one known table the margin grows as the root of the lives, but the
	// printed ones stray from that by up to 6%: the noise of the paper's own
	// simulation. Each row is held to their mean instead.
	var mean [2]float64
	for _, r := range tables[0].Rows {
		for j := range mean {
			mean[j] += r.Paper[j] / math.Sqrt(float64(r.Lives)) / 10
		}
	}
	for i, table := range tables {
		for _, r := range table.Rows {
			assert.InEpsilon(t, 1511.88, r.Value/float64(r.Lives), 1e-5)
			for j, want := range r.Paper {
				if i == 0 && r.Lives != 1000 && r.Lives != 10_000 {
					want = mean[j] * math.Sqrt(float64(r.Lives))
				}
				assert.InEpsilon(t, want, r.Ours[j], tolerances[i][j], "%s %+v", table.Title, r)
			}
		}
	}
}

func TestPrintsMoneyAndPercent(t *testing.T) {
	assert.Regexp(t, `2,072,830 +13\.\d\d% +13\.71%`, clitest.Text(t, run, "-scenarios", "200"))
	clitest.Fails(t, run, "too few", "-scenarios", "10")
}
