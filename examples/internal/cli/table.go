package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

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

// Choice defines a flag that takes one of some words.
func Choice[T any](c *Command, into *T, name, usage string, words map[string]T) {
	c.Func(name, usage, func(text string) error {
		value, known := words[strings.ToLower(text)]
		if !known {
			return errors.New("must be " + strings.ReplaceAll(usage, "`", ""))
		}
		*into = value
		return nil
	})
}

// fileFlags defines the flags that every file may need.
func (c *Command) fileFlags() {
	c.StringVar(&c.pick, "pick", "", "`words` that choose among several tables or sheets in a file")
	Choice(c, &c.unit, "per", "`1`, 100, 1000, 10000, 100000 or 1000000: what a file's death rates are per", map[string]halley.Unit{
		"1": halley.Fraction, "100": halley.Percent, "1000": halley.PerMille, "10000": halley.BasisPoints, "100000": halley.PerHundredThousand, "1000000": halley.PerMillion,
	})
	Choice(c, &c.Decimal, "decimal", "`point` or comma, where a file's numbers are ambiguous", map[string]halley.Decimal{"point": halley.DecimalPoint, "comma": halley.DecimalComma})
}

// TableFlags defines the flags that pick a life table, and returns the function
// that loads it after Parse for a life that enters at some age.
func (c *Command) TableFlags() func(age float64) (Table, error) {
	var opts mortfile.Options
	path := c.String("table", "", "life table `file` (default: a projection for Italians born in 1955)")
	closed := c.Bool("close", false, "close an open table: everyone left dies in the year after its last age")
	c.BoolVar(&opts.Abridged, "abridged", false, "the table's ages start groups")
	Choice(c, &opts.Measure, "measure", "`qx`, lx or mx, if the table's header does not say", map[string]mortfile.Measure{"qx": mortfile.Probabilities, "lx": mortfile.Survivors, "mx": mortfile.CentralRates})
	c.fileFlags()
	return func(age float64) (Table, error) {
		if *path == "" && c.pick != "" {
			return Table{}, errors.New("-pick needs -table")
		} else if *path == "" {
			table, err := published.ItalyCohort(1955)
			return Table{table, "the built-in projection for Italians born in 1955"}, err
		}
		if !(age >= 0 && age < 1000) {
			return Table{}, fmt.Errorf("the age %v is outside any table", age)
		}
		opts.Pick, opts.Unit, opts.Decimal = c.pick, c.unit, c.Decimal
		return Read(*path, func(r io.Reader) (Table, error) {
			entry, err := mortfile.Read(r, opts)
			if err != nil {
				return Table{}, err
			}
			table, err := entry.At(int(age))
			if *closed {
				return Table{mortality.Close(table), cmp.Or(entry.Name, *path)}, err
			}
			return Table{table, cmp.Or(entry.Name, *path)}, err
		})
	}
}
