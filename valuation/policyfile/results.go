package policyfile

import (
	"io"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/csvout"
	"github.com/halley/halley/valuation"
)

var flowHeaders = []string{"premiums", "death_benefits", "survival_benefits", "surrenders", "expenses", "commissions"}

func flowCells(f valuation.Flows) []string {
	return csvout.Numbers(
		f.Premiums, f.DeathBenefits, f.SurvivalBenefits, f.Surrenders, f.Expenses, f.Commissions, f.Net(),
	)
}

// WritePeriods writes a row of CSV for each month or year of a projection, numbered from 1.
func WritePeriods(w io.Writer, periods []valuation.Period) error {
	header := append([]string{"period", "issued", "deaths", "lapses", "maturities", "in_force"}, flowHeaders...)
	return csvout.Write(w, append(header, "net", "reserve"), func(row func(...string)) error {
		for i, p := range periods {
			cells := csvout.Numbers(float64(i+1), p.Issued, p.Deaths, p.Lapses, p.Maturities, p.InForce)
			cells = append(cells, flowCells(p.Flows)...)
			row(append(cells, formatNumber(p.Reserve))...)
		}
		return nil
	})
}

// WriteValues writes a row of CSV with the present values of each policy. It calls project with
// the function to set as valuation.ProjectionOptions.Each.
func WriteValues(w io.Writer, project func(each func(valuation.Policy, valuation.Flows) error) error) error {
	if err := check.Present("project", project); err != nil {
		return err
	}
	header := append([]string{"id", "product"}, flowHeaders...)
	return csvout.Write(w, append(header, "best_estimate"), func(row func(...string)) error {
		return project(func(p valuation.Policy, values valuation.Flows) error {
			row(append([]string{csvout.Text(p.ID), csvout.Text(p.Product)}, flowCells(values)...)...)
			return nil
		})
	})
}

// WriteCashFlows writes a row of CSV for each year.
func WriteCashFlows(w io.Writer, flows []valuation.CashFlow) error {
	header := []string{"year", "premiums", "survival_benefits", "death_benefits", "expenses", "present_value"}
	return csvout.Write(w, header, func(row func(...string)) error {
		for _, f := range flows {
			year := float64(f.Year)
			row(csvout.Numbers(year, f.Premiums, f.SurvivalBenefits, f.DeathBenefits, f.Expenses, f.PresentValue)...)
		}
		return nil
	})
}
