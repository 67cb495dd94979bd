package cli

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/published"
)

// Table is a life table with a name to print.
type Table struct {
	mortality.Model
	Name string
}

// TableFlags defines the flags that pick a life table, and returns the function
// that loads it after Parse for a life of some age.
func (c *Command) TableFlags() func(age float64) (Table, error) {
	path := c.String("table", "", "life table `file` (default: a projection for Italians born in 1955)")
	closed := c.Bool("close", false, "close an open table: everyone left dies in the year after its last age")
	return func(float64) (Table, error) {
		if *path == "" {
			table, err := published.ItalyCohort(1955)
			return Table{table, "the built-in projection for Italians born in 1955"}, err
		}
		table, err := Read(*path, readTable)
		if *closed {
			return Table{mortality.Close(table), *path}, err
		}
		return Table{table, *path}, err
	}
}

func readTable(r io.Reader) (*mortality.Table, error) {
	rows, err := csv.NewReader(r).ReadAll()
	if err != nil || len(rows) < 2 || len(rows[0]) != 2 {
		return nil, errors.Join(errors.New("expected the columns age,lx or age,qx"), err)
	}
	first, _ := strconv.Atoi(rows[1][0])
	var values []float64
	for i, row := range rows[1:] {
		v, err := strconv.ParseFloat(row[1], 64)
		if err != nil || row[0] != strconv.Itoa(first+i) {
			return nil, fmt.Errorf("line %d: expected age %d and a number", i+2, first+i)
		}
		values = append(values, v)
	}
	if rows[0][1] == "lx" {
		return mortality.NewTableFromSurvivors(first, values)
	}
	return mortality.NewTable(first, values)
}
