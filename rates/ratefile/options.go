package ratefile

import (
	"io"
	"strconv"
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/rates"
)

// DateOrder says how a file writes a date such as 01/02/2024.
type DateOrder int

// The orders. The zero value goes by the file's other dates.
const (
	DayFirst   = DateOrder(halley.DayFirst)
	MonthFirst = DateOrder(halley.MonthFirst)
)

// Options settles what a file leaves open. The zero value suits most files.
type Options struct {
	// Pick chooses among several countries, columns, dates or sheets, by words of the
	// name, such as "Euro" or "2024-06-28", or by position, as "#2".
	Pick string
	// VolatilityAdjustment takes EIOPA's curve with it. The default is without.
	VolatilityAdjustment bool
	// Unit is that of the rates. If the file states none they are fractions, but one
	// above 0.25 or below -0.02 is ambiguous, as is a history under any name but a
	// plain one such as "rate".
	Unit      halley.Unit
	DateOrder DateOrder
	// Decimal is found from the file by default.
	Decimal halley.Decimal
	// Spot completes a curve between and beyond its points.
	Spot rates.SpotOptions

	// HeaderLine is the line of the header, counted from 1. By default it is found.
	HeaderLine int
	// MaturityColumn and DateColumn name a column by its header, or by position, as "#2".
	MaturityColumn, DateColumn string
	// FirstMaturity says that the column of maturities only counts the rows, and gives the
	// maturity of the first. It is 1 where row 0 holds the one-year rate.
	FirstMaturity int
	// Compounding says that a curve has zero-coupon rates compounded so often, such as
	// [rates.Continuous], unless a row gives its own. They are converted to annual rates.
	// By default they are annual, and a file that suggests otherwise is ambiguous.
	Compounding rates.Frequency
	// LatestYear makes a year of two digits the latest with those digits up to this
	// year. Without it such a date is ambiguous.
	LatestYear int

	// Report, if set, gets an account of what was read.
	Report *halley.Report
}

func (o Options) open(r io.Reader) (*tabular.File, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	return tabular.Open(r, o.Decimal)
}

func (o Options) validate() error {
	switch {
	case o.HeaderLine < 0:
		return check.Invalid("Options.HeaderLine", "is %d, but lines count from 1", o.HeaderLine)
	case o.LatestYear != 0 && (o.LatestYear < 1000 || o.LatestYear > 9999):
		return check.Invalid("Options.LatestYear", "is %d, must have four digits", o.LatestYear)
	case o.Compounding.Validate() != nil:
		return check.Invalid("Options.Compounding", "is %d, must be from 1 to 366, or Continuous", int(o.Compounding))
	}
	return check.First(
		check.Choice("Options.Unit", o.Unit, halley.PerMillion),
		check.Choice("Options.DateOrder", o.DateOrder, MonthFirst),
		check.Count("Options.FirstMaturity", o.FirstMaturity, 0, longestMaturity),
	)
}

func (o Options) dateOrder() halley.DateOrder { return halley.DateOrder(o.DateOrder) }

// allowsHeader reports whether a row may be the header.
func (o Options) allowsHeader(row tabular.Row) bool {
	return o.HeaderLine == 0 || o.HeaderLine == row.Line
}

// nothingFound explains why a file has no table: by the options that say where it is, or else as told.
func (o Options) nothingFound(sheets []*tabular.Sheet, explanation string) error {
	for _, sheet := range sheets {
		if err := sheet.CheckAllSaved(); err != nil {
			return err
		}
	}
	var stated []string
	if o.HeaderLine != 0 {
		stated = append(stated, "Options.HeaderLine is "+strconv.Itoa(o.HeaderLine))
	}
	if o.MaturityColumn != "" {
		stated = append(stated, "Options.MaturityColumn is "+strconv.Quote(o.MaturityColumn))
	}
	if o.DateColumn != "" {
		stated = append(stated, "Options.DateColumn is "+strconv.Quote(o.DateColumn))
	}
	if len(stated) > 0 {
		explanation += " (" + strings.Join(stated, ", ") + ")"
	}
	return tabular.Bad("file", "%s", explanation)
}

// columnName is a column as an option gives it.
type columnName string

// position returns the column that a name such as "#2" gives, counted from 0.
func (n columnName) position() (column int, ok bool) {
	digits, numbered := strings.CutPrefix(strings.TrimSpace(string(n)), "#")
	number, err := strconv.Atoi(digits)
	if !numbered || err != nil || number < 1 {
		return 0, false
	}
	return number - 1, true
}

// in returns the columns of a header that have the name. A header that is spelt the same wins.
func (n columnName) in(header tabular.Row) []int {
	if column, ok := n.position(); ok {
		return []int{column}
	}
	if same := columnsWhere(header, func(cell string) bool { return cell == string(n) }); len(same) > 0 {
		return same
	}
	key := tabular.Key(string(n))
	return columnsWhere(header, func(cell string) bool { return key != "" && tabular.Key(cell) == key })
}
