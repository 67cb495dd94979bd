package mortfile

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
)

// mostTables bounds the tables of a sheet, and so the work for each row.
const mostTables, mostColumns = 100_000, 1000

// valueColumn is a column of q, l or m.
type valueColumn struct {
	index, age int
	measure    Measure
	unit       tabular.Stated
	ownUnit    bool // it is from the header or the options
	// heading is the header with any unit below it, and label what tells it from the others.
	heading, label string
}

// block is a header with the rows below it, up to the next.
type block struct {
	sheet   *tabular.Sheet
	header  tabular.Row
	above   []tabular.Row
	rows    []tabular.Row
	columns []valueColumn
	keys    []int // columns that tell tables apart, such as the year
	// under is the row below the header, if it has units or labels in place of values.
	under tabular.Row
	mixed bool // it has both q and m, so that a title may mean either
}

// lifeTables finds the tables in a sheet with ages down its rows.
func lifeTables(sheet *tabular.Sheet, opts Options) ([]Entry, error) {
	var blocks []*block
	var notes []tabular.Row
	for i, row := range sheet.Rows {
		if b := newBlock(sheet, i, notes, opts); b != nil {
			// A header repeated at a page break goes on with the same table.
			if n := len(blocks); n == 0 || len(notes) > 0 || !slices.Equal(row.Cells, blocks[n-1].header.Cells) {
				blocks = append(blocks, b)
			}
			notes = nil
			continue
		}
		if len(blocks) == 0 && opts.Measure != 0 && isAgeRow(row, 0) && tabular.LooksNumeric(row.Cell(1)) {
			blocks = append(blocks, headerless(sheet, row, opts))
		}
		if len(blocks) > 0 {
			b := blocks[len(blocks)-1]
			if b.rows = append(b.rows, row); b.holds(row) {
				notes = nil
				continue
			}
		}
		notes = append(notes, row)
	}
	var entries []Entry
	captionLines := captionsOf(blocks)
	for _, b := range blocks {
		b.setUnits(blocks[0], notes, opts)
		found, err := b.entries(captionLines, opts)
		if err != nil {
			return nil, err
		}
		if entries = append(entries, found...); len(entries) > mostTables {
			return nil, tooManyTables()
		}
	}
	return entries, nil
}

// caption returns the last few lines above the header.
func (b *block) caption(lines int) string {
	return join(tabular.Lines(b.above[max(len(b.above)-lines, 0):])...)
}

// captionsOf returns how many lines above their headers it takes to tell blocks apart.
func captionsOf(blocks []*block) int {
	captions := make([]string, len(blocks))
	for lines := range 4 {
		for i, b := range blocks {
			captions[i] = b.caption(lines)
		}
		if distinct(captions) == len(blocks) {
			return lines
		}
	}
	return 1
}

func isAgeRow(row tabular.Row, column int) bool {
	a, ok := agesOf(row.Cell(column))
	return ok && (a.first <= oldestAge || slices.ContainsFunc(row.Cells[column+1:], func(cell string) bool { return cell != "" }))
}

// holds reports whether a row has an age for any of the block's tables.
func (b *block) holds(row tabular.Row) bool {
	return slices.ContainsFunc(b.columns, func(c valueColumn) bool { return isAgeRow(row, c.age) })
}

func headerless(sheet *tabular.Sheet, row tabular.Row, opts Options) *block {
	return &block{sheet: sheet, header: tabular.Row{Line: row.Line, Cells: make([]string, 2)}, columns: []valueColumn{{index: 1, measure: opts.Measure}}}
}

var (
	ratesTitle  = regexp.MustCompile(`(?i)death rates \((period|cohort|\d)`)
	groupsTitle = regexp.MustCompile(`(?i)abridged|\bnqx\b`)
)

