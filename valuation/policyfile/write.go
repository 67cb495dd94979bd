package policyfile

import (
	"io"
	"iter"
	"strconv"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/csvout"
	"github.com/halley/halley/valuation"
)

// Write writes records as CSV that [Records] reads back. An ID or sex that a
// spreadsheet would run as a formula gets an apostrophe before it.
func Write(w io.Writer, records iter.Seq2[Record, error]) error {
	if err := check.Present("records", records); err != nil {
		return err
	}
	var header []string
	for _, f := range []Field{ID, Kind, Sex, Age, Deferral, Elapsed, Amount, PremiumYears, Count, Term, Premium, PerYear, Timing} {
		header = append(header, f.String())
	}
	return csvout.Write(w, header, func(row func(...string)) error {
		for r, err := range records {
			if err := check.First(err, check.Count("Record.Product", int(r.Product), 1, int(Annuity))); err != nil {
				return err
			}
			term, premium, perYear, timing := "life", "", "", "due"
			if r.Term < valuation.ForLife {
				term = csvout.Numbers(r.Term)[0]
			}
			if r.HasPremium || r.Premium != 0 {
				premium = csvout.Numbers(r.Premium)[0]
			}
			if r.PerYear == valuation.Continuous {
				perYear = "continuous"
			} else if r.PerYear != 0 {
				perYear = strconv.Itoa(int(r.PerYear))
			}
			if r.Timing == valuation.Arrears {
				timing = "arrears"
			}
			cells := append([]string{csvout.Text(r.ID), r.Product.String(), csvout.Text(r.Sex)}, csvout.Numbers(r.Age, r.Deferral, r.Elapsed, r.Amount, r.PremiumYears, r.Count)...)
			row(append(cells, term, premium, perYear, timing)...)
		}
		return nil
	})
}

// WriteCashFlows writes a row of CSV for each year.
func WriteCashFlows(w io.Writer, flows []valuation.CashFlow) error {
	return csvout.Write(w, []string{"year", "premiums", "survival_benefits", "death_benefits", "expenses", "present_value"}, func(row func(...string)) error {
		for _, f := range flows {
			row(csvout.Numbers(float64(f.Year), f.Premiums, f.SurvivalBenefits, f.DeathBenefits, f.Expenses, f.PresentValue)...)
		}
		return nil
	})
}
