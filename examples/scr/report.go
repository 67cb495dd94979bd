package main

import (
	"cmp"
	"encoding/json"
	"math"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
)

type report struct {
	Contract     string  `json:"contract"`
	Year         int     `json:"year"`
	Q            float64 `json:"q"`
	SumsInForce  float64 `json:"sums_in_force"`
	Premium      float64 `json:"premium"`
	Reserve      float64 `json:"reserve"`
	BestEstimate float64 `json:"best_estimate"`

	LocalGAAP     profitReport `json:"local_gaap"`
	Idiosyncratic struct {
		profitReport
		SCRSimulated      float64  `json:"scr_simulated"`
		SimulatedInterval interval `json:"scr_simulated_interval"`
		simulated         profitReport
	} `json:"idiosyncratic"`
	Trend         trendReport    `json:"trend"`
	TrendDeferred trendReport    `json:"trend_deferred"`
	TrendOneYear  trendReport    `json:"trend_one_year"`
	Standard      standardReport `json:"standard_formula"`
}

type profitReport struct {
	Mean     float64  `json:"mean"`
	SD       float64  `json:"sd"`
	Skewness float64  `json:"skewness"`
	SCR      float64  `json:"scr"`
	Interval interval `json:"scr_interval"`
	// Unexpected is the capital for unexpected loss alone.
	Unexpected float64 `json:"scr_unexpected"`
}

type trendReport struct {
	// SD is per unit of the sums expected in force at the end of the year.
	SD       float64  `json:"sd"`
	SCR      float64  `json:"scr"`
	Interval interval `json:"scr_interval"`
	money    profitReport
}

type standardReport struct {
	Mortality   float64 `json:"mortality"`
	Longevity   float64 `json:"longevity"`
	Catastrophe float64 `json:"catastrophe"`
}

type interval [2]float64

// MarshalJSON writes an unbounded end as null.
func (i interval) MarshalJSON() ([]byte, error) {
	var ends [2]*float64
	for side, end := range i {
		if !math.IsInf(end, 0) {
			ends[side] = &end
		}
	}
	return json.Marshal(ends)
}

func exactReport(p *solvency.Profit) (profitReport, error) {
	scr, err := p.SCR(level)
	unexpected, unexpectedErr := p.UnexpectedSCR(level)
	r := profitReport{p.Mean(), p.SD(), p.Skewness(), scr.Value, interval{scr.Low, scr.High}, unexpected.Value}
	return r, cmp.Or(err, unexpectedErr)
}

func sampleReport(s *simulate.Sample) (profitReport, error) {
	scr, err := solvency.SCR(s, level)
	unexpected, unexpectedErr := solvency.UnexpectedSCR(s, level)
	r := profitReport{
		s.Mean().Value, s.SD().Value, s.Skewness().Value, scr.Value, interval{scr.Low, scr.High}, unexpected.Value,
	}
	return r, cmp.Or(err, unexpectedErr)
}

func newTrendReport(s *simulate.Sample, sums float64) (trendReport, error) {
	money, err := sampleReport(s)
	r := trendReport{SCR: money.SCR, Interval: money.Interval, money: money}
	if sums > 0 {
		r.SD = money.SD / sums
	}
	return r, err
}

func (r *report) page(s settings, data *mortality.Data, policies int) *cli.Page {
	p := new(cli.Page)
	sums := "policies"
	if s.sums == "" {
		sums = "synthetic policies"
	}
	p.Line("Mortality: Lee-Carter on %s", cli.Describe(data))
	p.Line("Cohort:    %s %s, %s, age %d, term %d, at %s",
		cli.Money(float64(policies)), sums, s.contract, s.age, s.term, cli.Percent(s.rate))
	p.Line("Year %-5d q %.6f, sums in force %s", r.Year, r.Q, cli.Money(r.SumsInForce))
	p.Line("Per unit:  premium %.6f, reserve %.6f, best estimate %.6f\n", r.Premium, r.Reserve, r.BestEstimate)
	p.Row("Profit of the year", "mean", "sd", "skewness", "SCR 99.5%", "from", "to", "less the mean")
	row := func(name string, v profitReport) {
		mean := v.Unexpected - v.SCR
		p.Row(name, cli.Money(v.Mean), cli.Money(v.SD), cli.Fixed(v.Skewness, 2),
			cli.Money(v.Unexpected), cli.Money(v.Interval[0]+mean), cli.Money(v.Interval[1]+mean), cli.Money(v.SCR))
	}
	row("Local GAAP, exact", r.LocalGAAP)
	row("Idiosyncratic, exact", r.Idiosyncratic.profitReport)
	row("Idiosyncratic, simulated", r.Idiosyncratic.simulated)
	row("Trend, run-off view", r.Trend.money)
	row("Trend, run-off a year later", r.TrendDeferred.money)
	row("Trend, one-year view", r.TrendOneYear.money)
	p.Row("Standard formula, mortality", "", "", "", cli.Money(r.Standard.Mortality))
	p.Row("Standard formula, longevity", "", "", "", cli.Money(r.Standard.Longevity))
	p.Row("Standard formula, catastrophe", "", "", "", cli.Money(r.Standard.Catastrophe))
	p.Line("\nThe SCR is the capital for unexpected loss. " +
		"Its range is a bound if exact, and a 95%% interval if simulated.")
	p.Line("The last column is the thesis's SCR, which deducts the expected profit and so can be negative.")
	return p
}
