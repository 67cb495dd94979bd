package policyfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// aside reports whether a row is a comment or the header again.
func (l *layout) aside(row tabular.Row) bool {
	first := row.Cells[0]
	if first == "" || first[0] >= '0' && first[0] <= '9' {
		return false
	}
	return first[0] == '#' && row.IsNote(l.columns[Amount]) && !tabular.LooksNumeric(row.Cell(l.columns[Amount])) || slices.Equal(row.Cells, l.header.Cells)
}

var (
	nameHeader = regexp.MustCompile(`name|holder|client|^insured$`)
	aName      = regexp.MustCompile(`^\p{Lu}\S*( \p{Lu}\S*){1,3}$`)
)

// isNote reports whether a row is prose: a phrase in the first cell, and no numbers.
func (l *layout) isNote(row tabular.Row) bool {
	first := row.Cells[0]
	if !strings.ContainsAny(first, " :*") && !l.sheet.Aligned() || tabular.LooksNumeric(first) {
		return false
	}
	labelled := strings.Contains(first+" ", ": ") || first != "" && first[0] == '*' // as in "Source: an office, 2021"
	amount, digits := row.Cell(l.columns[Amount]), "0123456789"
	if !labelled && !l.sheet.Aligned() && row.Width() > 1 && (strings.ContainsAny(amount, digits) || amount != "" && strings.Count(first, " ") < 2 && strings.ContainsAny(first, digits)) {
		return false // a policy, if a faulty one
	}
	if !labelled && len(row.Cells) >= len(l.header.Cells) && aName.MatchString(first) && nameHeader.MatchString(tabular.Key(l.header.Cells[0])) {
		return false
	}
	return row.IsNote(l.numeric...) && !tabular.Missing(first) && (row.Width() < l.header.Width() || l.header.Width() <= 2 || l.sheet.Aligned()) ||
		row.Width() <= 2 && labelled
}
