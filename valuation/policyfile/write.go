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

// writtenColumns lists the columns of [Write], each with its cell.
var writtenColumns = []struct {
	field Field
	cell  func(r *Record) string
}{
	{ID, func(r *Record) string { return escapeText(r.ID) }},
	{Kind, func(r *Record) string { return r.Product.String() }},
	{Sex, func(r *Record) string { return escapeText(r.Sex) }},
	{Age, func(r *Record) string { return formatNumber(r.Age) }},
	{Deferral, func(r *Record) string { return formatNumber(r.Deferral) }},
	{Elapsed, func(r *Record) string { return formatNumber(r.Elapsed) }},
	{Amount, func(r *Record) string { return formatNumber(r.Amount) }},
	{PremiumYears, func(r *Record) string { return formatYears(r.PremiumYears) }},
	{Count, func(r *Record) string { return formatNumber(r.count()) }},
	{Term, func(r *Record) string { return formatYears(r.Term) }},
	{Premium, func(r *Record) string { return when(r.HasPremium || r.Premium != 0, formatNumber(r.Premium)) }},
	{PerYear, func(r *Record) string { return formatFrequency(r.PerYear) }},
	{Timing, func(r *Record) string { return cmp.Or(when(r.Timing == valuation.Arrears, "arrears"), "due") }},
	{PolicyStatus, func(r *Record) string { return r.Status.String() }},
	{PremiumType, func(r *Record) string { return when(r.Single, "single") }},
	{PremiumPerYear, func(r *Record) string { return when(r.Product == Annuity, formatFrequency(r.PremiumPerYear)) }},
	{Guarantee, func(r *Record) string { return when(r.Guarantee != 0, formatNumber(r.Guarantee)) }},
	{Growth, func(r *Record) string { return when(r.Growth != 0, formatNumber(r.Growth)) }},
	{ClaimsPerYear, func(r *Record) string { return formatFrequency(r.ClaimsPerYear) }},
	{ProductCode, func(r *Record) string { return escapeText(r.Code) }},
	{AcquisitionLoading, func(r *Record) string { return formatLoading(r, r.Loadings.Acquisition) }},
	{CollectionLoading, func(r *Record) string { return formatLoading(r, r.Loadings.Collection) }},
	{ManagementLoading, func(r *Record) string { return formatLoading(r, r.Loadings.Management) }},
	{EncodedLabels, func(r *Record) string { return encodeLabels(r.Labels) }},
}

// Write writes records as CSV that [Records] reads back, and [Policies] as the same policies.
// A text that a spreadsheet would run as a formula, or that looks like a total, gets an
// apostrophe before it, which the readers take off.
func Write(w io.Writer, records iter.Seq2[Record, error]) error {
	if err := check.Present("records", records); err != nil {
		return err
	}
	cells := make([]string, len(writtenColumns))
	for i, column := range writtenColumns {
		cells[i] = column.field.String()
	}
	return csvout.Write(w, cells, func(row func(...string)) error {
		for r, err := range records {
			if err := check.First(err, r.checkWritable()); err != nil {
				return err
			}
			for i, column := range writtenColumns {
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
		check.Count("Record.Product", int(r.Product), 1, int(Annuity)),
		check.Choice("Record.Status", r.Status, lastStatus),
		check.Choice("Record.Timing", r.Timing, valuation.Arrears),
	)
}

// when returns a text if a condition holds, and otherwise an empty cell.
func when(holds bool, text string) string {
	if holds {
		return text
	}
	return ""
}

func formatNumber(value float64) string { return csvout.Numbers(value)[0] }

func formatYears(years float64) string {
	return cmp.Or(when(years >= valuation.ForLife, "life"), formatNumber(years))
}

func formatFrequency(f valuation.Frequency) string {
	if f == valuation.Continuous {
		return "continuous"
	}
	return when(f != 0, strconv.Itoa(int(f)))
}

// formatLoading is empty if the record has no loadings, so that those of the options apply.
func formatLoading(r *Record, share float64) string {
	return when(r.Loadings != valuation.Loadings{}, formatNumber(share))
}

func encodeLabels(labels valuation.Labels) string {
	values := url.Values{}
	for name, value := range labels.All() {
		values.Set(name, value)
	}
	// A plus or a minus could start a formula.
	query := strings.ReplaceAll(values.Encode(), "+", "%20")
	return strings.ReplaceAll(query, "-", "%2D")
}

// escapeText puts an apostrophe before a text that a spreadsheet would run as a formula, or that
// would make its row look like a comment or a total.
func escapeText(text string) string {
	bare := strings.TrimLeft(text, "'")
	if csvout.Text(bare) != bare || strings.HasPrefix(bare, "#") || labelOf(bare, true) != noLabel {
		return "'" + text
	}
	return text
}
