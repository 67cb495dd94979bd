package mortfile

import (
	"io"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
)

// ReadTable is [Read] followed by [Entry.Table].
func ReadTable(r io.Reader, opts Options) (*mortality.Table, error) {
	e, err := Read(r, opts)
	if err != nil {
		return nil, err
	}
	return e.Table()
}

// Read returns the table of [List] that Options.Pick chooses. Not picking among
// several is an error that shows the choices.
func Read(r io.Reader, opts Options) (Entry, error) {
	entries, err := findEntries(r, opts)
	if err != nil {
		return Entry{}, err
	}
	e, err := pick(entries, opts)
	if err != nil {
		return Entry{}, err
	}
	e.addTo(opts.Report, true)
	return e, nil
}

// List returns every table in a file: XTbML or CSV from the Society of
// Actuaries, an HMD life table or file of rates, or any CSV file or workbook
// with ages beside q, l or m. A table by age and year gives an entry for each
// year. It does not use Options.Pick.
func List(r io.Reader, opts Options) ([]Entry, error) {
	entries, err := findEntries(r, opts)
	for _, e := range entries {
		e.addTo(opts.Report, false)
	}
	return entries, err
}

func findEntries(r io.Reader, opts Options) ([]Entry, error) {
	file, err := tabular.Open(r, opts.Decimal)
	if err := check.First(opts.validate(), err); err != nil {
		return nil, err
	}
	found := &catalogue{opts: opts}
	if file.IsXML() {
		err = found.addXTbML(file)
	} else {
		err = found.addSheets(file)
	}
	if err != nil {
		return nil, err
	}
	return append(found.tables, found.scales...), nil
}

// catalogue gathers the entries of a file.
type catalogue struct {
	opts Options
	// prefix is the current sheet's name, if the file has several.
	prefix string
	// scales are listed last, so that the position of a life table does not depend on them.
	tables, scales []Entry
	budget         tableBudget
}

func (c *catalogue) add(e Entry) error {
	e.Name = joinNames(c.prefix, e.Name)
	if e.secondary {
		c.scales = append(c.scales, e)
	} else {
		c.tables = append(c.tables, e)
	}
	return c.budget.count(e.Name)
}

func (c *catalogue) addSheets(file *tabular.File) error {
	sheets, err := file.LoadAll()
	if err != nil {
		return err
	}
	for _, sheet := range sheets {
		if len(sheets) > 1 {
			c.prefix = sheet.Name
		}
		if err := c.addSheet(sheet); err != nil {
			return err
		}
	}
	if c.budget.tables == 0 {
		return noLifeTable(sheets, c.opts)
	}
	return nil
}

func (c *catalogue) addSheet(sheet *tabular.Sheet) error {
	if isSOAExport(sheet) {
		return c.addSOAExport(sheet)
	}
	if grid := findYearRows(sheet, c.opts); grid != nil {
		return c.addYearRows(grid)
	}
	return c.addBlocks(sheet)
}

// noLifeTable says why no table was found.
func noLifeTable(sheets []*tabular.Sheet, opts Options) error {
	for _, sheet := range sheets {
		for i := range sheet.TopRows() {
			if err := nearMiss(sheet, i, opts); err != nil {
				return err
			}
		}
	}
	switch {
	case opts.statesHeader():
		return tabular.Bad("Options.HeaderLines", "is %v, which is not a header above rows of ages", opts.HeaderLines)
	case opts.AgeColumn != "":
		return noSuchAges(opts)
	}
	return tabular.Bad("file", "holds no life table; expected a header with a column of ages and one of qx, lx or mx")
}

// nearMiss says what a row lacks, if it is nearly the start of a life table.
func nearMiss(sheet *tabular.Sheet, i int, opts Options) error {
	row := sheet.Rows[i]
	where := sheet.Where(row, -1)
	hasAges := slices.ContainsFunc(row.Cells, opts.mayHeadAges)
	holds := quantityIn(row.Text())
	isTitle := i == 0 && !hasAges && !namesMeasure(row)
	agesBelow := i+1 < len(sheet.Rows) && hasAge(sheet.Rows[i+1])
	switch {
	case isTitle && (holds == deaths || holds == exposures):
		return tabular.Bad(where, "says that the file holds %v, not a life table; read it with ReadData", holds)
	case hasAges && i == len(sheet.Rows)-1:
		return tabular.Bad(where, "is a header with no rows below it; the file may be truncated")
	case row.Width() < 2:
		return nil
	case opts.statesHeader() && (opts.Measure != 0 || row.Line < opts.HeaderLines.First):
		return nil
	case !hasAges && opts.AgeColumn != "":
		if _, byPosition := opts.agePosition(); !byPosition || namesMeasure(row) {
			return nil
		}
	case !hasAges && namesMeasure(row) && agesBelow:
		return tabular.Ambiguous(where, "has no column named age; name it, or set Options.AgeColumn")
	}
	if hasAges || startsValues(row, opts) {
		return tabular.Ambiguous(where,
			"has no column named qx, lx or mx above rows of whole ages; name it, or set Options.Measure")
	}
	return nil
}
