package mortfile

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// ageRange is one age or a group of them.
type ageRange struct {
	first, last int
	open        bool // it goes on without end, as 110+ does
}

func oneAge(age int) ageRange { return ageRange{first: age, last: age} }

var agePattern = regexp.MustCompile(`(?i)^(?:age\s*|y)?` +
	`(?P<bound><=|≤|<|under|unter|less than|moins d[e']|meno di|menos de|fino a|>=|≥)?\s*` +
	`(?P<first>\d+)(?:[.,]0+)?\s*(?:(?:-|–|to|à|bis(?: unter)?)\s*(?P<last>\d+))?\s*` +
	`(?:years?(?: of age| old)?|yrs?|y|jahre?n?|-jährige|ann[io]|ans?|años?)?\s*` +
	`(?P<open>\+|plus|(?:years )?(?:and|or|&) (?:over|older|above|more|up)|` +
	`(?:und|oder) (?:mehr|älter)|e (?:oltre|più)|(?:et|ou) plus|[yo] más)?\s*` +
	`(?:years?)?\s*(?:\*+|[(\[]\w[)\]])?$`)

// parseAges reads a cell such as 65, 110+, 1-4 or "0 Jahre".
func parseAges(cell string) (ageRange, bool) {
	if cell == "" {
		return ageRange{}, false
	}
	if age, err := strconv.Atoi(cell); err == nil {
		return oneAge(age), true
	}
	age, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	if err == nil && math.Abs(age) < 1e9 && age == math.Floor(age) {
		return oneAge(int(age)), true
	}
	found := agePattern.FindStringSubmatch(cell)
	if found == nil {
		return ageRange{}, false
	}
	bound, first, last, open := strings.ToLower(found[1]), found[2], found[3], found[4]
	a := oneAge(wholeNumber(first))
	a.open = open != "" || bound == ">=" || bound == "≥"
	switch {
	case last != "":
		a.last = wholeNumber(last)
	case bound == "<=" || bound == "≤" || bound == "fino a":
		a.first = 0
	case bound != "" && !a.open: // as in "under 5"
		a.first, a.last = 0, a.first-1
	}
	return a, true
}

// wholeNumber reads digits. Too many give the largest value.
func wholeNumber(digits string) int {
	v, _ := strconv.ParseInt(digits, 10, 32)
	return int(v)
}

func (a ageRange) check(where func() string) error {
	if a.first < 0 || a.last < a.first || a.last > oldestAge {
		return check.OutOfRange(where(), "has the age %d, expected one from 0 to %d, or a rising range of them",
			max(a.first, a.last), oldestAge)
	}
	return nil
}

// isAgeRow reports whether a row has an age in a column. A year alone is a caption.
func isAgeRow(row tabular.Row, column int) bool {
	a, ok := parseAges(row.Cell(column))
	return ok && (a.first <= oldestAge || row.Width() > column+1)
}

func isAge(cell string) bool {
	a, ok := parseAges(cell)
	return ok && a.first >= 0 && a.first <= oldestAge
}

func hasAge(row tabular.Row) bool { return slices.ContainsFunc(row.Cells, isAge) }

var yearPattern = regexp.MustCompile(`^[XxYy]?([12]\d{3})(?:[.,]0+)?$`)

func parseYear(cell string) (int, bool) {
	if year, err := strconv.Atoi(cell); err == nil {
		return year, isYear(year)
	}
	if found := yearPattern.FindStringSubmatch(cell); found != nil {
		return parseYear(found[1])
	}
	return 0, false
}

func isYear(year int) bool { return year >= 1000 && year < 3000 }

// isYearCell reports whether a cell is a year, or a year and those after it, as "2032+".
func isYearCell(cell string) bool {
	_, ok := parseYear(strings.TrimSuffix(cell, "+"))
	return ok
}
