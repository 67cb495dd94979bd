// Command value prints the values of the basic contracts on one life.
//
// Without arguments it uses a built-in table, at age 65 and 3%.
package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/halley/halley"
	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/valuation"
)

func main() { cli.Main("value", run) }

type report struct {
	AnnuityDue     float64 `json:"annuity_due"`
	AnnuityArrears float64 `json:"annuity_arrears"`
	Insurance      float64 `json:"insurance"`
	PureEndowment  float64 `json:"pure_endowment"`
	Endowment      float64 `json:"endowment"`
}

func run(_ context.Context, c *cli.Command) error {
	loadTable := c.TableFlags()
	age := c.Float64("age", 65, "age at issue")
	term := c.Float64("term", 0, "term in `years` (default: for life)")
	perYear := c.Int("per-year", 1, "payments a year")
	loadCurve := c.CurveFlags(0.03)
	asJSON := c.Bool("json", false, "print JSON")
	if err := c.Parse(); err != nil {
		return err
	}
	if *perYear < 1 || *perYear > 366 {
		return fmt.Errorf("-per-year is %d, must be from 1 to 366", *perYear)
	}
	lasting := fmt.Sprintf("for %v years", *term)
	if !c.Given("term") {
		*term = valuation.ForLife
		lasting = "for life"
	} else if !(*term > 0) {
		return fmt.Errorf("-term is %v, must be above 0; leave it out for life", *term)
	}
	table, err := loadTable(*age)
	if err != nil {
		return err
	}
	curve, err := loadCurve()
	if err != nil {
		return err
	}
	basis := valuation.Basis{Mortality: table.Model, Curve: curve.Curve}
	r, err := value(basis, *age, *term, valuation.Frequency(*perYear))
	if errors.Is(err, halley.ErrOpenTable) {
		return fmt.Errorf("%w (here: give -term, or -close)", err)
	}
	if err != nil {
		return err
	}
	if *asJSON {
		return cli.JSON(c, r)
	}
	p := new(cli.Page)
	p.Line("Age %v, %s, %d a year, %s, on %s\n", *age, lasting, *perYear, curve.Name, table.Name)
	p.Row("Annuity-due", cli.Fixed(r.AnnuityDue, 6))
	p.Row("Annuity in arrears", cli.Fixed(r.AnnuityArrears, 6))
	p.Row("Insurance", cli.Fixed(r.Insurance, 6))
	p.Row("Pure endowment", cli.Fixed(r.PureEndowment, 6))
	p.Row("Endowment", cli.Fixed(r.Endowment, 6))
	c.AddReport(p)
	return p.Print(c)
}

func value(b valuation.Basis, age, term float64, perYear valuation.Frequency) (r report, err error) {
	valueOf := func(c valuation.Contract) (v float64) {
		if err == nil {
			v, err = b.Value(c)
		}
		return v
	}
	r.AnnuityDue = valueOf(valuation.Annuity{Age: age, Term: term, PerYear: perYear})
	r.AnnuityArrears = valueOf(valuation.Annuity{Age: age, Term: term, PerYear: perYear, Timing: valuation.Arrears})
	r.Insurance = valueOf(valuation.TermInsurance{Age: age, Term: term, PerYear: perYear})
	if term < valuation.ForLife {
		r.PureEndowment = valueOf(valuation.PureEndowment{Age: age, Term: term})
	}
	r.Endowment = r.Insurance + r.PureEndowment
	return r, err
}
