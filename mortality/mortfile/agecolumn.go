package mortfile

import (
	"regexp"
	"slices"

	"github.com/halley/halley/internal/tabular"
)

// ageColumns are the columns of ages under a header. Tables side by side have one each.
type ageColumns struct {
	columns []int
	by      rule // that found them
	// doubt is set if another column could as well hold the ages.
	doubt error
}

// leftOf returns the nearest ages to the left of a column, or else the first.
func (a ageColumns) leftOf(column int) int {
	next, _ := slices.BinarySearch(a.columns, column)
	return a.columns[max(next-1, 0)]
}

// ageSearch looks for the ages under one header.
type ageSearch struct {
	sheet *tabular.Sheet
	// headerRows are the rows of the header to go by, and sample the first rows of values.
	headerRows, sample []tabular.Row
}

// ageRules are tried in order, on the header's own rows and then on those above it.
var ageRules = []struct {
	rule rule
	find func(ageSearch) ageColumns
}{
	{namedAges, ageSearch.findNamed},
	{ageWord, ageSearch.findMentioned},
}

// findAges returns the columns of ages, given the rows that start with the first of values.
// It returns none if no header names them.
func findAges(sheet *tabular.Sheet, h header, values []tabular.Row, opts Options) ageColumns {
	if column, given := opts.agePosition(); given {
		return ageColumns{columns: []int{column}}
	}
	s := ageSearch{sheet: sheet, sample: sampleOf(values)}
	for _, rows := range [][]tabular.Row{h.mainAndLower(), h.upperRows()} {
		s.headerRows = rows
		if opts.AgeColumn != "" {
			if columns := s.columnsHeaded(opts.namesAges); columns != nil {
				return ageColumns{columns: columns}
			}
			continue
		}
		for _, r := range ageRules {
			if found := r.find(s); len(found.columns) > 0 {
				found.by = r.rule
				return found
			}
		}
	}
	return ageColumns{}
}

// sampleOf returns the first rows, up to one without an age anywhere.
func sampleOf(rows []tabular.Row) []tabular.Row {
	rows = rows[:min(len(rows), 500)]
	if end := slices.IndexFunc(rows, func(row tabular.Row) bool { return !hasAge(row) }); end >= 0 {
		return rows[:end]
	}
	return rows
}

