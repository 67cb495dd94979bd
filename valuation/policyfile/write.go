package policyfile

import (
	"cmp"
	"io"
	"iter"
	"net/url"
	"strconv"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/csvout"
	"github.com/halley/halley/valuation"
)

// written lists the columns of [Write], each with its cell.
var written = []struct {
	field Field
	cell  func(r *Record) string
}{
	{ID, func(r *Record) string { return guarded(r.ID) }},
	{Kind, func(r *Record) string { return r.Product.String() }},
	{Sex, func(r *Record) string { return guarded(r.Sex) }},
	{Age, func(r *Record) string { return number(r.Age) }},
	{Deferral, func(r *Record) string { return number(r.Deferral) }},
	{Elapsed, func(r *Record) string { return number(r.Elapsed) }},
	{Amount, func(r *Record) string { return number(r.Amount) }},
	{PremiumYears, func(r *Record) string { return orLife(r.PremiumYears) }},
	{Count, func(r *Record) string { return number(r.count()) }},
	{Term, func(r *Record) string { return orLife(r.Term) }},
	{Premium, func(r *Record) string { return when(r.HasPremium || r.Premium != 0, number(r.Premium)) }},
	{PerYear, func(r *Record) string { return frequency(r.PerYear) }},
	{Timing, func(r *Record) string { return cmp.Or(when(r.Timing == valuation.Arrears, "arrears"), "due") }},
	{PolicyStatus, func(r *Record) string { return r.Status.String() }},
	{PremiumType, func(r *Record) string { return when(r.Single, "single") }},
	{PremiumPerYear, func(r *Record) string { return when(r.Product == Annuity, frequency(r.PremiumPerYear)) }},
	{Guarantee, func(r *Record) string { return when(r.Guarantee != 0, number(r.Guarantee)) }},
	{Growth, func(r *Record) string { return when(r.Growth != 0, number(r.Growth)) }},
	{ClaimsPerYear, func(r *Record) string { return frequency(r.ClaimsPerYear) }},
	{ProductCode, func(r *Record) string { return guarded(r.Code) }},
	{AcquisitionLoading, func(r *Record) string { return loading(r, r.Loadings.Acquisition) }},
	{CollectionLoading, func(r *Record) string { return loading(r, r.Loadings.Collection) }},
	{ManagementLoading, func(r *Record) string { return loading(r, r.Loadings.Management) }},
	{EncodedLabels, func(r *Record) string { return encoded(r.Labels) }},
}

// Write writes records as CSV that [Records] reads back, and [Policies] as the same policies.
// A text that a spreadsheet would run as a formula, or that looks like a total, gets an
// apostrophe before it, which the readers take off.
func Write(w io.Writer, records iter.Seq2[Record, error]) error {
	if err := check.Present("records", records); err != nil {
		return err
	}
	cells := make([]string, len(written))
	for i, column := range written {
		cells[i] = column.field.String()
	}
	return csvout.Write(w, cells, func(row func(...string)) error {
		for r, err := range records {
			if err := check.First(err, r.checkWritable()); err != nil {
				return err
			}
			for i, column := range written {
				cells[i] = column.cell(&r)
			}
			row(cells...)
		}
		return nil
	})
}

// checkWritable refuses what would be read back as something else.
func (r *Record) checkWritable() error {
	if r.Product != Annuity && r.Guarantee != 0 {
		return check.Invalid("Record.Guarantee", "is %v, but only an annuity has one", r.Guarantee)
	}
	return check.First(
		check.Count("Record.Product", int(r.Product), 1, int(Annuity)), check.Choice("Record.Status", r.Status, lastStatus),
		check.Choice("Record.Timing", r.Timing, valuation.Arrears),
	)
}

func number(value float64) string { return csvout.Numbers(value)[0] }

func orLife(years float64) string {
	return cmp.Or(when(years >= valuation.ForLife, "life"), number(years))
}

func frequency(f valuation.Frequency) string {
	if f == valuation.Continuous {
		return "continuous"
	}
	return when(f != 0, strconv.Itoa(int(f)))
}

// loading is empty if the record has no loadings, so that those of the options apply.
func loading(r *Record, share float64) string {
	return when(r.Loadings != valuation.Loadings{}, number(share))
}

func encoded(labels valuation.Labels) string {
	values := url.Values{}
	for name, value := range labels.All() {
		values.Set(name, value)
	}
	return strings.ReplaceAll(strings.ReplaceAll(values.Encode(), "+", "%20"), "-", "%2D") // either could start a formula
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
