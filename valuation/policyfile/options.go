package policyfile

import (
	"fmt"
	"time"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/calendar"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/valuation"
)

// Options settles what a file leaves open. A column is named by its header, in any case and
// with any punctuation, or by its position, as "#3".
type Options struct {
	// Columns gives the column of any field whose name is not a usual one, or ""
	// to leave a field unread.
	Columns map[Field]string
	// Product is that of every row, for a file that has no column for it.
	Product Product
	// Pick chooses among a workbook's sheets of policies.
	Pick string
	// Decimal is found from the file by default.
	Decimal halley.Decimal

	// A file without premiums needs Pricing or PaidUp, except for immediate annuities.

	// Pricing calculates the premium of each row that has none.
	Pricing *valuation.Basis
	// PaidUp says that such a row has none due.
	PaidUp bool
	// Loadings are those of every policy whose row has none.
	Loadings valuation.Loadings
	// InForceOnly leaves out policies that are not yet issued or have ended, by their status,
	// their dates or their term. By default they are an error.
	InForceOnly bool

	// HeaderLine is the line of the header, from 1. By default it is found.
	HeaderLine int
	// Ignore names columns that are not to be read, whatever they hold.
	Ignore []string
	// Strict makes it an error if a column is neither read nor ignored, or an ID is repeated.
	Strict bool
	// Report, if set, gets a reading when the rows end.
	Report *halley.Report

	// ValuationDate is today. Without it no date is read. An age or a time in force is whole
	// years, plus the days since the last anniversary over the days from that to the next.
	ValuationDate time.Time
	// DateOrder is found from each column's own dates by default.
	DateOrder halley.DateOrder
	// LatestYear allows years of two digits: each is the latest year with those digits up to this.
	// A birth is also no later than the year of the ValuationDate, and an issue or exit than the next.
	LatestYear int

	// Products, Statuses and Sexes give the meaning of your own codes. That of a sex is the
	// policy's Population. The usual words need none.
	Products map[string]Product
	Statuses map[string]Status
	Sexes    map[string]string
	// Labels names further columns, which become each policy's Labels under those names.
	Labels []string

	// Premiums and Annuities say what those columns hold, if their headers do not.
	Premiums, Annuities Quotation
	// Escalating says which of its amounts the file has for a policy whose amount grows.
	Escalating Escalating
	// ClaimsPerYear says when a death is paid, unless the row does: at the end of one of so many
	// periods of the policy year, or at once if Continuous. The default is Yearly.
	ClaimsPerYear valuation.Frequency

	// ModelPoints makes [Policies] give one policy for each row, as [Record.ModelPoint] does: with
	// its ID, its product's name and its Count, and not copied.
	ModelPoints bool
}

// Quotation says which period a premium or an annuity is stated for.
type Quotation int

// The quotations.
const (
	// ForTheYear is the total of a year's instalments.
	ForTheYear Quotation = iota + 1
	// ForEachInstalment is one payment, at the row's frequency.
	ForEachInstalment
)

// Escalating says which of the amounts of a growing benefit is stated.
type Escalating int

// The amounts.
const (
	// FirstAmount is that of its first year.
	FirstAmount Escalating = iota + 1
	// CurrentAmount is that of the year which is running at the valuation date.
	CurrentAmount
)

func (o *Options) validate() error {
	err := check.First(
		check.Choice("Options.Product", o.Product, Annuity),
		check.Count("Options.HeaderLine", o.HeaderLine, 0, 1000),
		check.Choice("Options.DateOrder", o.DateOrder, halley.MonthFirst),
		check.Choice("Options.Premiums", o.Premiums, ForEachInstalment),
		check.Choice("Options.Annuities", o.Annuities, ForEachInstalment),
		check.Choice("Options.Escalating", o.Escalating, CurrentAmount),
		check.Within("Options.ClaimsPerYear", o.ClaimsPerYear.Validate()),
	)
	if o.LatestYear != 0 {
		err = check.First(err, check.Count("Options.LatestYear", o.LatestYear, earliestYear, latestYear))
	}
	if year := o.ValuationDate.Year(); !o.ValuationDate.IsZero() {
		err = check.First(err, check.Count("Options.ValuationDate: year", year, earliestYear, latestYear))
	}
	for field := range o.Columns {
		err = check.First(err, check.Choice("Options.Columns", field, fieldCount-1))
	}
	for code, product := range o.Products {
		err = check.First(err, check.Count(fmt.Sprintf("Options.Products[%q]", code), int(product), 1, int(Annuity)))
	}
	for code, status := range o.Statuses {
		err = check.First(err, check.Choice(fmt.Sprintf("Options.Statuses[%q]", code), status, lastStatus))
	}
	return err
}

func (o *Options) today() calendar.Date { return calendar.Of(o.ValuationDate) }
