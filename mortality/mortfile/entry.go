package mortfile

import (
	"fmt"
	"slices"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/project"
)

// Kind says what an [Entry] is, and so which of its methods gives it.
type Kind int

// The kinds.
const (
	// Other is not mortality, or is of a shape that the library cannot value on.
	Other Kind = iota
	// Aggregate has a death probability for each age.
	Aggregate
	// Select has them by age at issue and duration.
	Select
	// ImprovementScale has yearly rates of improvement.
	ImprovementScale
)

// builder reads and checks a table's values, and notes the rules that it applies.
type builder[T any] func(*tableLog) (T, error)

// Entry is one table in a file. Its values are checked when it is taken.
type Entry struct {
	// Name tells it from the file's other tables.
	Name        string
	Description string
	Kind        Kind
	// Content is what the file calls it, such as "Annuitant Mortality" or
	// "Claim Termination". It is empty if the file does not say.
	Content string

	// Only the builder for the entry's Kind is set.
	buildTable  builder[*mortality.Table]
	buildSelect builder[*mortality.SelectTable]
	buildScale  builder[project.Improvement]
	cells       []Cell

	// byYear holds this table with those of the file's other years.
	byYear *yearTables
	// durations are parts of a select table, such as its ultimate rates, which can be picked by name.
	durations []Entry
	// aliases are words besides the name that pick it.
	aliases string
	// secondary says that it is listed last, and picked only if no life table fits as well.
	secondary bool
	// describe notes where the table lies. alone says that the file's other tables are not taken.
	describe func(r *tableLog, alone bool)
}

// Cell is one value of a table of the Society of Actuaries, with its place on
// each of the table's axes. Column is 0 if there is only one.
type Cell struct {
	Row, Column int
	Value       float64
}

// Cells returns the values of a table of the Society of Actuaries as they stand
// in the file, whatever its kind. For other files it is nil.
func (e Entry) Cells() []Cell { return slices.Clone(e.cells) }

// Table returns an aggregate table.
func (e Entry) Table() (*mortality.Table, error) { return runBuilder(e, e.buildTable, "a life table") }

// Select returns a select and ultimate table.
func (e Entry) Select() (*mortality.SelectTable, error) {
	return runBuilder(e, e.buildSelect, "a select table")
}

// Improvement returns an improvement scale.
func (e Entry) Improvement() (project.Improvement, error) {
	return runBuilder(e, e.buildScale, "an improvement scale")
}

// Surface returns all the years of a table by age and year, of which the entry is
// one. See [ReadSurface].
func (e Entry) Surface() (*mortality.Surface, error) {
	var build builder[*mortality.Surface]
	if e.byYear.hasSeveral() {
		build = e.byYear.surface
	}
	return runBuilder(e, build, "a table by age and year")
}

// At returns the table for a life that enters at some age: a select table
// entered then, or an aggregate table as it is.
func (e Entry) At(issueAge int) (*mortality.Table, error) {
	if e.buildSelect == nil {
		return e.Table()
	}
	s, err := e.Select()
	if err != nil {
		return nil, err
	}
	return s.At(issueAge)
}

// runBuilder builds an entry's table, or says what the entry is if it has no such builder.
func runBuilder[T any](e Entry, build builder[T], wanted string) (result T, err error) {
	if build == nil {
		return result, tabular.Bad(fmt.Sprintf("table %q", e.Name), "is not %s, but %s", wanted, e.whatItIs())
	}
	result, err = build(new(tableLog))
	return result, inTable(e.Name, err)
}

// inTable names the table in an error, if it has a name.
func inTable(name string, err error) error {
	if err == nil || name == "" {
		return err
	}
	return fmt.Errorf("table %.120q: %w", name, err)
}

func (e Entry) whatItIs() string {
	switch e.Kind {
	case Aggregate:
		return "an aggregate table; use Entry.Table"
	case Select:
		return "a select table; use Read, and then Entry.At or Entry.Select"
	case ImprovementScale:
		return "an improvement scale (a projection scale); use Entry.Improvement"
	}
	other := fmt.Sprintf("a table of %q that cannot be used as mortality by age", e.Content)
	if e.cells != nil {
		other += "; Entry.Cells has its values"
	}
	return other
}

// addTo adds the entry's log to a report. The values decide some rules, so it
// builds the table; a fault in them is an error only when the table is taken.
func (e Entry) addTo(report *halley.Report, alone bool) {
	if report == nil {
		return
	}
	log := new(tableLog)
	e.describe(log, alone)
	switch e.Kind {
	case Aggregate:
		_, _ = e.buildTable(log)
	case Select:
		_, _ = e.buildSelect(log)
	case ImprovementScale:
		_, _ = e.buildScale(log)
	case Other:
	}
	log.AddTo(report)
}
