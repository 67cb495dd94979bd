package policyfile

import (
	"io"
	"iter"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// open finds the sheet of policies and its columns.
func open(r io.Reader, opts *Options, p *purpose) (*layout, iter.Seq2[tabular.Row, error], error) {
	file, err := tabular.Open(r, opts.Decimal)
	if err := check.First(opts.validate(), err); err != nil {
		return nil, nil, err
	}
	var layouts []*layout
	var streams []iter.Seq2[tabular.Row, error]
	var sheets []string
	var first error
	for _, name := range file.Names() {
		sheet, rows := file.Stream(name)
		l, err := findLayout(sheet, opts, p)
		if first = check.First(first, err); l != nil {
			layouts, streams, sheets = append(layouts, l), append(streams, rows), append(sheets, name)
			continue
		}
		// A sheet that breaks off may have held the policies. In a text, that is the better reason.
		for _, damage := range rows {
			if damage != nil && (opts.Pick == "" || !sheet.Workbook()) && err == nil {
				return nil, nil, damage
			}
			first = check.First(first, damage)
			break
		}
	}
	if len(layouts) == 0 {
		const problem = "has no header with a column for the %v; give it a usual name such as %s, or set Options.Columns"
		return nil, nil, check.First(first, tabular.Bad("file", problem, p.anchor, p.example))
	}
	i, err := tabular.Pick(sheets, opts.Pick, "Options.Pick", nil)
	if err != nil {
		return nil, nil, err
	}
	l := layouts[i]
	if err := l.readNotation(); err != nil {
		return nil, nil, err
	}
	return l, l.withOrders(streams[i]), l.checkHeader()
}

// scan calls visit with each row of data until it returns false, or the cells have an error.
// Notes and summaries may follow the data, but not interrupt it: that would hide a damaged row.
func scan(r io.Reader, opts *Options, p *purpose, visit func(*cells) bool) error {
	l, rows, err := open(r, opts, p)
	if err != nil {
		return err
	}
	defer func() { l.reading().AddTo(opts.Report) }()
	c, seen := newCells(l), false
	var note tabular.Row
	var added totals
	for row, err := range rows {
		if err != nil {
			return err
		}
		if row.Line <= l.lastHeaderLine() {
			continue
		}
		c.row = l.rejoined(row)
		role, err := added.roleOf(c)
		if err != nil {
			return err
		}
		if role != policyRow {
			l.log.LeaveOut(role.String(), row.Line)
			if role == lastRow && seen && note.Line == 0 {
				note = tabular.Row{Line: row.Line, Cells: []string{row.Text()}}
			}
			continue
		}
		if note.Line != 0 {
			const problem = "has %.60q between policies, but looks like a note or a total; " +
				"remove it, start it with #, or complete it as a policy"
			return tabular.Bad(l.sheet.Where(note, -1), problem, note.Cells[0])
		}
		if c.checkRow(); c.err != nil || !visit(c) || c.err != nil {
			return c.err
		}
		seen = true
	}
	if !seen {
		return tabular.Bad(l.sheet.Where(l.header, -1), "is a header with no policies below it: the list is empty")
	}
	return nil
}

// checkRow requires a row to have the header's shape.
func (c *cells) checkRow() {
	if cells := len(c.row.Cells); cells < c.needed && !c.sheet.Workbook() && !c.mayEndEarly() {
		c.err = tabular.Bad(c.sheet.Where(c.row, -1), "has %d cells of %d; the file may be truncated", cells, c.needed)
		return
	}
	if c.err = c.sheet.Fits(c.row, c.header); c.opts.Strict {
		c.checkStrictly()
	}
}

// mayEndEarly reports whether the cells that a row lacks are all of columns that only a few
// policies fill, which some programs leave off.
func (c *cells) mayEndEarly() bool {
	for field, column := range c.columns {
		if f := Field(field); column >= len(c.row.Cells) && (f <= IssueDate && c.purpose.reads(f) || f <= Count) {
			return false
		}
	}
	return len(c.labels) == 0 && !c.opts.Strict
}
