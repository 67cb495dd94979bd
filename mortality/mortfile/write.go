package mortfile

import (
	"io"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/csvout"
	"github.com/halley/halley/mortality"
)

// WriteTable writes the CSV columns age, qx and lx, out of 100,000. [ReadTable]
// reads the same probabilities back.
func WriteTable(w io.Writer, table *mortality.Table) error {
	if err := table.Validate(); err != nil {
		return err
	}
	return csvout.Write(w, []string{"age", "qx", "lx"}, func(row func(...string)) error {
		ages := table.Span()
		for age := ages.First; age <= ages.Last; age++ {
			survivors := 1e5 * table.Survival(float64(ages.First), float64(age-ages.First))
			row(csvout.Numbers(float64(age), table.Q(age), survivors)...)
		}
		return nil
	})
}

// WriteLifeTable writes the CSV columns age, qx, lx, dx, Lx, Tx and ex.
func WriteLifeTable(w io.Writer, table mortality.LifeTable) error {
	if len(table.Rows) == 0 {
		return check.Unbuilt("mortality.LifeTable", "NewLifeTable or LifeTableOf")
	}
	return csvout.Write(w, []string{"age", "qx", "lx", "dx", "Lx", "Tx", "ex"}, func(row func(...string)) error {
		for _, r := range table.Rows {
			row(csvout.Numbers(float64(r.Age), r.Q, r.Survivors, r.Deaths, r.Lived, r.Remaining, r.Expectancy)...)
		}
		return nil
	})
}
