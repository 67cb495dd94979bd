// Package mortfile reads and writes mortality files.
//
// Start with [ReadTable] for a life table, or [ReadHMD] for a population's
// deaths and exposures; [ReadData] takes other layouts of those. [List] shows all
// the tables in a file, and also gives select tables and improvement scales.
//
// The format, encoding, separator and number style are found from the file.
// Where it is ambiguous, the error names the field of [Options] that settles it.
// docs/files.md lists the formats and limits.
package mortfile

import (
	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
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
}

func (o Options) validate() error {
	return check.First(check.Choice("Options.Sex", o.Sex, Total), check.Choice("Options.Measure", o.Measure, CentralRates), check.Choice("Options.Unit", o.Unit, halley.PerMillion))
}
