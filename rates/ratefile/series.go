package ratefile

import (
	"cmp"
	"slices"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// series is one curve or history of a table: a column or, with maturities across, a row.
type series struct {
	*table
	name   string
	column int
	row    *tabular.Row
	// unlikely says that it seems to hold something other than rates. It is read only if it is picked or alone.
	unlikely bool
}

// maxSeries is the limit on the tables in a file.
const maxSeries = 100_000

func checkSeriesCount(count int) error {
	if count > maxSeries {
		return check.TooLarge("file", "has more than the limit of %d curves or histories", maxSeries)
	}
	return nil
}

// quote is a cell with a rate or a discount factor.
type quote struct {
	row    *tabular.Row
	column int
	// maturity is in years. A history has none.
	maturity float64
}

func (q quote) cell() string { return q.row.Cell(q.column) }

// seriesReader reads one series, and logs what it does for the report.
type seriesReader struct {
	series
	opts Options
	log  *tabular.Log
	// notes are the rows below the header that are not data.
	notes []*tabular.Row
	// isDiscountFactors says that a curve is of discount factors.
	isDiscountFactors bool
	// takesParameters says that EIOPA's parameters are read too.
	takesParameters bool
}

func (r *seriesReader) decided(by rule) { r.log.Decided(by.name) }

// logColumn notes what a column was taken for.
func (r *seriesReader) logColumn(column int, as, unit string) {
	r.log.NoteColumn(column, r.header.Cell(column), as, unit)
}

func (r *seriesReader) leaveOutNote(row *tabular.Row) {
	r.log.LeaveOut("note", row.Line)
	r.notes = append(r.notes, row)
}

func (r *seriesReader) where(q quote) string { return r.sheet.Where(*q.row, q.column) }

// report adds the log to Options.Report, once the series has been read.
func (r *seriesReader) report() {
	slices.SortStableFunc(r.log.Columns, func(a, b halley.Column) int { return cmp.Compare(a.Position, b.Position) })
	r.log.NoteUnread(r.header.Cells)
	r.log.AddTo(r.opts.Report)
}
