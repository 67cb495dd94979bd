package mortfile

import (
	"strconv"
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
)

// Sex picks a column, or rows, of a file.
type Sex int

// The sexes. The zero value picks none.
const (
	Female Sex = iota + 1
	Male
	// Total is both together. If a file has only the two, they are added.
	Total
)

// String returns the name in lower case.
func (s Sex) String() string {
	return map[Sex]string{Female: "female", Male: "male", Total: "total"}[s]
}

// Measure says what a column of a life table holds.
type Measure int

// The measures. The zero value goes by the header.
const (
	// Probabilities are q_x.
	Probabilities Measure = iota + 1
	// Survivors are l_x.
	Survivors
	// CentralRates are m_x.
	CentralRates
)

func (m Measure) name() string {
	return [...]string{"values", "death probabilities", "survivors", "central death rates"}[m]
}

// SelectLayout says which age labels the rows of a select table.
type SelectLayout int

// The layouts of a select table. The zero value goes by the file.
const (
	// ByIssueAge has one life in each row: q_[x], q_[x]+1, q_[x]+2.
	ByIssueAge SelectLayout = iota + 1
	// ByAttainedAge has one age in each row: q_[x], q_[x-1]+1, q_[x-2]+2. A life
	// runs down a diagonal.
	ByAttainedAge
)

// GridLayout says what the years are in a table by age and year.
type GridLayout int

// The layouts of a table by age and year. The zero value goes by the file.
const (
	// ByCalendarYear has a period table for each year.
	ByCalendarYear GridLayout = iota + 1
	// ByBirthYear has a table for each generation.
	ByBirthYear
)

// Options settles what a file leaves open. The zero value suits most files.
type Options struct {
	// Pick chooses among several tables or sheets, by words of the name, such
	// as "2018-2020 female", or by position, as "#2".
	Pick string
	// Sex chooses among the sexes of a file. For a table it adds to Pick.
	Sex Sex
	// Measure says what a life table's columns hold, if its header does not.
	// If it has several measures, this picks one.
	Measure Measure
	// Abridged says that ages which skip years start groups, each with the
	// probability of dying in the whole group. By default they are an error,
	// unless the file says so itself.
	Abridged bool
	// Unit is that of the death rates. If the file states none, they are fractions.
	Unit halley.Unit
	// Decimal is found from the file by default.
	Decimal halley.Decimal

	// AgeColumn is the header of the column of ages, or its position, as "#2".
	AgeColumn string
	// HeaderLines is the first and the last line of the header, counted from 1. One
	// table's rows follow it. By default every header is found.
	HeaderLines mortality.Span
	// SelectLayout is that of a select table. It also says that columns headed
	// 0, 1, 2 and so on are durations.
	SelectLayout SelectLayout
	// GridLayout is that of a table read as a surface.
	GridLayout GridLayout
	// PeriodsPerYear is 12 if a life table's rates are for a month, 4 for a quarter and
	// so on. At 1 they are for a year, even beside a group of ages. By default it
	// goes by the file. Rates are always returned as yearly ones.
	PeriodsPerYear int

	// Report, if set, gets a reading for each table or file that is taken.
	Report *halley.Report
}

func (o Options) validate() error {
	return check.First(
		check.Choice("Options.Sex", o.Sex, Total),
		check.Choice("Options.Measure", o.Measure, CentralRates),
		check.Choice("Options.Unit", o.Unit, halley.PerMillion),
		check.Choice("Options.SelectLayout", o.SelectLayout, ByAttainedAge),
		check.Choice("Options.GridLayout", o.GridLayout, ByBirthYear),
		check.Count("Options.PeriodsPerYear", o.PeriodsPerYear, 0, 366),
		o.validateHeaderLines(),
		o.validateAgeColumn(),
	)
}

func (o Options) statesHeader() bool { return o.HeaderLines != mortality.Span{} }

func (o Options) validateHeaderLines() error {
	lines := o.HeaderLines
	if o.statesHeader() && (lines.First < 1 || lines.Last < lines.First || lines.Last-lines.First >= maxHeaderLines) {
		return check.Invalid("Options.HeaderLines", "is %d to %d, must be a range of up to %d lines, counted from 1",
			lines.First, lines.Last, maxHeaderLines)
	}
	return nil
}

func (o Options) validateAgeColumn() error {
	column, given := o.agePosition()
	if given && (column < 0 || column >= maxColumns) {
		return check.Invalid("Options.AgeColumn", "is %q, must be a header or from #1 to #%d", o.AgeColumn, maxColumns)
	}
	return nil
}

// agePosition returns the column of ages, counted from 0, if AgeColumn is a position.
func (o Options) agePosition() (column int, given bool) {
	digits, marked := strings.CutPrefix(strings.TrimSpace(o.AgeColumn), "#")
	if !marked {
		return 0, false
	}
	position, err := strconv.Atoi(digits)
	if err != nil {
		return 0, false
	}
	return position - 1, true
}

// namesAges reports whether a cell is the header that AgeColumn gives.
func (o Options) namesAges(cell string) bool {
	if o.AgeColumn == "" || cell == "" {
		return false
	}
	key := tabular.Key(o.AgeColumn)
	return cell == o.AgeColumn || key != "" && key == tabular.Key(cell)
}
