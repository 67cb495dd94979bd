// Command book values a book of policies in force, and prints its technical provisions and its
// capital requirement: by the standard formula, and by its own mortality risk.
//
// Without arguments it makes a synthetic book of 100,000 policies.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/simulate/simplot"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/solvency/solvplot"
	"github.com/halley/halley/valuation"
	"github.com/halley/halley/valuation/policyfile"
	"github.com/halley/halley/valuation/synthetic"
)

const level = 0.995

func main() { cli.Main("book", run) }

// results is all that is reported of a book.
type results struct {
	projection valuation.PortfolioProjection
	solvency.Report
}

func run(ctx context.Context, c *cli.Command) error {
	s, err := parse(c)
	if err != nil {
		return err
	}
	book, err := s.open(ctx, c)
	if err != nil {
		return err
	}
	var r results
	if err := r.project(ctx, s, book); err != nil {
		return err
	}
	s.report.Simulation.Progress = c.Progress("scenarios")
	if r.Report, err = book.Report(ctx, s.report); err != nil {
		return err
	}
	report, err := r.report(s)
	if err := errors.Join(err, r.save(s)); err != nil {
		return err
	}
	if s.asJSON {
		return cli.JSON(c, report)
	}
	return r.page(c, s, report).Print(c)
}

func byProduct(p valuation.Policy) string { return p.Product }

// open reads the policies once, for all the figures.
func (s *settings) open(ctx context.Context, c *cli.Command) (solvency.Portfolio, error) {
	opts := solvency.PortfolioOptions{
		BestEstimate: valuation.Basis{Curve: s.curve.Curve}, BasicCurve: s.curve.Basic,
		MortalityOf: s.mortality.Of, AssumptionsOf: s.assumptionsOf(), Progress: c.Progress("policies"),
	}
	if s.policies == "" {
		return solvency.NewPortfolio(ctx, synthetic.Book(s.size, 0), opts)
	}
	return cli.Read(s.policies, func(file io.Reader) (solvency.Portfolio, error) {
		book, err := solvency.NewPortfolio(ctx, policyfile.Policies(file, s.file), opts)
		return book, cli.InList(err)
	})
}

// project finds the best estimate by kind of cash flow and by product, and writes each policy's if asked to.
func (r *results) project(ctx context.Context, s *settings, book solvency.Portfolio) error {
	opts := valuation.ProjectionOptions{
		MortalityOf: s.mortality.Of, AssumptionsOf: s.assumptionsOf(), GroupOf: byProduct,
		ValuesOnly: s.out == "" && s.plots.Folder == "",
	}
	project := func(each func(valuation.Policy, valuation.Flows) error) (err error) {
		opts.Each = each
		r.projection, err = valuation.Basis{Curve: s.curve.Curve}.ProjectPortfolio(ctx, book.Policies(), opts)
		return err
	}
	if s.out == "" {
		return project(nil)
	}
	return write(s.out, "policies.csv", func(w io.Writer) error { return policyfile.WriteValues(w, project) })
}

// save writes the cash flows and the charts that were asked for.
func (r *results) save(s *settings) error {
	if s.plots.Folder != "" {
		var profit simplot.Distribution = r.Idiosyncratic
		if r.Total != nil {
			profit = r.Total
		}
		s.plots.Save("cash-flows")(solvplot.CashFlows(r.projection.Projection))
		s.plots.Save("modules")(solvplot.Modules(r.Provisions.Modules[0]))
		s.plots.Save("scr-run-off")(solvplot.RunOff(r.Provisions))
		s.plots.Save("profit")(solvplot.UnexpectedProfit(profit, level))
	}
	if s.out == "" {
		return s.plots.Err
	}
	writePeriods := func(name string, periods []valuation.Period) error {
		return write(s.out, name, func(w io.Writer) error { return policyfile.WritePeriods(w, periods) })
	}
	return errors.Join(
		s.plots.Err,
		writePeriods("cash-flows.csv", r.projection.Years()),
		writePeriods("cash-flows-monthly.csv", r.projection.Months),
	)
}

func write(folder, name string, fill func(io.Writer) error) error {
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	file, err := os.Create(filepath.Join(folder, name))
	if err != nil {
		return err
	}
	if err := errors.Join(fill(file), file.Close()); err != nil {
		return fmt.Errorf("%s: %w", file.Name(), err)
	}
	return nil
}
