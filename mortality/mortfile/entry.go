package mortfile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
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

// Entry is one table in a file. Its values are checked when it is taken.
type Entry struct {
	// Name tells it from the file's other tables.
	Name        string
	Description string
	Kind        Kind
	// Content is what the file calls it, such as "Annuitant Mortality" or
	// "Claim Termination". It is empty if the file does not say.
	Content string

	table func() (*mortality.Table, error)
	sel   func() (*mortality.SelectTable, error)
	scale func() (project.Improvement, error)
	cells []Cell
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

func take[T any](e Entry, build func() (T, error), wanted string) (result T, err error) {
	if build == nil {
		is := map[Kind]string{
			Other: fmt.Sprintf("a table of %q that cannot be used as mortality by age; Entry.Cells has its values", e.Content), Aggregate: "an aggregate table; use Entry.Table",
			Select: "a select table; use Entry.At or Entry.Select", ImprovementScale: "an improvement scale (a projection scale); use Entry.Improvement",
		}[e.Kind]
		return result, tabular.Bad(fmt.Sprintf("table %q", e.Name), "is not %s, but %s", wanted, is)
	}
	if result, err = build(); err != nil && e.Name != "" {
		err = fmt.Errorf("table %.120q: %w", e.Name, err)
	}
	return result, err
}

// Table returns an aggregate table.
func (e Entry) Table() (*mortality.Table, error) { return take(e, e.table, "a life table") }

// Select returns a select and ultimate table.
func (e Entry) Select() (*mortality.SelectTable, error) { return take(e, e.sel, "a select table") }

// Improvement returns an improvement scale.
func (e Entry) Improvement() (project.Improvement, error) {
	return take(e, e.scale, "an improvement scale")
}

// At returns the table for a life that enters at some age: a select table
// entered then, or an aggregate table as it is.
func (e Entry) At(issueAge int) (*mortality.Table, error) {
	if e.sel == nil {
		return e.Table()
	}
	s, err := e.Select()
	if err != nil {
		return nil, err
	}
	return s.At(issueAge)
}

// List returns every table in a file: XTbML or CSV from the Society of
// Actuaries, an HMD life table or file of rates, or any CSV file or workbook
// with ages beside q, l or m. It does not use Options.Pick.
func List(r io.Reader, opts Options) ([]Entry, error) {
	file, err := tabular.Open(r, opts.Decimal)
	if err := check.First(opts.validate(), err); err != nil {
		return nil, err
	}
	if file.IsXML() {
		doc, err := readXTbML(file)
		if err != nil {
			return nil, err
		}
		return doc.entries(opts)
	}
	sheets, err := file.LoadAll()
	if err != nil {
		return nil, err
	}
	var entries []Entry
	for _, sheet := range sheets {
		find := lifeTables
		if isSOAExport(sheet) {
			find = soaExport
		}
		found, err := find(sheet, opts)
		if err != nil {
			return nil, err
		}
		for i := 0; len(sheets) > 1 && i < len(found); i++ {
			found[i].Name = join(sheet.Name, found[i].Name)
		}
		entries = append(entries, found...)
	}
	if len(entries) == 0 {
		return nil, noLifeTable(sheets)
	}
	return entries, nil
}

// Read returns the table of [List] that Options.Pick chooses. Not picking among
// several is an error that shows the choices.
func Read(r io.Reader, opts Options) (Entry, error) {
	entries, err := List(r, opts)
	if err != nil {
		return Entry{}, err
	}
	names, described := make([]string, len(entries)), make([]string, len(entries))
	named, added := map[string]bool{}, ""
	for i, e := range entries {
		if names[i] = e.Name; e.Kind == Other {
			names[i] = join(e.Content+" (not mortality)", e.Name)
		}
		for _, word := range tabular.Words(e.Name) {
			named[canonical(word)] = true
		}
	}
	// A title adds only the words that no name has, and a sex only if it has just one.
	for i, e := range entries {
		if i == 0 || e.Description != entries[i-1].Description {
			words := tabular.Words(e.Description)
			has := func(s Sex) bool {
				return slices.ContainsFunc(words, func(w string) bool { return len(w) > 1 && sexOf(w) == s })
			}
			both := has(Female) && has(Male)
			added = strings.Join(slices.DeleteFunc(words, func(w string) bool { return named[canonical(w)] || both && (sexOf(w) == Female || sexOf(w) == Male) }), " ")
		}
		described[i] = join(e.Name, added)
	}
	text := join(opts.Pick, opts.Sex.String())
	i, err := tabular.Pick(names, text, "Options.Pick", canonical)
	if errors.Is(err, halley.ErrFormat) { // a title may have the words that the names lack
		if j, again := tabular.Pick(described, text, "Options.Pick", canonical); again == nil {
			i, err = j, nil
		}
	}
	if errors.Is(err, halley.ErrFormat) && opts.Pick == "" {
		err = tabular.Bad("Options.Sex", "%q matches nothing that the file says of its tables; leave it unset if the file is of that sex alone", opts.Sex)
	}
	if err != nil {
		return Entry{}, err
	}
	return entries[i], nil
}

// ReadTable is [Read] followed by [Entry.Table].
func ReadTable(r io.Reader, opts Options) (*mortality.Table, error) {
	e, err := Read(r, opts)
	if err != nil {
		return nil, err
	}
	return e.Table()
}

// join puts the texts that are not empty together.
func join(texts ...string) (all string) {
	for _, text := range texts {
		if all != "" && text != "" {
			all += ", "
		}
		all += text
	}
	return all
}
