package mortfile

import "github.com/halley/halley/internal/check"

// The limits, which docs/files.md states.
const (
	oldestAge      = 200
	maxTables      = 100_000
	maxColumns     = 1000
	maxHeaderLines = 50
	// maxValues bounds one file of the Society of Actuaries.
	maxValues = 1_000_000
	// maxRecords is one for each age, year and sex of a population.
	maxRecords = (oldestAge + 1) * 2000 * int(Total+1)
	// maxNameBytes bounds all names together, since each may repeat one long caption.
	maxNameBytes = 32 << 20
)

// tableBudget counts the tables of a file as they are found.
type tableBudget struct{ tables, nameBytes int }

// count counts one more table with its name, and fails beyond the limits.
func (b *tableBudget) count(name string) error {
	b.tables++
	b.nameBytes += len(name)
	if b.tables > maxTables {
		return tooManyTables()
	}
	if b.nameBytes > maxNameBytes {
		return check.TooLarge("file", "has more than the limit of %d MB in the names of its tables", maxNameBytes>>20)
	}
	return nil
}

func tooManyTables() error { return check.TooLarge("file", "holds more than %d tables", maxTables) }

func tooManyColumns(where string) error {
	return check.TooLarge(where, "has more than the limit of %d columns for a life table", maxColumns)
}
