package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/examples/internal/clitest"
	"github.com/halley/halley/internal/testenv"
)

// The fixed-rate half of the paper's Table 1.
const printed = `
	0 1,506.46 5.69 806.08 5.17 533.33 4.28 167.05 12.71
	1 1,386.97 5.30 738.41 4.73 474.82 3.83 173.73 11.71
	2 1,436.53 4.19 668.14 4.29 414.14 3.38 354.25 4.97
	3 1,488.19 3.09 595.16 3.84 351.20 2.92 541.82 2.38
	4 1,265.12 2.64 519.39 3.38 285.93 2.45 459.81 1.92
	5 1,033.59 2.19 440.70 2.92 218.25 1.97 374.63 1.45
	6 793.29 1.74 359.02 2.45 148.09 1.49 286.18 0.97
	7 543.93 1.31 274.22 1.97 75.37 1.00 194.34 0.49
	8 285.19 0.97 186.20 1.49 0.00 0.00 98.99 0.00
	9 94.84 1.00 94.84 1.00 0.00 0.00 0.00 0.00
	10 0.00 0.00 0.00 0.00 0.00 0.00 0.00 0.00`

func TestTable1ToTheCent(t *testing.T) {
	words := func(s string) string { return strings.Join(strings.Fields(s), " ") }
	assert.Contains(t, words(clitest.Text(t, run, "-table", testenv.Path(t, "data/tables/RG48M.csv"))), words(printed))
}

func TestRunsOnTheBuiltInTable(t *testing.T) {
	assert.Contains(t, clitest.Text(t, run), "Volatility")
}
