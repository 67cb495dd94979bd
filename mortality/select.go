package mortality

import (
	"fmt"
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
)

// SelectTable holds death probabilities by age at issue and years since, until
// they join an ultimate table (Pitacco, Survival models in actuarial
// mathematics, 3.11).
type SelectTable struct {
	first    int
	rows     [][]float64
	ultimate *Table
}

// NewSelectTable returns the table whose row i holds q_[x], q_[x]+1 and so on
// for the issue age x = firstAge + i. Rows may differ in length, or be empty.
// NaN marks an empty cell, at either end of a row. ultimate, by attained age,
// may be nil.
func NewSelectTable(firstAge int, q [][]float64, ultimate *Table) (*SelectTable, error) {
	if err := check.First(
		check.Count("firstAge", firstAge, 0, maxAge),
		check.Count("q: number of issue ages", len(q), 1, maxAge),
	); err != nil {
		return nil, err
	}
	if ultimate != nil && ultimate.empty() {
		return nil, ultimate.Validate()
	}
	s := &SelectTable{first: firstAge, ultimate: ultimate}
	for i, row := range q {
		for len(row) > 0 && math.IsNaN(row[len(row)-1]) {
			row = row[:len(row)-1]
		}
		skipped := leadingGaps(row)
		name := fmt.Sprintf("q of issue age %d,", firstAge+i)
		if err := checkColumn(name, min(firstAge+i+skipped, maxAge), row[skipped:], 0, check.Probability); err != nil {
			return nil, err
		}
		s.rows = append(s.rows, slices.Clone(row))
	}
	return s, nil
}

// leadingGaps returns the number of empty cells before a row's first value.
func leadingGaps(row []float64) int {
	return max(slices.IndexFunc(row, func(q float64) bool { return !math.IsNaN(q) }), 0)
}

// Validate requires a table made by [NewSelectTable] or a reader.
func (s *SelectTable) Validate() error {
	if s == nil || len(s.rows) == 0 {
		return check.Unbuilt("mortality.SelectTable", "NewSelectTable or package mortfile")
	}
	return nil
}

// IssueAges returns the ages at which lives can be selected.
func (s *SelectTable) IssueAges() Span {
	if s.Validate() != nil {
		return Span{0, -1}
	}
	return Span{s.first, s.first + len(s.rows) - 1}
}

// Ultimate returns the ultimate table, or nil.
func (s *SelectTable) Ultimate() *Table {
	if s == nil {
		return nil
	}
	return s.ultimate
}

// At returns the table, by attained age, of lives selected at issueAge: their
// select rates, and then the ultimate ones. It has the ultimate table's assumption
// for fractional ages.
func (s *SelectTable) At(issueAge int) (*Table, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if !s.IssueAges().Contains(issueAge) || len(s.rows[issueAge-s.first]) == 0 {
		return nil, check.OutOfRange("issueAge",
			"%d has no select rates; the table has issue ages within %v", issueAge, s.IssueAges())
	}
	row := s.rows[issueAge-s.first]
	skipped := leadingGaps(row)
	var later []float64
	if next := issueAge + len(row); s.ultimate.Span().Contains(next) {
		later = s.ultimate.q[next-s.ultimate.first:]
	}
	q := slices.Concat(row[skipped:], later)
	return buildTable(issueAge+skipped, q, fractionalOf(s.ultimate)), nil
}