// newBlock returns the block that row i is the header of, or nil.
func newBlock(sheet *tabular.Sheet, i int, above []tabular.Row, opts Options) *block {
	b := &block{sheet: sheet, header: sheet.Rows[i], above: above[max(len(above)-12, 0):]}
	cells := b.header.Cells
	if b.header.Width() < 2 || isAgeRow(b.header, 0) || tabular.LooksNumeric(cells[0]) {
		return nil
	}
	age := slices.IndexFunc(cells, isAgeHeader)
	// Ages may have no header, in the first column. Either way a header has them just below.
	if age < 0 && cells[0] != "" || !slices.ContainsFunc(sheet.Rows[i+1:min(i+6, len(sheet.Rows))], func(r tabular.Row) bool { return isAgeRow(r, max(age, 0)) }) {
		return nil
	}
	if next := sheet.Rows[i+1]; !isAgeRow(next, max(age, 0)) {
		b.under, b.header = next, spread(b.header, next, sheet.Rows[i+2])
		cells = b.header.Cells
	}
	named, unnamed := b.classify(max(age, 0))
	has := func(m Measure) bool {
		return slices.ContainsFunc(named, func(c valueColumn) bool { return c.measure == m })
	}
	b.mixed = has(Probabilities) && has(CentralRates)
	measure := opts.Measure
	if measure == 0 && ratesTitle.MatchString(b.title()) {
		measure = CentralRates
	}
	b.columns = slices.DeleteFunc(slices.Clone(named), func(c valueColumn) bool {
		return measure != 0 && c.measure != measure || measure == 0 && slices.ContainsFunc(named, func(o valueColumn) bool {
			mine, other := sexIn(cells[c.index]), sexIn(cells[o.index])
			return o.measure < c.measure && (mine == other || mine == 0 || other == 0)
		})
	})
	// Beside l(x), L(x) is the years lived.
	capital := func(c valueColumn) bool { return c.measure == Survivors && strings.HasPrefix(cells[c.index], "L") }
	if slices.ContainsFunc(b.columns, func(c valueColumn) bool { return !capital(c) }) {
		b.columns = slices.DeleteFunc(b.columns, capital)
	}
	for j := 0; len(named) == 0 && measure != 0 && age >= 0 && j < len(unnamed); j++ {
		unnamed[j].measure = measure
		b.columns = append(b.columns, unnamed[j])
	}
	if len(b.columns) == 0 {
		return nil
	}
	b.label()
	return b
}

// classify sorts the header's columns. Each value goes with the nearest ages to its left.
func (b *block) classify(age int) (named, unnamed []valueColumn) {
	for j, cell := range b.header.Cells[:min(len(b.header.Cells), mostColumns)] {
		c := valueColumn{index: j, age: age, measure: measureOf(cell), heading: cell}
		if under := b.under.Cell(j); j > 0 && len(under) < 30 && tabular.Unit(under).Sure() {
			c.heading = under
		}
		switch {
		case cell == "":
		case c.measure != 0:
			named = append(named, c)
		case isAgeHeader(cell):
			age = j
		case isYearHeader(cell) || isSexHeader(cell) || isPlaceHeader(cell):
			b.keys = append(b.keys, j)
		default:
			unnamed = append(unnamed, c)
		}
	}
	return named, unnamed
}

// spread repeats a measure's header that is merged over the labels below it,
// where a row of values has numbers.
func spread(header, under, values tabular.Row) tabular.Row {
	header.Cells = append(slices.Clone(header.Cells), make([]string, max(under.Width()-len(header.Cells), 0))...)
	for j := 2; j < min(len(header.Cells), mostColumns); j++ {
		if header.Cells[j] == "" && tabular.LooksNumeric(values.Cell(j)) && under.Cell(j) != "" && under.Cell(j-1) != "" && under.Cell(j-1) != under.Cell(j) && measureOf(header.Cells[j-1]) != 0 && measureOf(under.Cell(j)) == 0 {
			header.Cells[j] = header.Cells[j-1]
		}
	}
	return header
}

func (b *block) title() string { return strings.Join(tabular.Lines(b.above), " ") }

// entries divides the rows by their keys, and by any captions between them. Their
// names start with so many of the lines above the header.
func (b *block) entries(captionLines int, opts Options) (entries []Entry, err error) {
	groups, caption, title := map[string][]tabular.Row{}, "", b.title()
	var names []string
	values := make([]int, len(b.columns))
	for i, c := range b.columns {
		values[i] = c.index
	}
	restarts, keys := b.restarts(), make([]string, len(b.keys))
	for _, row := range b.rows {
		if age := b.columns[0].age; !b.holds(row) {
			if !row.IsNote(values...) && !row.IsNote(append(values, age)...) {
				return nil, tabular.Bad(b.sheet.Where(row, age), "has %.40q, expected a whole age", row.Cell(age))
			}
			if restarts && row.Width() == 1 {
				caption = row.Text()
			}
			continue
		}
		if err := b.sheet.Fits(row, b.header); err != nil {
			return nil, err
		}
		name := caption
		for i, j := range b.keys {
			keys[i] = cmp.Or(row.Cell(j), keys[i]) // merged cells leave it blank below its first row
			name = join(name, keys[i])
		}
		if groups[name] == nil {
			names = append(names, name)
		}
		groups[name] = append(groups[name], row)
	}
	if len(names)*len(b.columns) > mostTables {
		return nil, tooManyTables()
	}
	prefix := b.caption(captionLines)
	abridged := opts.Abridged || groupsTitle.MatchString(title+" "+b.header.Text())
	for _, name := range names {
		size := 1
		if b.folded(groups[name]) {
			size = len(b.columns)
		}
		for parts := range slices.Chunk(b.columns, size) {
			entries = append(entries, Entry{Name: join(prefix, name, parts[0].label), Description: title, Kind: Aggregate, table: func() (*mortality.Table, error) {
				return b.table(groups[name], parts, abridged)
			}})
		}
	}
	return entries, nil
}

