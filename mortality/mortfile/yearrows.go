package mortfile

import (
	"math"
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
)

// yearRows is a grid with ages across its header, and the life table of a year in each row.
type yearRows struct {
	header
	sheet   *tabular.Sheet
	opts    Options
	rows    []tabular.Row
	ages    []ageRange
	measure Measure
	leftOut tableLog
}

// findYearRows returns the sheet's grid, or nil if it has none or does not say what it holds.
func findYearRows(sheet *tabular.Sheet, opts Options) *yearRows {
	if opts.AgeColumn != "" {
		return nil
	}
	top := sheet.TopRows()
	for i := range len(top) - 1 {
		if opts.statesHeader() && top[i].Line != opts.HeaderLines.Last {
			continue
		}
		across := agesAcross(top[i])
		_, yearBelow := parseYear(top[i+1].Cells[0])
		if across == nil || !yearBelow {
			continue
		}
		g := &yearRows{
			header:  newHeader(sheet, top[:i+1], i, opts),
			sheet:   sheet,
			opts:    opts,
			rows:    sheet.Rows[i+1:],
			ages:    across,
			measure: opts.Measure,
		}
		if g.measure == 0 {
			g.measure = titleMeasure(g.context())
		}
		if g.measure == 0 || namesScale(g.context()) {
			return nil
		}
		return g
	}
	return nil
}

// agesAcross returns the ages that a row has after a header for years, or nil.
func agesAcross(row tabular.Row) (across []ageRange) {
	corner := row.Cells[0]
	mayHeadYears := corner == "" || isYearHeader(corner) || isBirthHeader(corner)
	if row.Width() < 3 || !mayHeadYears {
		return nil
	}
	for _, cell := range row.Cells[1:row.Width()] {
		cell = strings.TrimPrefix(cell, "X")
		if !isAge(cell) {
			return nil
		}
		a, _ := parseAges(cell)
		across = append(across, a)
	}
	return across
}

func (g *yearRows) context() string { return g.sheet.Name + " " + g.title() }

func (c *catalogue) addYearRows(g *yearRows) error {
	if len(g.ages) > maxColumns {
		return tooManyColumns(g.sheet.Where(g.main, -1))
	}
	all := &yearTables{name: c.prefix, description: g.title(), statedLayout: c.opts.GridLayout}
	all.findMeaning = func() yearMeaning { return meaningOfColumn(g.main.Cells[0], g.context()) }
	for _, row := range g.rows {
		year, ok := parseYear(row.Cells[0])
		if !ok && (row.IsNote(0, 1) || g.matchesRow(row)) {
			g.leftOut.LeaveOut("note", row.Line)
			continue
		}
		if !ok {
			return tabular.Bad(g.sheet.Where(row, 0), "has %.40q, expected a year", row.Cells[0])
		}
		e := Entry{Name: row.Cells[0], Description: all.description, Kind: Aggregate, byYear: all, describe: g.describe}
		e.buildTable = func(log *tableLog) (*mortality.Table, error) { return g.table(row, log) }
		all.add(year, e)
		if err := c.add(e); err != nil {
			return err
		}
	}
	return nil
}

func (g *yearRows) unit() tabular.StatedUnit {
	return tabular.OptionUnit(g.opts.Unit).Or(titleUnit(g.sheet, g.above...))
}

func (g *yearRows) period() period {
	if g.opts.PeriodsPerYear != 0 {
		return period{perYear: g.opts.PeriodsPerYear}
	}
	return titlePeriod(g.sheet.Titles(g.above...)...)
}

func (g *yearRows) table(row tabular.Row, log *tableLog) (*mortality.Table, error) {
	if err := check.First(g.sheet.CheckMaxWidth(row, g.main), g.sheet.CheckComplete(row, g.main)); err != nil {
		return nil, err
	}
	unit := g.unit()
	s := series{measure: g.measure, period: g.period()}
	s.setGroups(g.opts, g.title(), log)
	for i, a := range g.ages {
		p := point{a, math.NaN(), func() string { return g.sheet.Where(row, i+1) }}
		err := a.check(p.where)
		if err == nil && !tabular.IsMissing(row.Cell(i+1)) {
			p.value, err = readValue(g.sheet, row, i+1, g.measure, unit)
		}
		if err != nil {
			return nil, err
		}
		s.points = append(s.points, p)
	}
	return s.table(log)
}

// describe gives the ages' columns as one, since a list of many years would repeat them all.
func (g *yearRows) describe(log *tableLog, _ bool) {
	log.Sheet = g.sheet.Name
	log.Header = g.lines()
	log.Rows = 1
	log.LeftOut = slices.Clone(g.leftOut.LeftOut)
	log.NoteColumn(0, g.main.Cells[0], keyRole, "")
	across := g.main.Cells[1] + " to " + g.main.Cells[len(g.ages)]
	log.NoteColumn(1, across, g.measure.name()+" by age", joinNames(unitName(g.unit().Unit), g.period().name()))
	if g.opts.Measure == 0 {
		log.decided(measureInTitle)
	}
}
