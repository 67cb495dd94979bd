package policyfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

const digits = "0123456789"

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// isCommentOrHeader reports whether a row is a comment or a repeat of the header.
func (l *layout) isCommentOrHeader(row tabular.Row) bool {
	first, anchor := row.Cells[0], l.columns[l.purpose.anchor]
	if first == "" || isDigit(first[0]) {
		return false
	}
	comment := first[0] == '#' && row.IsNote(anchor) && !tabular.LooksNumeric(row.Cell(anchor))
	return comment || slices.Equal(row.Cells, l.header.Cells)
}

var (
	nameHeader = regexp.MustCompile(`name|holder|client|^insured$`)
	// personName matches two to four words that start with capitals.
	personName = regexp.MustCompile(`^\p{Lu}\S*( \p{Lu}\S*){1,3}$`)
)

// isNote reports whether a row is prose: a phrase in the first cell, and no numbers.
func (l *layout) isNote(row tabular.Row) bool {
	first := row.Cells[0]
	mayBePhrase := strings.ContainsAny(first, " :*") || l.sheet.SpaceSeparated()
	if !mayBePhrase || tabular.LooksNumeric(first) {
		return false
	}
	labelled := strings.Contains(first+" ", ": ") || strings.HasPrefix(first, "*") // as in "Source: an office, 2021"
	if !labelled && l.startsLikePolicy(row) {
		return false
	}
	if labelled && row.Width() <= 2 {
		return true
	}
	short := row.Width() < l.header.Width() || l.header.Width() <= 2 || l.sheet.SpaceSeparated()
	return short && row.IsNote(l.numericColumns...) && !tabular.IsMissing(first)
}

// startsLikePolicy reports whether a row is a policy, if perhaps a faulty one, though its first
// cell has spaces.
func (l *layout) startsLikePolicy(row tabular.Row) bool {
	first, amount := row.Cells[0], row.Cell(l.columns[l.purpose.anchor])
	isCode := strings.Count(first, " ") < 2 && strings.ContainsAny(first, digits)
	hasAmount := strings.ContainsAny(amount, digits) || amount != "" && isCode
	if hasAmount && row.Width() > 1 && !l.sheet.SpaceSeparated() {
		return true
	}
	underNames := nameHeader.MatchString(tabular.Key(l.header.Cells[0]))
	return len(row.Cells) >= len(l.header.Cells) && underNames && personName.MatchString(first)
}
