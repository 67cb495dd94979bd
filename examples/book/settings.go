package main

import (
	"errors"
	"fmt"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
	"github.com/halley/halley/valuation/policyfile"
	"github.com/halley/halley/valuation/synthetic"
)

// settings is what the flags say, with the files that they name loaded.
type settings struct {
	policies string
	file     policyfile.Options
	size     int

	curve     cli.Curve
	mortality cli.Mortality
	// assumptions are those of term insurance, which has no surrender value. surrender is that of
	// the other products, or nil.
	assumptions valuation.Assumptions
	surrender   *valuation.ReserveShare

	report solvency.ReportOptions
	// trendName is empty if no futures are drawn.
	trendName string
	warnings  []string

	plots  cli.Plots
	out    string
	asJSON bool
}

func parse(c *cli.Command) (*settings, error) {
	s := &settings{report: solvency.ReportOptions{Regime: solvency.EURegime()}}
	simulation := &s.report.Simulation
	s.file = policyfile.Options{Strict: true, InForceOnly: true, ModelPoints: true, ClaimsPerYear: valuation.Monthly}
	c.StringVar(&s.policies, "policies", "", "`file` of policies (default: a synthetic book, with synthetic assumptions)")
	c.IntVar(&s.size, "size", 100_000, "`number` of policies in the synthetic book")
	c.Date(&s.file.ValuationDate, "date", "the valuation `day`")
	c.PolicyFlags(&s.file)
	loadTables := c.TablesFlags()
	loadPopulations := c.PopulationsFlags()
	loadCurve := c.CurveFlags(0.03)
	setAssumptions := s.assumptionFlags(c)
	ufr := c.Float64("ufr-2027", 0, "apply the rules from 30 January 2027, with this ultimate forward `rate`")
	c.IntVar(&simulation.Scenarios, "scenarios", 5000, "`number` of scenarios for trend and total risk, or 0 for none")
	c.Uint64Var(&simulation.Seed, "seed", 1, "seed of the scenarios")
	c.StringVar(&s.plots.Folder, "plot", "", "`folder` to write charts to")
	c.StringVar(&s.out, "out", "", "`folder` to write the cash flows and each policy's value to, as CSV")
	c.BoolVar(&s.asJSON, "json", false, "print JSON")
	if err := c.Parse(); err != nil {
		return nil, err
	}
	if simulation.Scenarios < 0 {
		return nil, errors.New("-scenarios must be 0 or more")
	}
	if c.Given("ufr-2027") {
		s.report.Regime = solvency.EU2027Regime()
		s.report.Interest.From2027 = new(rates.EuroSmoothing(*ufr))
	}
	s.file.Decimal = c.Decimal
	if err := setAssumptions(); err != nil {
		return nil, err
	}
	var err error
	if s.curve, err = loadCurve(); err != nil {
		return nil, err
	}
	if s.mortality, err = loadTables(s.file.ValuationDate); err != nil {
		return nil, err
	}
	// A table says nothing of its trend, so synthetic deaths give one only when scenarios are asked for.
	wantsTrend := simulation.Scenarios > 0 && (c.Given("deaths") || c.Given("scenarios"))
	if s.mortality.Of != nil && !wantsTrend {
		return s, nil
	}
	populations, err := loadPopulations(s.file.ValuationDate)
	if err != nil {
		return nil, err
	}
	return s, s.fit(populations)
}

// assumptionFlags returns the function that sets the assumptions after Parse.
func (s *settings) assumptionFlags(c *cli.Command) func() error {
	a := &s.assumptions
	pricingRate := c.Float64("pricing-rate", 0,
		"`rate` of the net premium reserve that a lapse is paid (default: nothing is)")
	penalty := c.Float64("surrender-penalty", 0, "`share` of that reserve that is kept")
	c.Numbers(&a.Lapses.ByYear, "lapse", "yearly lapse `rates` by policy year, as 0.1,0.05; the last goes on")
	c.Float64Var(&a.Expenses.PerPolicy, "expense", 0, "yearly `cost` of each policy")
	c.Float64Var(&a.Expenses.Inflation, "inflation", 0, "`rate` at which that grows")
	c.Numbers(&a.Commission, "commission", "`shares` of the premium by policy year, as 0.5,0.03; the last goes on")
	return func() error {
		if s.policies == "" {
			c.Default(map[string]string{
				"pricing-rate":      fmt.Sprint(synthetic.PricingRate),
				"surrender-penalty": "0.05",
				"lapse":             "0.1,0.08,0.06,0.04",
				"expense":           "50",
				"inflation":         "0.02",
				"commission":        "0.5,0.03",
			})
		}
		switch {
		case *pricingRate >= 1 || a.Expenses.Inflation >= 1:
			return errors.New("-pricing-rate and -inflation are fractions; write 3% as 0.03")
		case c.Given("pricing-rate"):
			pricing := valuation.Basis{Curve: rates.Flat(*pricingRate)}
			s.surrender = &valuation.ReserveShare{Basis: pricing, OwnMortality: true, Penalty: *penalty}
		case *penalty != 0:
			return errors.New("-surrender-penalty needs -pricing-rate, the basis of the surrender value")
		}
		return s.withSurrender().Validate()
	}
}

func (s *settings) withSurrender() valuation.Assumptions {
	a := s.assumptions
	if s.surrender != nil {
		a.Surrender = *s.surrender
	}
	return a
}

func (s *settings) assumptionsOf() valuation.AssumptionsOf {
	others := s.withSurrender()
	return func(p valuation.Policy) (*valuation.Assumptions, error) {
		if _, isTerm := p.Contract.(valuation.TermInsurance); isTerm {
			return &s.assumptions, nil
		}
		return &others, nil
	}
}
