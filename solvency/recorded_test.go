package solvency_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/internal/fields"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

const recordedCases = 240

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// recordedCohort returns a case. Its generator is specified, so the cases never change.
func recordedCohort(number int) solvency.Cohort {
	r := rand.New(rand.NewPCG(1693, uint64(number)))
	short := mortality.Close(testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(20, 99)))).(*mortality.Table)
	model := pick[mortality.Model](r,
		table, short, short, mortality.Scale(table, 2), fixture.Makeham, mortality.DeMoivre{Omega: 104.5},
		testenv.Must(short.WithFractional(mortality.ConstantForce)), testenv.Must(short.WithFractional(mortality.Balducci)),
		mortality.Extend(testenv.Must(mortality.Tabulate(table, fixture.Span(0, 89))), fixture.Makeham),
	)
	spot := func(maturities ...float64) rates.Curve {
		return testenv.Must(rates.NewSpot(maturities, []float64{-0.004, 0.01, 0.025, 0.02}, rates.SpotOptions{}))
	}
	curve := pick(r, rates.Curve(rates.Flat(0.03)),
		spot(1, 3, 10, 30), spot(0.75, 3, 10.5, 40), rates.Shift(spot(1, 3, 10, 30), 0.01))
	age, term := pick(r, 40, 62, 62.37, 71.5, 85, 90.81), pick(r, 3, 5, 12, 20.0)
	deferral, timing := pick(r, 0, 0, 1, 2.5), pick(r, valuation.Due, valuation.Arrears)
	perYear := pick(r, valuation.Yearly, valuation.Yearly, 4, 12, 12, 26, valuation.Continuous)
	pattern := pick(r, valuation.Level, valuation.Increasing, valuation.Decreasing)
	c := solvency.Cohort{
		Contract: pick[valuation.Contract](r,
			valuation.Annuity{Age: age, Term: term, Deferral: deferral, PerYear: perYear, Timing: timing, Pattern: pattern},
			valuation.Annuity{
				Age: age, Term: valuation.ForLife, Deferral: deferral, PerYear: perYear, Timing: timing,
				Guarantee: term, Growth: 0.02,
			},
			valuation.TermInsurance{
				Age: age, Term: term + pick(r, 0, 0.3), Deferral: deferral, PerYear: perYear, Pattern: pattern,
			},
			valuation.WholeLife{Age: age, PerYear: perYear},
			valuation.Endowment{Age: age, Term: term, PerYear: perYear},
			valuation.PureEndowment{Age: age, Term: term},
			valuation.Schedule{
				Age: age, OnSurvival: []valuation.Payment{{Time: 1.5, Amount: 2}, {Time: 6.1, Amount: 1}},
				OnDeath: []valuation.Cover{{From: 0.5, To: term, Amount: 3}, {From: 1, To: 4, Amount: 1, PerYear: perYear}},
			},
		),
		Plan: pick(r,
			valuation.Plan{}, valuation.Plan{Single: true},
			valuation.Plan{Years: 3, PerYear: 12}, valuation.Plan{Years: 2, PerYear: perYear}),
		Sums: []float64{100, 250, 70}, Elapsed: pick(r, 0, 0, 1, 0.25, 0.613), Lapse: pick(r, 0, 0, 0, 0.05),
		Pricing: valuation.Basis{
			Mortality: mortality.Scale(model, 0.9),
			Curve:     pick(r, rates.Curve(rates.Flat(0.01)), spot(1, 3, 10, 30)),
		},
		BestEstimate: valuation.Basis{Mortality: model, Curve: curve},
	}
	loaded := valuation.Loadings{Acquisition: 0.03, Collection: 0.02, Management: 0.001}
	c.Plan.Loadings = pick(r, valuation.Loadings{}, loaded)
	switch r.IntN(4) {
	case 0:
		c.PaidUp = true
	case 1:
		c.Premiums = []float64{9, 14, 8}
	}
	return c
}

// recordedFigures returns figures by name. One that is an error is left out.
func recordedFigures(c solvency.Cohort) map[string][]float64 {
	all, ctx, book := map[string][]float64{}, context.Background(), solvency.Portfolio{c}
	keep := func(name string, err error, values ...float64) {
		if err == nil {
			all[name] = values
		}
	}
	policy := valuation.Policy{Contract: c.Contract, Amount: 100, Premium: 7, Plan: c.Plan, Elapsed: c.Elapsed}
	if years, err := c.BestEstimate.Years(policy, 1); err == nil {
		all["first year"], all["years"] = fields.Values(years[0]), []float64{float64(len(years))}
		if last := years[min(len(years)-1, 12)]; len(years) > 1 {
			all["later year"] = fields.Values(last)
		}
	}
	value, err := c.BestEstimate.ValuePortfolio(ctx, valuation.Stream(policy), valuation.PortfolioOptions{})
	keep("value", err, value.Value, value.DollarDuration)
	for _, year := range []int{1, 3} {
		if profit, err := book.Idiosyncratic(year); err == nil {
			all[fmt.Sprint("profit ", year)] = []float64{profit.Mean(), profit.SD()}
		}
		if profit, err := book.LocalGAAP(year); err == nil {
			all[fmt.Sprint("local profit ", year)] = []float64{profit.Mean(), profit.SD()}
		}
		modules, err := book.StandardFormula(ctx, year, solvency.Shocks{})
		keep(fmt.Sprint("modules ", year), err, modules.Mortality, modules.Longevity, modules.Catastrophe)
		source := solvency.Trend{Model: uneven, FirstYear: 2020, View: solvency.RunOffView}
		trend, err := book.Trend(ctx, year, source, simulate.Options{Scenarios: 1})
		keep(fmt.Sprint("trend ", year), err, trend.Mean().Value)
	}
	provisions, err := book.Provisions(ctx, solvency.EURegime(), solvency.Shocks{})
	keep("provisions", err, provisions.BestEstimate, provisions.RiskMargin)
	margin, err := book.SolvencyI(solvency.Reinsurance{})
	keep("Solvency I", err, margin)
	mortalityRisk, err := book.Article91()
	charge, _ := mortalityRisk.SCR()
	keep("Article 91", err, mortalityRisk.Q, charge)
	longevityRisk, err := book.Article92()
	keep("Article 92", err, fields.Values(longevityRisk)...)
	parts, err := c.Decompose(solvency.Outturn{LapsedSums: 70, DeathSums: 100, Return: 0.04})
	keep("decomposition", err,
		parts.LocalGAAP.Total, parts.MarketConsistent.Total, parts.Idiosyncratic, parts.NonMortality)
	return all
}

// The file holds what a separate method gave: direct summation over each contract's
// payments, once for each year and shock. It is never rewritten.
func TestFiguresAreAsRecorded(t *testing.T) {
	t.Parallel()
	lines := strings.Split(string(testenv.Must(os.ReadFile("testdata/recorded.jsonl"))), "\n")
	for number := range recordedCases {
		t.Run(fmt.Sprint("case ", number), func(t *testing.T) {
			t.Parallel()
			var want map[string][]float64
			require.NoError(t, json.Unmarshal([]byte(lines[number]), &want))
			c := recordedCohort(number)
			got := recordedFigures(c)
			subject := fmt.Sprintf("%T%+[1]v on %T", c.Contract, c.BestEstimate.Mortality)
			for name, values := range want {
				if !assert.Contains(t, got, name) {
					continue
				}
				for i, v := range values {
					assert.InDelta(t, v, got[name][i], 1e-8*(1+math.Abs(v)), "%s[%d]: %s", name, i, subject)
				}
			}
		})
	}
}