// columnsHeaded returns the columns with a header that matches.
func (s ageSearch) columnsHeaded(matches func(cell string) bool) (columns []int) {
	for _, row := range s.headerRows {
		for j, cell := range row.Cells[:min(len(row.Cells), maxColumns)] {
			if cell != "" && matches(cell) {
				columns = append(columns, j)
			}
		}
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

// hasRowNames reports whether the first column is the X under which R saves row names,
// and another is named for the ages.
func (s ageSearch) hasRowNames() bool {
	other := func(j int) bool {
		named := isAgeHeader(s.name(j)) && s.allAges(j)
		return s.name(j) != "X" && (named || s.couldBeAges(j))
	}
	return s.name(0) == "X" && slices.ContainsFunc(s.columnsHeaded(mentionsAge), other)
}

// agesHeaded is like columnsHeaded, but leaves out a column of row names.
func (s ageSearch) agesHeaded(matches func(cell string) bool) []int {
	columns := s.columnsHeaded(matches)
	if s.hasRowNames() {
		return slices.DeleteFunc(columns, func(j int) bool { return j == 0 })
	}
	return columns
}

// findNamed finds headers such as "Age".
func (s ageSearch) findNamed() ageColumns {
	columns := s.agesHeaded(isAgeHeader)
	if slices.Equal(columns, []int{0}) && s.firstMayCountRows() {
		return s.withAnyDoubt(0)
	}
	return ageColumns{columns: columns}
}

// firstMayCountRows reports whether the first column is an x that may number the rows and not be the age.
func (s ageSearch) firstMayCountRows() bool {
	switch s.name(0) {
	case "X":
		return true
	case "x":
		return countsRows(s.sample, 0) && len(s.columnsHeaded(mentionsAge)) > 1
	}
	return false
}

// findMentioned finds headers such as "att_age" or "AgeGrp" above ages.
func (s ageSearch) findMentioned() ageColumns {
	columns := slices.DeleteFunc(s.agesHeaded(mentionsAge), func(j int) bool { return !s.allAges(j) })
	if len(columns) > 1 && slices.ContainsFunc(columns, s.couldBeAges) {
		columns = slices.DeleteFunc(columns, func(j int) bool { return !s.couldBeAges(j) })
	}
	if len(columns) == 0 {
		return ageColumns{}
	}
	found := ageColumns{columns: columns[:1:1]}
	for _, j := range columns[1:] {
		if s.name(j) == s.name(columns[0]) {
			found.columns = append(found.columns, j)
		} else if !s.sameAges(j, columns[0]) {
			found.doubt = s.ambiguity(columns[0], j)
		}
	}
	return found
}

// rowNumber matches the header of a column that only counts rows.
var rowNumber = regexp.MustCompile(`^(no?|nr|num|number|row|rows|rowid|rownumber|line|id|index|idx|i)$`)

// agesInFirstColumn takes the first column where no header names the ages.
func agesInFirstColumn(sheet *tabular.Sheet, h header, values []tabular.Row) ageColumns {
	s := ageSearch{sheet: sheet, headerRows: h.mainAndLower(), sample: sampleOf(values)}
	found := s.withAnyDoubt(0)
	found.by = firstColumn
	if found.doubt == nil && rowNumber.MatchString(tabular.Key(s.name(0))) {
		found.doubt = tabular.Ambiguous(sheet.Where(h.main, 0),
			"has %q, which may count rows; if it holds the ages, set Options.AgeColumn", s.name(0))
	}
	return found
}

// withAnyDoubt returns a column, with a doubt if another could hold the ages.
func (s ageSearch) withAnyDoubt(column int) ageColumns {
	found := ageColumns{columns: []int{column}}
	if len(s.sample) == 0 {
		return found
	}
	for j := range min(s.sample[0].Width(), maxColumns) {
		if j == column || isKnownHeader(s.name(j)) {
			continue
		}
		if s.couldBeAges(j) && !s.sameAges(j, column) {
			found.doubt = s.ambiguity(column, j)
			break
		}
	}
	return found
}

func (s ageSearch) ambiguity(one, other int) error {
	return tabular.Ambiguous(s.sheet.Where(s.sample[0], -1),
		"could have its age in column %d or %d; set Options.AgeColumn to a header, or to a position such as #%d",
		one+1, other+1, other+1)
}

func (s ageSearch) name(column int) string {
	for _, row := range s.headerRows {
		if cell := row.Cell(column); cell != "" {
			return cell
		}
	}
	return ""
}

// allAges reports whether a column starts with an age and has nothing else.
func (s ageSearch) allAges(column int) bool {
	other := func(row tabular.Row) bool { return row.Cell(column) != "" && !isAge(row.Cell(column)) }
	return len(s.sample) > 0 && isAge(s.sample[0].Cell(column)) && !slices.ContainsFunc(s.sample, other)
}

// couldBeAges reports whether a column's values, in order, rise as single or grouped ages do.
func (s ageSearch) couldBeAges(column int) bool {
	if !s.allAges(column) {
		return false
	}
	starts := s.firstAges(column)
	slices.Sort(starts)
	starts = slices.Compact(starts)
	for i := 1; i < len(starts); i++ {
		if !slices.Contains([]int{1, 4, 5, 10}, starts[i]-starts[i-1]) {
			return false
		}
	}
	varied := len(starts) >= min(len(s.sample), 3)
	return varied && starts[len(starts)-1] > 1 // 0 and 1 alone may be a flag
}

func (s ageSearch) sameAges(one, other int) bool {
	return slices.Equal(s.firstAges(one), s.firstAges(other))
}

// firstAges returns the age, or the first of the group, in each of a column's sample rows that has one.
func (s ageSearch) firstAges(column int) (starts []int) {
	for _, row := range s.sample {
		if a, ok := parseAges(row.Cell(column)); ok {
			starts = append(starts, a.first)
		}
	}
	return starts
}

// mayHeadAges reports whether a cell could be the header of the ages.
func (o Options) mayHeadAges(cell string) bool { return mentionsAge(cell) || o.namesAges(cell) }

func noSuchAges(opts Options) error {
	return tabular.Bad("Options.AgeColumn", "%q is not a column of whole ages beside the file's values", opts.AgeColumn)
}

var shorterThanYears = regexp.MustCompile(`\b(months?|mths?|weeks?|days?|monaten?|mois|mesi)\b`)

// checkAgesInYears refuses a column such as "Age (months)".
func checkAgesInYears(sheet *tabular.Sheet, h header, column int) error {
	name := h.name(column)
	words := wordsOf(name)
	if mentionsAge(name) && shorterThanYears.MatchString(words) && !yearsWord.MatchString(words) {
		return tabular.Bad(sheet.Where(h.main, column), "has %.40q, expected ages in years", name)
	}
	return nil
}

var yearsWord = regexp.MustCompile(`\byears?\b`)
