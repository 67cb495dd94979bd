package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/halley/halley"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/mortfile"
	"github.com/halley/halley/mortality/published"
)

// Table is a life table with a name to print.
type Table struct {
	mortality.Model
	Name string
}

// fileFlags defines the flags that every mortality file may need.
func (c *Command) fileFlags() {
	c.StringVar(&c.file.Pick, "pick", "", "`words` that choose among several tables or sheets in a file")
	Choice(c, &c.file.Unit, "per", "`1`, 100, 1000, 10000, 100000 or 1000000: what a file's death rates are per",
		map[string]halley.Unit{
			"1": halley.Fraction, "100": halley.Percent, "1000": halley.PerMille, "10000": halley.BasisPoints,
			"100000": halley.PerHundredThousand, "1000000": halley.PerMillion,
		})
	Choice(c, &c.Decimal, "decimal", "`point` or comma, where a file's numbers are ambiguous",
		map[string]halley.Decimal{"point": halley.DecimalPoint, "comma": halley.DecimalComma})
	c.StringVar(&c.file.AgeColumn, "age-column", "", "`header` of a file's column of ages, or its position, as #2")
	c.Func("header-lines", "`range` of lines that a file's header takes, as 3-4", func(text string) (err error) {
		c.file.HeaderLines, err = parseSpan("it", text)
		return err
	})
}

// fileOptions returns the options that the flags give, with the command's report.
func (c *Command) fileOptions() mortfile.Options {
	opts := c.file
	opts.Decimal, opts.Report = c.Decimal, &c.Report
	return opts
}

// TableFlags defines the flags that pick a life table, and returns the function
// that loads it after Parse for a life that enters at some age.
func (c *Command) TableFlags() func(age float64) (Table, error) {
	path := c.String("table", "", "life table `file` (default: a projection for Italians born in 1955)")
	closed := c.Bool("close", false, "close an open table: everyone left dies in the year after its last age")
	born := c.Int("born", 0, "`year` of birth, to follow through a table by age and year")
	c.layoutFlags()
	c.fileFlags()
	return func(age float64) (Table, error) {
		if *path == "" {
			return c.builtInTable()
		}
		if !(age >= 0 && age < 1000) {
			return Table{}, fmt.Errorf("the age %v is outside any table", age)
		}
		if c.Given("grid") && !c.Given("born") {
			return Table{}, errors.New("-grid needs -born")
		}
		table, err := Read(*path, func(r io.Reader) (Table, error) {
			if c.Given("born") {
				return c.readCohort(r, *path, *born)
			}
			return c.readTable(r, *path, int(age))
		})
		if err == nil && *closed {
			table.Model = mortality.Close(table.Model)
		}
		return table, err
	}
}

// layoutFlags defines the flags that say what a life table's file leaves open.
func (c *Command) layoutFlags() {
	c.BoolVar(&c.file.Abridged, "abridged", false, "the table's ages start groups")
	c.IntVar(&c.file.PeriodsPerYear, "periods-per-year", 0, "12 if the table's rates are monthly, 1 if yearly")
	Choice(c, &c.file.Measure, "measure", "`qx`, lx or mx, if the table's header does not say",
		map[string]mortfile.Measure{
			"qx": mortfile.Probabilities, "lx": mortfile.Survivors, "mx": mortfile.CentralRates,
		})
	Choice(c, &c.file.SelectLayout, "select", "`issue-age` or attained-age: what labels a select table's rows",
		map[string]mortfile.SelectLayout{"issue-age": mortfile.ByIssueAge, "attained-age": mortfile.ByAttainedAge})
	Choice(c, &c.file.GridLayout, "grid", "`calendar-year` or birth-year: what a table's years are",
		map[string]mortfile.GridLayout{"calendar-year": mortfile.ByCalendarYear, "birth-year": mortfile.ByBirthYear})
}

func (c *Command) builtInTable() (Table, error) {
	for _, name := range []string{"pick", "born", "grid", "select", "age-column", "header-lines", "periods-per-year"} {
		if c.Given(name) && (name != "pick" || c.file.Pick != "") {
			return Table{}, fmt.Errorf("-%s needs -table", name)
		}
	}
	table, err := published.ItalyCohort(1955)
	return Table{table, "the built-in projection for Italians born in 1955"}, err
}

func (c *Command) readTable(r io.Reader, path string, age int) (Table, error) {
	entry, err := mortfile.Read(r, c.fileOptions())
	if err != nil {
		return Table{}, err
	}
	table, err := entry.At(age)
	return Table{table, cmp.Or(entry.Name, path)}, err
}

func (c *Command) readCohort(r io.Reader, path string, born int) (Table, error) {
	surface, err := mortfile.ReadSurface(r, c.fileOptions())
	if err != nil {
		return Table{}, err
	}
	table, err := surface.Cohort(born)
	return Table{table, fmt.Sprintf("%s for those born in %d", path, born)}, err
}
