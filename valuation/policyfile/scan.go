package policyfile

import (
	"io"
	"iter"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// policySheet is a sheet that has a header of policies, with all its rows.
type policySheet struct {
	layout *layout
	rows   iter.Seq2[tabular.Row, error]
}

// openList finds the sheet of policies and its columns.
func openList(r io.Reader, opts *Options, p *purpose) (*layout, iter.Seq2[tabular.Row, error], error) {
	file, err := tabular.Open(r, opts.Decimal)
	if err := check.First(opts.validate(), err); err != nil {
		return nil, nil, err
	}
	sheets, err := findPolicySheets(file, opts, p)
	if err != nil {
		return nil, nil, err
	}
	sheetNames := make([]string, len(sheets))
	for i, sheet := range sheets {
		sheetNames[i] = sheet.layout.sheet.Name
	}
	i, err := tabular.Pick(sheetNames, opts.Pick, "Options.Pick", nil)
	if err != nil {
		return nil, nil, err
	}
	l := sheets[i].layout
	if err := l.readNotation(); err != nil {
		return nil, nil, err
	}
	return l, l.withDateOrders(sheets[i].rows), l.checkHeader()
}

// findPolicySheets returns at least one sheet, or says why there is none.
func findPolicySheets(file *tabular.File, opts *Options, p *purpose) ([]policySheet, error) {
	var found []policySheet
	var firstErr error
	for _, name := range file.Names() {
		sheet, rows := file.Stream(name)
		l, err := findLayout(sheet, opts, p)
		if l != nil {
			found = append(found, policySheet{l, rows})
			continue
		}
		// A damaged sheet may have held the policies, so it is passed over only if Options.Pick chooses.
		damage := errorAtStart(rows)
		mayPickAnother := opts.Pick != "" && sheet.IsWorkbook()
		if err == nil && damage != nil && !mayPickAnother {
			return nil, damage
		}
		firstErr = check.First(firstErr, err, damage)
	}
	if len(found) == 0 {
		const problem = "has no header with a column for the %v; " +
			"give it a usual name such as %s, or set Options.Columns"
		return nil, check.First(firstErr, tabular.Bad("file", problem, p.anchor, p.example))
	}
	return found, nil
}

// errorAtStart returns the error that a stream gives in place of its first row, if any.
func errorAtStart(rows iter.Seq2[tabular.Row, error]) error {
	for _, err := range rows {
		return err
	}
	return nil
}

// scan calls visit with each row of data until it returns false, or the rowReader has an error.
// Notes and summaries may follow the data, but not interrupt it: that would hide a damaged row.
func scan(r io.Reader, opts *Options, p *purpose, visit func(*rowReader) bool) error {
	l, rows, err := openList(r, opts, p)
	if err != nil {
		return err
	}
	defer func() { l.finishLog().AddTo(opts.Report) }()
	c := newRowReader(l)
	hasPolicy := false
	var note tabular.Row // the first note or summary below a policy
	var classifier rowClassifier
	for row, err := range rows {
		if err != nil {
			return err
		}
		if row.Line <= l.lastHeaderLine() {
			continue
		}
		c.row = l.joinSplitAmount(row)
		role, err := classifier.roleOf(c)
		if err != nil {
			return err
		}
		if role != policyRow {
			l.log.LeaveOut(role.String(), row.Line)
			if role == noteRow && hasPolicy && note.Line == 0 {
				note = tabular.Row{Line: row.Line, Cells: []string{row.Text()}}
			}
			continue
		}
		if note.Line != 0 {
			const problem = "has %.60q between policies, but looks like a note or a total; " +
				"remove it, start it with #, or complete it as a policy"
			return tabular.Bad(l.sheet.Where(note, -1), problem, note.Cells[0])
		}
		c.checkRow()
		if c.err != nil {
			return c.err
		}
		if more := visit(c); !more || c.err != nil {
			return c.err
		}
		hasPolicy = true
	}
	if !hasPolicy {
		return tabular.Bad(l.sheet.Where(l.header, -1), "is a header with no policies below it: the list is empty")
	}
	return nil
}

// checkRow requires a row to have the header's shape.
func (c *rowReader) checkRow() {
	if cells := len(c.row.Cells); cells < c.minCells && !c.sheet.IsWorkbook() && !c.mayEndEarly() {
		c.err = tabular.Bad(c.sheet.Where(c.row, -1), "has %d cells of %d; the file may be truncated", cells, c.minCells)
		return
	}
	c.err = c.sheet.CheckMaxWidth(c.row, c.header)
	if c.opts.Strict {
		c.checkUnnamedColumns()
		c.checkDistinctID()
	}
}

// mayEndEarly reports whether the cells that a row lacks are all of columns that only a few
// policies fill, which some programs leave off.
func (c *rowReader) mayEndEarly() bool {
	for field, column := range c.columns {
		if column < len(c.row.Cells) {
			continue
		}
		// The fields up to IssueDate are those that every policy fills.
		if f := Field(field); f.isBasic() || f <= IssueDate && c.purpose.reads(f) {
			return false
		}
	}
	return len(c.labelColumns) == 0 && !c.opts.Strict
}
