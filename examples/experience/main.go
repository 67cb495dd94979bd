// Command experience studies an insurer's own deaths and lapses: exposures, actual against
// expected deaths, and what they do to the value and the capital of an annuity.
//
// Without arguments it uses a synthetic census, whose lives die at 85% of the built-in table's rates.
package main

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/experience"
	"github.com/halley/halley/mortality/published"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/valuation"
	"github.com/halley/halley/valuation/policyfile"
	"github.com/halley/halley/valuation/synthetic"
)

func main() { cli.Main("experience", run) }

// settings is what the flags say.
type settings struct {
	path       string
	list       policyfile.Options
	study      experience.Study
	basis      experience.Dimension
	mortality  cli.Mortality
	prior      mortality.PoissonGamma
	simulation simulate.Options
	plots      cli.Plots
	asJSON     bool
}

func run(ctx context.Context, c *cli.Command) error {
	s, err := parse(c)
	if err != nil {
		return err
	}
	exposures, err := s.expose(ctx)
	if err != nil {
		return err
	}
	r, err := s.report(ctx, exposures)
	if err != nil {
		return err
	}
	if s.asJSON {
		return cli.JSON(c, r)
	}
	p := s.page(r)
	c.AddReport(p)
	return p.Print(c)
}

func parse(c *cli.Command) (*settings, error) {
	s := new(settings)
	c.StringVar(&s.path, "policies", "", "census `file` (default: 50,000 synthetic policies)")
	c.CensusFlags(&s.list)
	c.Date(&s.list.ValuationDate, "date", "`day` of the extract, if policies in force have exits to come")
	c.Date(&s.study.From, "from", "first `day` of the study")
	c.Date(&s.study.To, "to", "last `day` of the study")
	c.BoolVar(&s.study.FromAnniversary, "from-anniversary", false, "leave out policy years that began before the study")
	cli.Choice(c, &s.basis, "basis", "`age`, calendar-year or policy-year", map[string]experience.Dimension{
		"age": experience.Age, "calendar-year": experience.CalendarYear, "policy-year": experience.PolicyYear,
	})
	loadTables := c.TablesFlags()
	simulation := c.SimulationFlags(20_000)
	c.Float64Var(&s.prior.Shape, "prior", 100, "`deaths` that the table counts for, before the study")
	c.StringVar(&s.plots.Folder, "plot", "", "`folder` to write charts to")
	c.BoolVar(&s.asJSON, "json", false, "print JSON")
	if err := c.Parse(); err != nil {
		return nil, err
	}
	s.prior.Rate = s.prior.Shape // a mean of 1
	s.simulation = simulation("run-off")
	s.list.Decimal = c.Decimal
	if s.path != "" && (s.study.From.IsZero() || s.study.To.IsZero()) {
		return nil, errors.New("-policies needs -from and -to")
	}
	if s.study.From.IsZero() {
		s.study.From = time.Date(2019, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	if s.study.To.IsZero() {
		s.study.To = time.Date(2024, time.December, 31, 0, 0, 0, 0, time.UTC)
	}
	var err error
	s.mortality, err = loadTables(s.study.To)
	return s, err
}

// expose studies the file or else a synthetic census, which by default is compared with the built-in table.
func (s *settings) expose(ctx context.Context) (*experience.Exposures, error) {
	if s.path != "" {
		return cli.Read(s.path, func(r io.Reader) (*experience.Exposures, error) {
			exposures, err := s.study.Expose(ctx, policyfile.Census(r, s.list))
			return exposures, cli.InList(err)
		})
	}
	if s.study.To.Year() > 2024 {
		return nil, errors.New("-to is after 2024, where the synthetic census ends")
	}
	table, err := published.ItalyCohort(1955)
	if err != nil {
		return nil, err
	}
	if s.mortality.Expected == nil {
		s.mortality = cli.Mortality{
			Of:       func(valuation.Policy) (mortality.Model, error) { return table, nil },
			Expected: experience.OnModel(table), Name: "the built-in projection for Italians born in 1955",
		}
	}
	return s.study.Expose(ctx, synthetic.Census(50_000, mortality.Scale(table, 0.85), s.simulation.Seed))
}
