package mortfile

import "github.com/halley/halley/internal/check"

// The limits, which docs/files.md states.
const (
	oldestAge       = 200
	mostTables      = 100_000
	mostColumns     = 1000
	mostHeaderLines = 50
	// mostValues bounds one file of the Society of Actuaries.
	mostValues = 1_000_000
	// mostRecords is one for each age, year and sex of a population.
	mostRecords = (oldestAge + 1) * 2000 * int(Total+1)
	// mostNameBytes bounds all names together, since each may repeat one long caption.
	mostNameBytes = 32 << 20
)

// budget counts the tables of a file as they are found.
type budget struct{ tables, nameBytes int }

// spend counts one more table with its name.
func (b *budget) spend(name string) error {
	b.tables++
	b.nameBytes += len(name)
	if b.tables > mostTables {
		return tooManyTables()
	}
	if b.nameBytes > mostNameBytes {
		return check.TooLarge("file", "has more than the limit of %d MB in the names of its tables", mostNameBytes>>20)
	}
	return nil
}

func tooManyTables() error { return check.TooLarge("file", "holds more than %d tables", mostTables) }

func tooManyColumns(where string) error {
	return check.TooLarge(where, "has more than the limit of %d columns for a life table", mostColumns)
}
