package mortfile

import (
	"cmp"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// quantity is what a grid holds.
type quantity int

const (
	unnamed quantity = iota
	deaths
	exposures
	deathRates
	foreign // none of those
)

func (q quantity) String() string {
	return [...]string{"unnamed values", "deaths", "exposures", "death rates", "population sizes, births or a life table"}[q]
}

var quantityNames = []struct {
	pattern  *regexp.Regexp
	quantity quantity
}{
	{regexp.MustCompile(`life tables?|population size|births|life expectancy|\b[ql] ?x\b`), foreign},
	{regexp.MustCompile(`\brates?\b|\bn?m ?x\b|deaths per (1|thousand|million)`), deathRates},
	{regexp.MustCompile(`expos|person ?years|at risk|^(population|pop|bevolkerung|popolazione|e|e ?x ?t?|ecx)( in)?( thousands?| millions?| tausend| 000s?)?$`), exposures},
	{regexp.MustCompile(`death|decessi|gestorbene|sterbefalle|deces|^(d|d ?x ?t?)$`), deaths},
}

func quantityIn(text string) quantity {
	words := strings.Join(tabular.Words(text), " ")
	for _, name := range quantityNames {
		if name.pattern.MatchString(words) {
			return name.quantity
		}
	}
	return unnamed
}

var (
	hmdTitle    = regexp.MustCompile(`(?i)^(.*?)\s*,\s*(?:deaths|exposure|death rates)`)
	cohortTitle = regexp.MustCompile(`(?i)\(cohort`)
	yearPattern = regexp.MustCompile(`^[XxYy]?([12]\d{3})(?:[.,]0+)?$`)
)

func yearOf(cell string) (int, bool) {
	if year, err := strconv.Atoi(cell); err == nil {
		return year, year >= 1000 && year < 3000
	}
	if found := yearPattern.FindStringSubmatch(cell); found != nil {
		return yearOf(found[1])
	}
	return 0, false
}

func readGrids(r io.Reader, opts Options) (grids []*grid, err error) {
	file, err := tabular.Open(r, opts.Decimal)
	if err != nil {
		return nil, err
	}
	sheets, err := file.LoadAll()
	for i := 0; i < len(sheets) && err == nil; i++ {
		var found []*grid
		found, err = gridsIn(sheets[i], opts)
		for _, g := range found {
			if len(sheets) > 1 {
				g.label = join(sheets[i].Name, g.label)
			}
		}
		grids = append(grids, found...)
	}
	return grids, err
}

// layout is a sheet of deaths or exposures with its header found.
type layout struct {
	sheet  *tabular.Sheet
	header tabular.Row
	rows   []tabular.Row
	base   grid // what the title says
	opts   Options
	units  tabular.Row // below the header, if there
}

func gridsIn(sheet *tabular.Sheet, opts Options) ([]*grid, error) {
	title := ""
	for i, row := range sheet.Top() {
		l := layout{sheet: sheet, header: row, rows: sheet.Rows[i+1:], opts: opts}
		year, age := slices.IndexFunc(row.Cells, isYearHeader), slices.IndexFunc(row.Cells, isAgeHeader)
		long, wide := year >= 0 && age >= 0 && row.Width() > 2, l.across()
		if !long && wide == nil {
			title = strings.TrimSpace(title + " " + strings.Join(row.Filled(), separatorIn(row)))
			continue
		}
		if cohortTitle.MatchString(title) {
			return nil, tabular.Bad(sheet.Where(sheet.Rows[0], -1), "says that the file is by cohort; use the period files, by calendar year")
		}
		if l.readAround(title); long {
			return l.long(year, age)
		}
		return l.wide(wide)
	}
	return nil, nil
}

// readAround takes what the title and any row of units say.
func (l *layout) readAround(title string) {
	l.base = grid{
		sheet: l.sheet, quantity: cmp.Or(quantityIn(l.sheet.Name), quantityIn(title)),
		sex: sexInTitle(title + " " + l.sheet.Name), unit: titleUnit(l.sheet, l.sheet.Above(l.header)...),
	}
	if found := hmdTitle.FindStringSubmatch(title); found != nil {
		l.base.country = found[1]
	}
	if len(l.rows) > 0 && l.rows[0].IsUnits() {
		l.units, l.rows = l.rows[0], l.rows[1:]
	}
}

// separatorIn returns what to join a title's cells by, so that the comma after
// a country is there whether or not it was taken for the separator.
func separatorIn(row tabular.Row) string {
	if strings.Contains(row.Text(), ",") {
		return " "
	}
	return ", "
}

// place is the ages or the year that a cell names.
type place struct {
	ages
	year int
}

// across returns the years, or the ages, that the header has after its first
// cell, or nil if it is not the header of a grid.
func (l layout) across() (places []place) {
	cells := l.header.Cells[:l.header.Width()]
	if _, isYear := yearOf(cells[0]); !isYear { // R leaves out the corner
		cells = cells[1:]
	}
	if n := len(cells); n > 0 && isTotal(cells[n-1]) {
		cells = cells[:n-1]
	}
	for _, cell := range cells {
		year, isYear := yearOf(cell)
		a, isAge := agesOf(strings.TrimPrefix(cell, "X"))
		if isYear {
			a = ages{}
		} else if year = 0; !isAge || !isYearHeader(l.header.Cells[0]) && l.header.Cells[0] != "" {
			return nil
		}
		if len(places) > 0 && (places[0].year != 0) != isYear {
			return nil
		}
		places = append(places, place{a, year})
	}
	if len(places) < 2 {
		return nil
	}
	return places
}

func (l layout) add(g *grid, row tabular.Row, column int, at place, sex Sex) (err error) {
	r := record{math.NaN(), int32(row.Line), int16(at.year), uint8(at.first), uint8(at.last), at.open, uint8(sex)}
	switch cell := row.Cell(column); {
	case tabular.Missing(cell) && (column < len(row.Cells) || l.sheet.Workbook()):
	case g.quantity == deathRates:
		r.value, err = readRate(l.sheet, row, column, g.unit)
	default:
		r.value, err = l.sheet.Number(row, column, "deaths or exposure")
		r.value *= cmp.Or(g.scale, 1)
	}
	if err == nil && r.value < 0 {
		err = check.Invalid(l.sheet.Where(row, column), "has the negative value %v", r.value)
	}
	g.records = append(g.records, r)
	return check.First(at.check(func() string { return l.sheet.Where(row, -1) }), err)
}

func (l layout) wide(across []place) ([]*grid, error) {
	g, byAge := l.base, across[0].year != 0
	header := tabular.Row{Line: l.header.Line, Cells: make([]string, max(len(across)+1, l.header.Width()))}
	g.quantity = cmp.Or(g.quantity, quantityIn(l.header.Cells[0]))
	heading := tabular.Heading(l.header.Cells[0], l.units.Text())
	all := []source{{quantity: g.quantity, scale: tabular.Scale(heading)}}
	if err := l.setScales(all); err != nil {
		return nil, err
	}
	g.unit, g.scale = unitOf(l.opts, heading).Or(g.unit), all[0].scale
	for _, row := range l.rows {
		a, ok := agesOf(row.Cells[0])
		year, isYear := yearOf(row.Cells[0])
		if ok = byAge && ok || !byAge && isYear; !ok && (row.IsNote(0, 1) || isTotal(row.Cells[0])) || slices.Equal(row.Cells, l.header.Cells) {
			continue
		} else if !ok {
			return nil, tabular.Bad(l.sheet.Where(row, 0), "has %.40q, expected an age below years, or a year below ages", row.Cells[0])
		}
		for j, at := range across {
			if byAge {
				at.ages = a
			} else {
				at.year = year
			}
			if err := check.First(l.sheet.Fits(row, header), l.add(&g, row, j+1, at, 0)); err != nil {
				return nil, err
			}
		}
	}
	return l.filled([]*grid{&g})
}

func isTotal(cell string) bool {
	key := tabular.Key(cell)
	return sexOf(key) == Total || slices.Contains([]string{"allages", "totalallages", "gesamt", "summe", "zusammen", "ensemble", "tousages"}, key)
}

func (l layout) filled(grids []*grid) ([]*grid, error) {
	if grids = slices.DeleteFunc(grids, func(g *grid) bool { return len(g.records) == 0 }); len(grids) == 0 {
		return nil, tabular.Bad(l.sheet.Where(l.header, -1), "is a header with no rows of data below it; the file may be truncated")
	}
	if grids[0].quantity == foreign {
		return nil, tabular.Bad("file", "holds %v, not deaths, exposures or death rates", foreign)
	}
	return grids, nil
}
