package mortfile

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// matrix holds values by age and by duration or year, with NaN in the empty cells.
type matrix struct {
	// rows has one for each age from 0, and each ends at its last value.
	rows     [][]float64
	firstAge int
	columns  int
}

// set fills one cell, which must be empty. where names it for an error.
func (m *matrix) set(age, column int, value float64, where func() string) error {
	if err := oneAge(age).check(where); err != nil {
		return err
	}
	if column < 0 || column >= maxColumns {
		return check.OutOfRange(where(), "has a value at age %d in a column far outside the others", age)
	}
	if !math.IsNaN(m.at(age, column)) {
		return tabular.Bad(where(), "repeats the age %d in column %d", age, column+1)
	}
	if len(m.rows) == 0 || age < m.firstAge {
		m.firstAge = age
	}
	for len(m.rows) <= age {
		m.rows = append(m.rows, nil)
	}
	for len(m.rows[age]) <= column {
		m.rows[age] = append(m.rows[age], math.NaN())
	}
	m.rows[age][column] = value
	m.columns = max(m.columns, column+1)
	return nil
}

func (m *matrix) at(age, column int) float64 {
	if age < 0 || age >= len(m.rows) || column >= len(m.rows[age]) {
		return math.NaN()
	}
	return m.rows[age][column]
}

// extent returns the first and the last age with a value in a column, or -1.
func (m *matrix) extent(column int) (first, last int) {
	first, last = -1, -1
	for age := range m.rows {
		if math.IsNaN(m.at(age, column)) {
			continue
		}
		if first < 0 {
			first = age
		}
		last = age
	}
	return first, last
}