func (b *block) table(rows []tabular.Row, parts []valueColumn, abridged bool) (*mortality.Table, error) {
	var all []point
	for _, c := range parts {
		points, err := b.points(rows, c)
		if err != nil {
			return nil, err
		}
		all = append(all, points...)
	}
	first := parts[0]
	if n := len(all); n > 2 && severalYears.MatchString(b.header.Cell(first.index)) && all[n-2].first-all[n-3].first == 1 {
		return nil, tabular.Bad(b.sheet.Where(b.header, first.index), "has probabilities over several years at single ages; give those of one year")
	}
	return column{all, first.measure, abridged}.table()
}

// restarts reports whether the first age comes again, so that a note between
// rows is the caption of another table.
func (b *block) restarts() bool {
	age := b.columns[0].age
	first := slices.IndexFunc(b.rows, func(r tabular.Row) bool { return isAgeRow(r, age) })
	return first >= 0 && len(b.keys) == 0 && slices.ContainsFunc(b.rows[first+1:], func(r tabular.Row) bool { return r.Cell(age) == b.rows[first].Cell(age) })
}

func (b *block) points(rows []tabular.Row, c valueColumn) (points []point, err error) {
	unit := b.settledUnit(rows, c)
	for _, row := range rows {
		a, ok := agesOf(row.Cell(c.age))
		p := point{a, math.NaN(), func() string { return b.sheet.Where(row, -1) }}
		switch cell, cut := row.Cell(c.index), b.sheet.Whole(row, b.header); {
		case !ok && row.Cell(c.age) == "" && tabular.Missing(cell): // a shorter table beside a longer
			continue
		case !ok:
			return nil, tabular.Bad(b.sheet.Where(row, c.age), "has %.40q, expected a whole age", row.Cell(c.age))
		case cut != nil:
			return nil, cut
		case tabular.Missing(cell) && (len(b.columns) > 1 || len(b.keys) > 0 && cell != ""):
		case c.measure == Survivors:
			p.value, err = b.sheet.Number(row, c.index, "survivors")
		default:
			p.value, err = readRate(b.sheet, row, c.index, unit)
		}
		if err == nil {
			err = a.check(p.where)
		}
		if err != nil {
			return nil, err
		}
		points = append(points, p)
	}
	return points, nil
}

// noLifeTable says why no table was found.
func noLifeTable(sheets []*tabular.Sheet) error {
	for _, sheet := range sheets {
		for i, row := range sheet.Top() {
			if q := quantityIn(row.Text()); i == 0 && (q == deaths || q == exposures) && !slices.ContainsFunc(row.Cells, isAgeHeader) {
				return tabular.Bad(sheet.Where(row, -1), "says that the file holds %v, not a life table; read it with ReadData", q)
			}
			if slices.ContainsFunc(row.Cells, isAgeHeader) && i == len(sheet.Rows)-1 {
				return tabular.Bad(sheet.Where(row, -1), "is a header with no rows below it; the file may be truncated")
			}
			if row.Width() > 1 && (slices.ContainsFunc(row.Cells, isAgeHeader) || isAgeRow(row, 0) && tabular.LooksNumeric(row.Cell(1))) {
				return tabular.Ambiguous(sheet.Where(row, -1), "has no column named qx, lx or mx above rows of whole ages; name it, or set Options.Measure")
			}
		}
	}
	return tabular.Bad("file", "holds no life table; expected a header with a column of ages and one of qx, lx or mx")
}

func tooManyTables() error { return check.TooLarge("file", "holds more than %d tables", mostTables) }
