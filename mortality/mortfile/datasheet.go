package mortfile

import (
	"cmp"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

var (
	hmdTitle    = regexp.MustCompile(`(?i)^(.*?)\s*,\s*(?:deaths|exposure|death rates)`)
	cohortTitle = regexp.MustCompile(`(?i)\(cohort`)
)

// readGrids returns every grid of deaths, exposures or death rates in a file.
func readGrids(r io.Reader, opts Options) (grids []*grid, err error) {
	file, err := tabular.Open(r, opts.Decimal)
	if err != nil {
		return nil, err
	}
	sheets, err := file.LoadAll()
	if err != nil {
		return nil, err
	}
	spent := new(dataBudget)
	for _, sheet := range sheets {
		found, err := gridsIn(sheet, opts, spent)
		if err != nil {
			return nil, err
		}
		if len(sheets) > 1 {
			for _, g := range found {
				g.label = joinNames(sheet.Name, g.label)
			}
		}
		grids = append(grids, found...)
	}
	return grids, nil
}

// dataBudget also counts a file's values, since a workbook's short rows stand for more cells than they hold.
type dataBudget struct {
	tableBudget
	values int
}

// dataSheet is a sheet of deaths or exposures with its header found.
type dataSheet struct {
	header
	sheet  *tabular.Sheet
	opts   Options
	rows   []tabular.Row // below the header
	budget *dataBudget

	// template holds what the title says of every grid, and titleUnit what it says of death rates.
	template  grid
	titleUnit tabular.StatedUnit
	log       *sheetLog
}

// gridsIn reads a sheet under the first row that heads a long or a wide table. It returns none if no row does.
func gridsIn(sheet *tabular.Sheet, opts Options, spent *dataBudget) ([]*grid, error) {
	first, end := 0, len(sheet.TopRows())
	if opts.statesHeader() {
		first, end = statedHeader(sheet, opts)
	}
	for main := first; main < end; main++ {
		values := end
		if !opts.statesHeader() {
			values = afterLabels(sheet.Rows, main)
		}
		d := &dataSheet{sheet: sheet, opts: opts, budget: spent}
		d.header = newHeader(sheet, sheet.Rows[:values], main, opts)
		d.above = sheet.Rows[max(main-maxHeaderLines, 0):main]
		d.rows = sheet.Rows[values:]
		read := d.longReader()
		if read == nil {
			read = d.wideReader()
		}
		if read == nil {
			continue
		}
		if err := d.readTitle(); err != nil {
			return nil, err
		}
		grids, err := read()
		if err != nil {
			return nil, err
		}
		return grids, d.checkGrids(grids)
	}
	return nil, nil
}

// afterLabels returns the first row that is below a header's main row and its units or labels.
func afterLabels(rows []tabular.Row, main int) int {
	year := slices.IndexFunc(rows[main].Cells, isYearHeader)
	next := main + 1
	for ; next < min(main+headerReach, len(rows)); next++ {
		row := rows[next]
		ownYear := slices.IndexFunc(row.Cells, isYearHeader)
		headsOtherYears := row.Cells[0] != "" && ownYear >= 0 && ownYear != year
		anotherHeader := headsOtherYears || hasYearsAcross(row)
		hasLabels := isLabelRow(row) || row.IsUnits()
		if anotherHeader || !hasLabels {
			break
		}
	}
	return next
}

// readTitle takes what the sheet's name and the lines above the header say.
func (d *dataSheet) readTitle() error {
	var lines []string
	for _, row := range d.above {
		lines = append(lines, titleLine(row))
	}
	title := strings.Join(lines, " ")
	if cohortTitle.MatchString(title) {
		return tabular.Bad(d.sheet.Where(d.sheet.Rows[0], -1),
			"says that the file is by cohort; use the period files, by calendar year")
	}
	d.log = new(sheetLog)
	if len(d.rows) > 0 {
		d.log.firstRow = tabular.Row{Cells: slices.Clone(d.rows[0].Cells)}
	}
	d.log.Sheet = d.sheet.Name
	d.log.Header = d.lines()
	d.log.names = d.names(d.log.firstRow)
	d.template = grid{sheet: d.sheet, log: d.log, quantity: quantityIn(d.sheet.Name, title)}
	d.template.sex = sexInTitle(title + " " + d.sheet.Name)
	if found := hmdTitle.FindStringSubmatch(title); found != nil {
		d.template.country = found[1]
	}
	d.titleUnit = titleUnit(d.sheet, d.above...)
	return nil
}

// titleLine joins a title's cells, so that the comma after a country is there whether
// or not it was taken for the separator.
func titleLine(row tabular.Row) string {
	if strings.Contains(row.Text(), ",") {
		return strings.Join(row.Filled(), " ")
	}
	return strings.Join(row.Filled(), ", ")
}

// setScales applies a title's thousands or millions to the columns of counts that it means.
func (d *dataSheet) setScales(values []dataColumn) error {
	anyHasOwnScale := slices.ContainsFunc(values, func(s dataColumn) bool { return s.scale != 0 })
	severalQuantities := slices.ContainsFunc(values, func(s dataColumn) bool { return s.quantity != values[0].quantity })
	for _, row := range d.above {
		line := d.sheet.Titles(row)[0]
		scale, clause := tabular.TitleScale(line)
		if scale.Unit == 0 {
			continue
		}
		named := countsIn(clause)
		if len(named) == 0 {
			named = countsIn(line)
		}
		for i, s := range values {
			meantByDefault := !anyHasOwnScale && (len(named) == 0 || s.quantity == unnamedQuantity)
			meant := meantByDefault || slices.Contains(named, s.quantity)
			if !meant || s.scale != 0 || s.quantity == deathRates {
				continue
			}
			if scale.Doubt != "" && severalQuantities {
				return tabular.Ambiguous(d.sheet.Where(row, -1),
					"has thousands or millions that may be the unit of the %v; "+
						"put them in the header, or remove them", s.quantity)
			}
			values[i].scale = scale.Unit
			d.log.decided(unitInTitle)
		}
	}
	return nil
}

// ageAndYear is the ages and the year of a cell.
type ageAndYear struct {
	ageRange
	year int
}

// add reads one cell into a grid.
func (d *dataSheet) add(g *grid, row tabular.Row, s dataColumn, at ageAndYear) error {
	d.budget.values++
	if d.budget.values > tabular.MaxCells {
		return check.TooLarge("file", "has more than the limit of %d cells", tabular.MaxCells)
	}
	if err := at.check(func() string { return d.sheet.Where(row, -1) }); err != nil {
		return err
	}
	value, err := d.value(row, s)
	if err != nil {
		return err
	}
	if value < 0 {
		return check.Invalid(d.sheet.Where(row, s.index), "has the negative value %v", value)
	}
	if len(g.records) > maxRecords { // arrange will name a repeat among them
		return nil
	}
	g.records = append(g.records, cellRecord{
		value: value, line: int32(row.Line), year: int16(at.year),
		first: uint8(at.first), last: uint8(at.last), open: at.open, sex: uint8(s.sex),
	})
	return nil
}

func (d *dataSheet) value(row tabular.Row, s dataColumn) (float64, error) {
	present := s.index < len(row.Cells) || d.sheet.IsWorkbook()
	if present && tabular.IsMissing(row.Cell(s.index)) {
		return math.NaN(), nil
	}
	if s.quantity == deathRates {
		return readRate(d.sheet, row, s.index, s.unit)
	}
	count, err := d.sheet.Number(row, s.index, "deaths or exposure")
	return count * cmp.Or(s.scale, 1), err
}

func (d *dataSheet) checkGrids(grids []*grid) error {
	if len(grids) == 0 || len(grids[0].records) == 0 {
		return tabular.Bad(d.sheet.Where(d.main, -1),
			"is a header with no rows of data below it; the file may be truncated")
	}
	if grids[0].quantity == otherQuantity {
		return tabular.Bad("file", "holds %v, not deaths, exposures or death rates", otherQuantity)
	}
	return nil
}
