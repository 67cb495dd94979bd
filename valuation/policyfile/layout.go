package policyfile

import (
	"slices"

	"github.com/halley/halley/internal/tabular"
)

// purpose is what a list is read for.
type purpose struct {
	// anchor is the field whose column marks the header.
	anchor Field
	// example is a usual header for the anchor, which an error suggests.
	example string
	// fields are those that are read, or nil for all.
	fields []Field
}

var (
	forPolicies = &purpose{anchor: Amount, example: "sum_insured"}
	forSums     = &purpose{anchor: Amount, example: "sum_insured", fields: []Field{
		ID, Amount, Count, PolicyStatus, Currency, IssueDate, MaturityDate, ExitDate, DeathDate, LapseDate,
	}}
	forCensus = &purpose{anchor: BirthDate, example: "date_of_birth", fields: []Field{
		ID, Sex, Amount, Count, PolicyStatus, Currency,
		BirthDate, IssueDate, MaturityDate, ExitDate, DeathDate, LapseDate,
	}}
)

func (p *purpose) reads(f Field) bool { return p.fields == nil || slices.Contains(p.fields, f) }

// layout says where a sheet has each field.
type layout struct {
	opts    *Options
	purpose *purpose
	sheet   *tabular.Sheet
	header  tabular.Row
	units   tabular.Row // the row of units below the header, if any
	// amountIsSplit says that spaces separate both the cells and the thousands of the last column's amounts.
	amountIsSplit bool

	columns      [fieldCount]int // -1 for none
	labelColumns []int           // for each of Options.Labels
	ignored      map[int]bool
	// numericColumns lists the columns of numbers.
	numericColumns []int
	// minCells is the number of cells up to the last column of a field or a label.
	minCells int

	notation
	log tabular.Log
}

func (l *layout) has(f Field) bool { return l.columns[f] >= 0 }

func (l *layout) hasAge() bool { return l.has(Age) || l.has(AttainedAge) || l.has(BirthDate) }

// heading returns the header of a field's column, with any unit below it.
func (l *layout) heading(f Field) string {
	return tabular.Heading(l.header.Cell(l.columns[f]), l.units.Cell(l.columns[f]))
}

// isStated reports whether the options give a field's column, or say that it has none.
func (l *layout) isStated(f Field) bool {
	_, given := l.opts.Columns[f]
	return given
}

// readsColumn reports whether a column is read.
func (l *layout) readsColumn(column int) bool {
	f := slices.Index(l.columns[:], column)
	return f >= 0 && l.purpose.reads(Field(f)) || slices.Contains(l.labelColumns, column)
}

// unreadColumns returns the columns that are neither read nor ignored.
func (l *layout) unreadColumns() (columns []int) {
	for column := range l.header.Cells {
		// A census passes over the columns of the contracts, so that one extract serves both readers.
		passedOver := l.purpose == forCensus && slices.Contains(l.columns[:], column)
		if !l.readsColumn(column) && !l.ignored[column] && !passedOver {
			columns = append(columns, column)
		}
	}
	return columns
}

// sampleRows returns the first rows below the header.
func (l *layout) sampleRows() []tabular.Row {
	first := slices.IndexFunc(l.sheet.Rows, func(row tabular.Row) bool { return row.Line > l.lastHeaderLine() })
	if first < 0 {
		return nil
	}
	return l.sheet.Rows[first:]
}

func (l *layout) lastHeaderLine() int { return max(l.header.Line, l.units.Line) }

func (l *layout) readsDates() bool { return l.purpose == forCensus || !l.opts.ValuationDate.IsZero() }

// needsValuationDate reports whether a header names a date that is not read for lack of Options.ValuationDate.
func (l *layout) needsValuationDate(header string) bool {
	m, known := meaningOf(header)
	return known && m.field.isDate() && !l.readsDates()
}

// hasWrittenHeader reports whether a field has the header that [Write] gives it.
func (l *layout) hasWrittenHeader(f Field) bool { return l.header.Cell(l.columns[f]) == f.String() }
