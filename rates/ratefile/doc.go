// Package ratefile reads interest rates from files.
//
// Start with [ReadCurve], which takes EIOPA's monthly workbook or a plain file of
// maturities and rates. [ReadEIOPA] adds the Smith-Wilson parameters, and
// [ReadHistory] reads dated rates such as FRED's.
//
// The format, encoding, separator and number style are found from the file.
// Where it is ambiguous, the error names the field of [Options] that settles it.
// docs/files.md lists the formats and limits.
package ratefile

import (
	"cmp"
	"io"
	"math"
	"regexp"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/rates"
)

// DateOrder says how a file writes a date such as 01/02/2024.
type DateOrder int

// The orders. The zero value goes by the file's other dates.
const (
	DayFirst DateOrder = iota + 1
	MonthFirst
)

// Options settles what a file leaves open. The zero value suits most files.
type Options struct {
	// Pick chooses among several countries, columns or sheets, by words of the
	// name, such as "Euro", or by position, as "#2".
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
}

func (o Options) open(r io.Reader) (*tabular.File, error) {
	if err := check.First(check.Choice("Options.Unit", o.Unit, halley.PerMillion), check.Choice("Options.DateOrder", o.DateOrder, MonthFirst)); err != nil {
		return nil, err
	}
	return tabular.Open(r, o.Decimal)
}

// column is a column of rates beside the first column, of maturities or dates.
type column struct {
	name   string
	sheet  *tabular.Sheet
	header tabular.Row
	key    int
	index  int
	rows   []tabular.Row
	unit   float64 // that the format implies, or 0
	title  []string
	// factors says that it holds discount factors, to which no unit of rates applies.
	factors bool
	// foreign says that it is a publisher's series, which may well be in percent near 0.
	foreign bool
}

func pick(columns []column, text string) (column, error) {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	i, err := tabular.Pick(names, text, "Options.Pick", func(word string) string {
		return cmp.Or(map[string]string{"czechia": "czech", "eur": "euro", "uk": "kingdom", "usa": "states"}[word], word)
	})
	if err != nil {
		return column{}, err
	}
	return columns[i], nil
}

// heading returns a column's header, with any unit below it.
func (c column) heading(j int) string {
	if len(c.rows) > 0 && c.rows[0].IsUnits() {
		return tabular.Heading(c.header.Cell(j), c.rows[0].Cell(j))
	}
	return c.header.Cell(j)
}

// notTheRates matches what else a title may give a unit for.
var notTheRates = regexp.MustCompile(`\b(ufr|cra|va|ultimate|spread|shock|shift|adjustment|inflation|margin|change)s?\b`)

// stated returns what the file says of the column's unit. A footnote is not sure to mean it.
func (c column) stated(rows []tabular.Row) tabular.Stated {
	stated := tabular.Unit(c.heading(c.index))
	if !c.factors {
		stated = stated.Or(tabular.TitleUnit(c.title, notTheRates))
		for _, row := range c.rows[max(len(c.rows)-10, 0):] {
			if note := tabular.TitleUnit(c.sheet.Titles(row), notTheRates); note.Sure() && stated == (tabular.Stated{}) && !tabular.LooksNumeric(row.Cell(c.index)) {
				stated = note.Doubted(row.Text())
			}
		}
	}
	switch {
	case stated.Doubt == "":
	case c.unit != 0:
		return tabular.Stated{}
	case c.sheet.Exceeds(rows, c.index, highestFraction):
		return stated.Needed()
	}
	return stated
}

// highestFraction is the largest rate that is taken as a fraction without being told.
const highestFraction = 0.25

// rates returns the rate in each of some rows, as a fraction.
func (c column) rates(rows []tabular.Row, unit halley.Unit) ([]float64, error) {
	stated := c.stated(rows)
	values, largest, unmarked := make([]float64, len(rows)), 0.0, false
	usual := cmp.Or(tabular.Given(unit).Unit, stated.Unit, c.unit)
	for i, row := range rows {
		value, own, err := c.sheet.Rate(row, c.index, "rate", usual)
		if err := check.First(c.sheet.Fits(row, c.header), err); err != nil {
			return nil, err
		}
		if !own && unit == 0 && stated.Doubt != "" {
			return nil, tabular.Ambiguous(c.sheet.Where(row, c.index), "has a rate that may be in the unit of %.80q; set Options.Unit", stated.Doubt)
		}
		if !own && usual == 0 && (value > highestFraction || value < -0.02 || c.foreign) {
			return nil, tabular.Ambiguous(c.sheet.Where(row, c.index), "has the rate %v, which may be in percent; set Options.Unit, or put %% in the header", value)
		}
		values[i], largest, unmarked = value, max(largest, math.Abs(value)), unmarked || !own
		if err := check.Rate(c.sheet.Where(row, c.index), value); err != nil {
			return nil, err
		}
	}
	if c.sheet.Workbook() && unit == 0 && stated.Unit == 100 && unmarked && largest <= 0.0025 {
		return nil, tabular.Ambiguous(c.sheet.Where(c.header, c.index), "says percent, but the cells may be fractions that are only shown so; set Options.Unit")
	}
	return values, nil
}
