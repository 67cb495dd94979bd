// Command solvencymargin reproduces Tables 5.2 to 5.4 of Pitacco, Survival
// models in actuarial mathematics: the margin that a portfolio of annuities
// needs against random fluctuations and against longevity risk.
package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func main() { cli.Main("solvencymargin", run) }

// laws is Table 5.1. It prints G to one digit, too few, so the fourth, sixth and
// seventh are solved from the reserves that the paper prints.
var laws = []mortality.HeligmanPollard{
	{G: 1.78e-4, H: 1.07968}, {G: 4.2e-5, H: 1.09803}, {G: 9e-6, H: 1.11670}, {G: 2.0307e-6, H: 1.13450},
	{G: 4e-7, H: 1.15379}, {G: 8.0989e-8, H: 1.17215}, {G: 1.3495e-8, H: 1.19208},
}

// row is a case, with its margins for the whole run-off and for five years.
type row struct {
	Lives int        `json:"lives"`
	Ruin  float64    `json:"ruin_probability"`
	Paper [2]float64 `json:"paper"`
	Ours  [2]float64 `json:"ours"`
	Value float64    `json:"reserve"`
}

type table struct {
	Title   string    `json:"title"`
	Weights []float64 `json:"weights"`
	Rows    []row     `json:"rows"`
}

// bySize returns the rows for 1,000 lives, 2,000 and so on.
func bySize(paper ...[2]float64) (rows []row) {
	for i, margins := range paper {
		rows = append(rows, row{Lives: 1000 * (i + 1), Ruin: 0.025, Paper: margins})
	}
	return rows
}

func paperTables() []table {
	return []table{
		{"Table 5.2: one known table", []float64{0, 0, 0, 1, 0, 0, 0}, bySize([][2]float64{
			{32959, 17242}, {44937, 25253}, {54398, 27771}, {65460, 33340}, {73242, 36621},
			{79956, 39597}, {87585, 44861}, {90332, 47302}, {100555, 49744}, {103149, 52032},
		}...)},
		{"Table 5.3: three scenarios", []float64{0, 0.2, 0, 0.6, 0, 0.2, 0}, bySize([][2]float64{
			{218172, 43869}, {425758, 83771}, {632324, 123672}, {840797, 162592}, {1046066, 202827},
			{1253963, 241871}, {1457367, 279694}, {1660461, 318527}, {1867065, 357704}, {2072830, 395813},
		}...)},
		{"Table 5.4: seven scenarios", []float64{0.01, 0.04, 0.2, 0.5, 0.2, 0.04, 0.01}, []row{
			{Lives: 1000, Ruin: 0.025, Paper: [2]float64{206852, 39592}},
			{Lives: 1000, Ruin: 0.05, Paper: [2]float64{156250, 33531}},
			{Lives: 1000, Ruin: 0.1, Paper: [2]float64{108272, 26871}},
		}},
	}
}

func run(ctx context.Context, c *cli.Command) error {
	options := c.SimulationFlags(50_000)
	asJSON := c.Bool("json", false, "print JSON")
	if err := c.Parse(); err != nil {
		return err
	}
	tables := paperTables()
	p := new(cli.Page)
	p.Line("Solvency margin for annuities of 100 from age 65, at 3%%")
	for _, t := range tables {
		p.Line("\n%s", t.Title)
		p.Row("Lives", "Ruin", "Run-off", "paper", "of reserve", "paper", "5 years", "paper", "of reserve", "paper")
		for i := range t.Rows {
			r := &t.Rows[i]
			if err := r.simulate(ctx, t.Weights, options(t.Title)); err != nil {
				return err
			}
			p.Row(r.cells()...)
		}
	}
	if *asJSON {
		return cli.JSON(c, tables)
	}
	return p.Print(c)
}

func (r *row) cells() []string {
	cells := []string{fmt.Sprint(r.Lives), cli.Percent(r.Ruin)}
	for i, ours := range r.Ours {
		paper := r.Paper[i]
		cells = append(cells, cli.Money(ours), cli.Money(paper), cli.Percent(ours/r.Value), cli.Percent(paper/r.Value))
	}
	return cells
}

// simulate fills in our margins and the reserve.
func (r *row) simulate(ctx context.Context, weights []float64, opts simulate.Options) error {
	cohort := solvency.Cohort{
		Contract:     valuation.Annuity{Age: 65, Term: valuation.ForLife},
		PaidUp:       true,
		Sums:         slices.Repeat([]float64{100}, r.Lives),
		BestEstimate: valuation.Basis{Mortality: laws[3], Curve: rates.Flat(0.03)},
	}
	const wholeRunOff = 0
	for i, horizon := range []int{wholeRunOff, 5} {
		sample, reserve, err := shortfalls(ctx, cohort, horizon, weights, opts)
		if err != nil {
			return err
		}
		margin, err := sample.Quantile(1 - r.Ruin)
		if err != nil {
			return err
		}
		r.Ours[i] = margin.Value
		r.Value = reserve
	}
	return nil
}

// shortfalls gives each law its exact share of the paths. One ScenarioSet would pick the laws
// at random, which unsteadies a quantile that falls between two of them.
func shortfalls(
	ctx context.Context, cohort solvency.Cohort, horizon int, weights []float64, opts simulate.Options,
) (sample *simulate.Sample, reserve float64, err error) {
	var samples []*simulate.Sample
	part := opts
	for i, weight := range weights {
		if weight == 0 {
			continue
		}
		part.Scenarios = int(math.Ceil(weight*float64(opts.Scenarios) - 1e-6))
		runOff := solvency.RunOff{Deaths: mortality.ScenarioSet{{Mortality: laws[i], Weight: 1}}, Horizon: horizon}
		shortfall, err := cohort.RunOff(ctx, runOff, part)
		if err != nil {
			return nil, 0, err
		}
		samples = append(samples, shortfall.Sample)
		reserve = shortfall.BestEstimate
		part.First += part.Scenarios
	}
	sample, err = simulate.Merge(samples...)
	return sample, reserve, err
}
