package policyfile

import (
	"math"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

var (
	totalWords   = []string{"total", "totals", "subtotal", "sum", "summe", "gesamt", "insgesamt", "zwischensumme", "totale", "somme", "suma", "totaal"}
	summaryWords = []string{"grandtotal", "average", "mean", "median", "minimum", "maximum", "count"}
)

// aside reports whether a row is a comment, a summary or the header again.
func (l *layout) aside(row tabular.Row) bool {
	first := row.Cells[0]
	if first == "" || first[0] >= '0' && first[0] <= '9' {
		return false
	}
	if !strings.ContainsAny(first, "0123456789") {
		if word := strings.ToLower(strings.ReplaceAll(strings.TrimSuffix(first, ":"), " ", "")); slices.Contains(totalWords, word) || slices.Contains(summaryWords, word) {
			return true
		}
	}
	return first[0] == '#' && row.IsNote(l.columns[Amount]) && !tabular.LooksNumeric(row.Cell(l.columns[Amount])) || slices.Equal(row.Cells, l.header.Cells)
}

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
	return row.IsNote(l.numeric...) && !tabular.Missing(first) && (row.Width() < l.header.Width() || l.header.Width() <= 2 || l.sheet.Aligned()) ||
		row.Width() <= 2 && labelled
}

// adding keeps the sum of the amounts so far, to know a row of totals by it.
type adding struct {
	sum  float64
	rows int
}

// isTotal reports whether a row holds the sum of those above it, and is no policy.
func (a *adding) isTotal(l *layout, row tabular.Row) (bool, error) {
	amount, _ := l.sheet.Number(row, l.columns[Amount], "amount") // a fault is reported with the row
	if a.rows < 2 || !(amount > 0) || math.Abs(amount-a.sum) > 1e-9*a.sum {
		a.sum, a.rows = a.sum+amount, a.rows+1
		return false, nil
	}
	for j, cell := range row.Cells {
		if words := tabular.Words(cell); j != l.columns[Amount] && len(words) > 0 && (words[0] == "grand" || slices.Contains(totalWords, words[0])) {
			return true, nil
		}
	}
	for _, field := range [...]Field{ID, Age, AttainedAge} {
		if l.columns[field] >= 0 && row.Cell(l.columns[field]) == "" {
			return true, nil
		}
	}
	// Among a few rows it can be chance.
	if a.rows >= 8 {
		return false, tabular.Ambiguous(l.sheet.Where(row, -1), "has the sum of all amounts above it; label it Total or, if it is a policy, move it up")
	}
	a.sum, a.rows = a.sum+amount, a.rows+1
	return false, nil
}
