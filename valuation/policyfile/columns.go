package policyfile

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// assignColumns takes the columns that the options name, and then those with usual headers.
func (l *layout) assignColumns() error {
	for f := range l.columns {
		l.columns[f] = -1
	}
	if err := check.First(l.assignStated(), l.assignUsual(false), l.assignUsual(true)); err != nil {
		return err
	}
	if anchor := l.purpose.anchor; !l.has(anchor) {
		return tabular.Bad(l.sheet.Where(l.header, -1), "has no column for the %v; set Options.Columns", anchor)
	}
	for field, column := range l.columns {
		if column >= 0 && Field(field).isNumber() {
			l.numericColumns = append(l.numericColumns, column)
		}
		l.minCells = max(l.minCells, column+1)
	}
	for _, column := range l.labelColumns {
		l.minCells = max(l.minCells, column+1)
	}
	l.sheet.Numeric = l.numericColumns
	return nil
}

// assignStated applies Options.Columns, Options.Labels and Options.Ignore.
func (l *layout) assignStated() error {
	where := l.sheet.Where(l.header, -1)
	for _, field := range slices.Sorted(maps.Keys(l.opts.Columns)) {
		name := l.opts.Columns[field]
		l.columns[field] = findColumn(l.header, name)
		if name != "" && !l.has(field) {
			return tabular.Bad(where, "has no column %q, which Options.Columns gives for the %v", name, field)
		}
		if l.has(field) && field.isDate() && !l.readsDates() {
			return check.Invalid("Options.ValuationDate", "is not set, and the %v needs it", field)
		}
	}
	for _, name := range l.opts.Labels {
		column := findColumn(l.header, name)
		if column < 0 {
			return tabular.Bad(where, "has no column %q, which Options.Labels names", name)
		}
		l.labelColumns = append(l.labelColumns, column)
	}
	l.markIgnored()
	return nil
}

// markIgnored marks the columns that Options.Ignore names, and those of fields that Options.Columns
// leaves unread.
func (l *layout) markIgnored() {
	l.ignored = map[int]bool{}
	for column, cell := range l.header.Cells {
		m, known := meaningOf(cell)
		if m.field == PremiumPerYear && !l.isStated(m.field) { // it is also a PerYear
			m.field = PerYear
		}
		leftUnread := known && l.isStated(m.field) && l.opts.Columns[m.field] == ""
		named := slices.ContainsFunc(l.opts.Ignore, func(name string) bool { return isNamed(cell, name) })
		l.ignored[column] = leftUnread || named || l.ignoresPosition(column)
	}
}

func (l *layout) ignoresPosition(column int) bool {
	return slices.Contains(l.opts.Ignore, "#"+strconv.Itoa(column+1))
}

// assignUsual takes the columns with primary headers, or those with secondary ones.
func (l *layout) assignUsual(secondary bool) error {
	before := l.columns
	for column, cell := range l.header.Cells {
		m, known := meaningOf(cell)
		if !known || m.secondary != secondary {
			continue
		}
		columnTaken := l.ignored[column] || slices.Contains(l.columns[:], column)
		fieldSettled := l.isStated(m.field) || before[m.field] >= 0
		if columnTaken || fieldSettled {
			continue
		}
		if m.field.isDate() && !l.readsDates() || !l.contentFits(m, column) {
			continue
		}
		if other := l.columns[m.field]; other >= 0 && m.field != ID {
			if !m.field.isBasic() && !l.purpose.reads(m.field) {
				continue
			}
			const problem = "%q and %q could both be the %v; set Options.Columns"
			return tabular.Ambiguous(l.sheet.Where(l.header, column), problem, l.header.Cells[other], cell, m.field)
		}
		l.columns[m.field] = column
	}
	return nil
}

// contentFits reports whether a column holds what its header names, for the headers that are
// also used for other things, such as "mode" for the way that a policy was sold.
func (l *layout) contentFits(m headerMeaning, column int) bool {
	first := ""
	for _, row := range l.sampleRows() {
		first = row.Cell(column)
		if first != "" {
			break
		}
	}
	switch {
	case m.field == PerYear && m.secondary:
		_, known := frequencyWords[tabular.Key(first)]
		return known || tabular.LooksNumeric(first)
	case m.field == PremiumType:
		_, known := premiumTypeWords[tabular.Key(first)]
		return known
	case m.field == Kind && m.secondary:
		return l.opts.Product == 0 || l.opts.Products != nil
	case m.field == FirstPaymentDate:
		return first == "" || !tabular.LooksNumeric(first) || l.sheet.Dates(first, 0) != tabular.DateReadings{}
	}
	return true
}

// findColumn returns the column of a header that an option names, or -1.
func findColumn(header tabular.Row, name string) int {
	if column, ok := parsePosition(name); ok && column < len(header.Cells) {
		return column
	}
	if column := slices.Index(header.Cells, name); column >= 0 && name != "" {
		return column
	}
	return slices.IndexFunc(header.Cells, func(cell string) bool { return isNamed(cell, name) })
}

// isNamed reports whether a header is a name from the options, apart from case and punctuation.
func isNamed(header, name string) bool {
	key := tabular.Key(name)
	return name != "" && header == name || key != "" && tabular.Key(header) == key
}

// parsePosition returns the column, from 0, of a name such as "#3".
func parsePosition(name string) (column int, ok bool) {
	digits, marked := strings.CutPrefix(name, "#")
	n, err := strconv.Atoi(digits)
	return n - 1, marked && err == nil && n > 0
}
