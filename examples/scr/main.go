// Command scr goes from a population's deaths to the capital requirement of a
// cohort of policies, as in Della Corte, The demographic risk assessment.
//
// Without arguments it uses a synthetic population and synthetic sums insured.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
	"github.com/halley/halley/valuation/policyfile"
)

const level = 0.995

func main() { cli.Main("scr", run) }

type settings struct {
	sums, contract    string
	plots             cli.Plots
	age, term, year   int
	rate, loading     float64
	scenarios, refits int
	seed              uint64
	file              policyfile.Options
	progress          func(task string) func(done, total int)
}

func run(ctx context.Context, c *cli.Command) error {
	s := settings{progress: c.Progress}
	load := c.DataFlags(mortality.Span{First: 0, Last: 100})
	s.defineFlags(c)
	asJSON := c.Bool("json", false, "print JSON")
	if err := c.Parse(); err != nil {
		return err
	}
	if s.scenarios < 1 || s.refits < 1 {
		return errors.New("-scenarios and -refits must be positive")
	}
	s.file.Decimal = c.Decimal
	data, err := load()
	if err != nil {
		return err
	}
	model, err := mortality.FitLeeCarter(data, mortality.LeeCarterOptions{})
	if err != nil {
		return err
	}
	cohort, err := s.cohort(model)
	if err != nil {
		return err
	}
	r, err := s.measure(ctx, cohort, model)
	if err != nil {
		return err
	}
	if *asJSON {
		return cli.JSON(c, r)
	}
	page := r.page(s, data, len(cohort.Sums))
	c.AddReport(page)
	return page.Print(c)
}

func (s *settings) defineFlags(c *cli.Command) {
	c.StringVar(&s.sums, "sums", "",
		"`file` of policies with a column of sums insured (default: 15,000 synthetic sums)")
	c.Func("column", "`header` of the sums insured, if it is not a usual one", func(name string) error {
		s.file.Columns = map[policyfile.Field]string{policyfile.Amount: name}
		return nil
	})
	c.ListFlags(&s.file)
	c.Date(&s.file.ValuationDate, "date", "the valuation `day`, if -sums has dates of issue or exit")
	c.BoolVar(&s.file.InForceOnly, "in-force-only", false, "leave out rows of -sums that are not in force")
	c.StringVar(&s.contract, "contract", "pure-endowment", "pure-endowment, term or endowment")
	c.IntVar(&s.age, "age", 40, "age at issue, in the year after the data")
	c.IntVar(&s.term, "term", 20, "term in years")
	c.Float64Var(&s.rate, "rate", 0.01, "technical and risk-free rate")
	c.Float64Var(&s.loading, "loading", 0.2, "safety loading on the pricing q")
	c.IntVar(&s.year, "year", 1, "policy year to measure")
	c.IntVar(&s.scenarios, "scenarios", 1_000_000, "scenarios that check the exact idiosyncratic SCR")
	c.IntVar(&s.refits, "refits", 5000, "bootstrap refits for trend risk")
	c.Uint64Var(&s.seed, "seed", 1, "seed of the simulations")
	c.StringVar(&s.plots.Folder, "plot", "", "`folder` to write charts of the profit to")
}

// cohort sells the contract in the year after the data, with a loading that
// works in the insurer's favour.
func (s *settings) cohort(model *mortality.LeeCarter) (solvency.Cohort, error) {
	cohort := solvency.Cohort{Sums: cli.SyntheticSums(15_000)}
	age, term := float64(s.age), float64(s.term)
	loading := s.loading
	switch s.contract {
	case "pure-endowment":
		cohort.Contract = valuation.PureEndowment{Age: age, Term: term}
		loading = -loading
	case "term":
		cohort.Contract = valuation.TermInsurance{Age: age, Term: term}
	case "endowment":
		cohort.Contract = valuation.Endowment{Age: age, Term: term}
	default:
		return cohort, fmt.Errorf("-contract is %q, must be pure-endowment, term or endowment", s.contract)
	}
	if !model.Ages().Contains(s.age) {
		return cohort, fmt.Errorf("-age %d is outside the data, which covers ages %v", s.age, model.Ages())
	}
	if s.term > model.Ages().Last+1-s.age {
		return cohort, fmt.Errorf(
			"-term %d from -age %d runs past the data, which covers ages %v; shorten the term or widen -ages",
			s.term, s.age, model.Ages())
	}
	if !(1+loading >= 0) {
		return cohort, fmt.Errorf("-loading %v would make the pricing q negative; write 20%% as 0.2", s.loading)
	}
	best, err := model.Forecast().Cohort(model.Years().Last + 1 - s.age)
	if err != nil {
		return cohort, err
	}
	cohort.Pricing = valuation.Basis{Mortality: mortality.Scale(best, 1+loading), Curve: rates.Flat(s.rate)}
	cohort.BestEstimate = valuation.Basis{Mortality: best, Curve: rates.Flat(s.rate)}
	if s.sums != "" {
		cohort.Sums, err = cli.Read(s.sums, func(r io.Reader) ([]float64, error) {
			sums, err := policyfile.ReadSums(r, s.file)
			return sums, cli.InList(err)
		})
	}
	return cohort, err
}
