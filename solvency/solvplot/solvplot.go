// Package solvplot draws a book's cash flows and capital.
//
// Each function returns a plot. Restyle it as you like, and save it as PNG, SVG or PDF by the
// name given to its Save method.
package solvplot

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/halley/halley/internal/chart"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/fields"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/simulate/simplot"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

// CashFlows draws each year's expected payments: the kinds of outgo stacked above the axis, the
// premiums below it, and the net amount as a line. It stops where less than 0.1% is left.
func CashFlows(projection valuation.Projection) (*plot.Plot, error) {
	years := projection.Years()
	if len(years) == 0 {
		return nil, check.Invalid("projection", "has no months; leave out ProjectionOptions.ValuesOnly")
	}
	turnover := make([]float64, len(years))
	for i, y := range years {
		turnover[i] = y.Net() + 2*y.Premiums // outgo plus premiums
	}
	years = years[:significant(turnover)]

	// steps returns a line that is level within each year, on top of base unless that is nil.
	steps := func(value func(f valuation.Flows) float64, base plotter.XYs) (points plotter.XYs) {
		for i, y := range years {
			height := value(y.Flows)
			points = append(points, plotter.XY{X: float64(i), Y: height}, plotter.XY{X: float64(i + 1), Y: height})
		}
		for i := range base {
			points[i].Y += base[i].Y
		}
		return points
	}
	p := chart.New("Expected cash flows", "Years from now", "Paid in the year, or received if negative")
	axis := steps(func(valuation.Flows) float64 { return 0 }, nil)
	base := axis
	for i, kind := range outgoKinds {
		top := steps(kind.value, base)
		if err := chart.Band(p, chart.Colour(i, 0.7), kind.name, base, top); err != nil {
			return nil, err
		}
		base = top
	}
	const premiumColour, black = 4, 6
	premiums := steps(func(f valuation.Flows) float64 { return -f.Premiums }, nil)
	if err := check.First(
		chart.Band(p, chart.Colour(premiumColour, 0.7), "Premiums", axis, premiums),
		chart.Line(p, black, "Net", steps(valuation.Flows.Net, nil)),
	); err != nil {
		return nil, err
	}
	return p, nil
}

// outgoKinds lists the bands of CashFlows, from the axis up.
var outgoKinds = []struct {
	name  string
	value func(f valuation.Flows) float64
}{
	{"Survival benefits", func(f valuation.Flows) float64 { return f.SurvivalBenefits }},
	{"Death benefits", func(f valuation.Flows) float64 { return f.DeathBenefits }},
	{"Surrenders", func(f valuation.Flows) float64 { return f.Surrenders }},
	{"Expenses and commission", func(f valuation.Flows) float64 { return f.Expenses + f.Commissions }},
}

// significant returns how many of some sizes come before the last 0.1% of their total.
func significant(sizes []float64) int {
	total, tail := 0.0, 0.0
	for _, size := range sizes {
		total += size
	}
	for i := len(sizes) - 1; i > 0; i-- {
		tail += sizes[i]
		if !(tail <= 0.001*total) {
			return i + 1
		}
	}
	return 1
}

// Modules draws the charge of each life module that has one, what diversification takes off their
// sum, and the capital requirement that is left.
func Modules(modules solvency.LifeModules) (*plot.Plot, error) {
	life, err := modules.Aggregate()
	if err != nil {
		return nil, err
	}
	p := chart.New("Life underwriting risk by the standard formula", "", "Capital requirement")
	var ticks plot.ConstantTicks
	add := func(name string, colour int, value float64) {
		at := float64(len(ticks))
		ticks = append(ticks, plot.Tick{Value: at, Label: name})
		err = check.First(err, chart.Bar(p, colour, at, 0.7, value))
	}
	names := fields.Names(modules)
	sum := 0.0
	for i, charge := range fields.Values(modules) {
		sum += charge
		if charge > 0 {
			add(names[i], 0, charge)
		}
	}
	add("Diversification", 2, life-sum)
	add("Life", 1, life)
	if err != nil {
		return nil, err
	}
	p.X.Tick.Marker = ticks
	p.X.Min, p.X.Max = -0.6, float64(len(ticks))-0.4
	return p, nil
}

// RunOff draws the capital requirement of each future year, behind the risk margin, with its modules.
func RunOff(provisions solvency.Provisions) (*plot.Plot, error) {
	if len(provisions.SCR) == 0 || len(provisions.Modules) != len(provisions.SCR) {
		return nil, check.Invalid("provisions", "must have an SCR and its Modules for each year")
	}
	years := min(significant(provisions.SCR)+1, len(provisions.SCR))
	p := chart.New("Run-off of the capital requirement", "Years from now", "Capital requirement")
	line := func(value func(year int) float64) (points plotter.XYs, charged bool) {
		for year := range years {
			points = append(points, plotter.XY{X: float64(year), Y: value(year)})
			charged = charged || value(year) != 0
		}
		return points, charged
	}
	life, _ := line(func(year int) float64 { return provisions.SCR[year] })
	err := chart.Line(p, 0, "Life", life)
	colour := 1
	for i, name := range fields.Names(solvency.LifeModules{}) {
		points, charged := line(func(year int) float64 { return fields.Values(provisions.Modules[year])[i] })
		if charged {
			err = check.First(err, chart.Line(p, colour, name, points))
			colour++
		}
	}
	if err != nil {
		return nil, err
	}
	p.Y.Min = 0
	return p, nil
}

// UnexpectedProfit is [simplot.Profit] for a profit less its mean, so the capital that it marks
// is that of [solvency.UnexpectedSCR].
func UnexpectedProfit(profit simplot.Distribution, level float64) (*plot.Plot, error) {
	unexpected, unexpectedErr := solvency.UnexpectedSCR(profit, level)
	net, netErr := solvency.SCR(profit, level)
	if err := check.First(unexpectedErr, netErr); err != nil {
		return nil, err
	}
	mean := unexpected.Value - net.Value // the two requirements differ by just that
	p, err := simplot.Profit(centred{profit, mean}, level)
	if err != nil {
		return nil, err
	}
	p.X.Label.Text = "Profit less its mean"
	return p, nil
}

// centred is a profit less its mean.
type centred struct {
	profit simplot.Distribution
	mean   float64
}

func (c centred) CDF(x float64) float64 { return c.profit.CDF(x + c.mean) }

func (c centred) Quantile(level float64) (simulate.Estimate, error) {
	e, err := c.profit.Quantile(level)
	e.Value, e.Low, e.High = e.Value-c.mean, e.Low-c.mean, e.High-c.mean
	return e, err
}
