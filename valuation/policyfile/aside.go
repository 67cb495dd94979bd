package policyfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

const digits = "0123456789"

// isAside reports whether a row is a comment or the header again.
func (l *layout) isAside(row tabular.Row) bool {
	first, anchor := row.Cells[0], l.columns[l.purpose.anchor]
	if first == "" || first[0] >= '0' && first[0] <= '9' {
		return false
	}
	comment := first[0] == '#' && row.IsNote(anchor) && !tabular.LooksNumeric(row.Cell(anchor))
	return comment || slices.Equal(row.Cells, l.header.Cells)
}

var (
	nameHeader = regexp.MustCompile(`name|holder|client|^insured$`)
	aName      = regexp.MustCompile(`^\p{Lu}\S*( \p{Lu}\S*){1,3}$`)
)

// isNote reports whether a row is prose: a phrase in the first cell, and no numbers.
func (l *layout) isNote(row tabular.Row) bool {
	first, aligned := row.Cells[0], l.sheet.Aligned()
	if !strings.ContainsAny(first, " :*") && !aligned || tabular.LooksNumeric(first) {
		return false
	}
	labelled := strings.Contains(first+" ", ": ") || strings.HasPrefix(first, "*") // as in "Source: an office, 2021"
	if !labelled && l.startsLikePolicy(row) {
		return false
	}
	short := row.Width() < l.header.Width() || l.header.Width() <= 2 || aligned
	return row.IsNote(l.numeric...) && !tabular.Missing(first) && short || row.Width() <= 2 && labelled
}

// startsLikePolicy reports whether a row is a policy, if perhaps a faulty one, though its first
// cell has spaces.
func (l *layout) startsLikePolicy(row tabular.Row) bool {
	first, amount := row.Cells[0], row.Cell(l.columns[l.purpose.anchor])
	isCode := strings.Count(first, " ") < 2 && strings.ContainsAny(first, digits)
	if !l.sheet.Aligned() && row.Width() > 1 && (strings.ContainsAny(amount, digits) || amount != "" && isCode) {
		return true
	}
	underNames := nameHeader.MatchString(tabular.Key(l.header.Cells[0]))
	return len(row.Cells) >= len(l.header.Cells) && underNames && aName.MatchString(first)
}
