package mortfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
)

// grid is one quantity of a population by age and year.
type grid struct {
	quantity       quantity
	label, country string
	sex            Sex // if the file says

	sheet   *tabular.Sheet
	log     *sheetLog
	columns []dataColumn
	records []cellRecord
	// firstLine is that of its first row.
	firstLine int

	// The rest are set by arrange.
	groups       []ageRange
	years        mortality.Span
	hasYear      []bool
	values       [][]float64
	rows         int // of the file
	isSumOfSexes bool
}

// dataColumn is a column of values.
type dataColumn struct {
	index    int
	quantity quantity
	sex      Sex
	unit     tabular.StatedUnit // of rates
	scale    float64            // of counts in thousands, or 0
}

// cellRecord is one cell of a file, kept small since there may be millions. Where the total is wanted, the
// records of the two sexes add up.
type cellRecord struct {
	value       float64
	line        int32
	year        int16
	first, last uint8
	open        bool
	sex         uint8
}

func (g *grid) shape() string {
	last := g.groups[len(g.groups)-1].last
	return fmt.Sprintf("ages %d-%d in %d rows and years %v", g.groups[0].first, last, len(g.groups), g.years)
}

func (g *grid) where(r cellRecord) string { return g.sheet.Where(tabular.Row{Line: int(r.line)}, -1) }

// release lets go of an arranged grid's file, so that two large ones are not held at once.
func (g *grid) release() { g.sheet, g.records = nil, nil }

// arrange puts the records in their cells. A year has each cell once, or none at all.
func (g *grid) arrange() error {
	if g.values != nil {
		return nil
	}
	rowOf, err := g.findGroups()
	if err != nil {
		return err
	}
	g.findYears()
	for range g.groups {
		g.values = append(g.values, make([]float64, g.years.Len()))
	}
	// Each cell has a bit for each sex that it has had.
	filled := make([]uint8, len(g.groups)*g.years.Len())
	var sexes uint8
	for i, r := range g.records {
		row, column := rowOf[r.first], int(r.year)-g.years.First
		sex := uint8(1) << r.sex
		cell := &filled[column*len(g.groups)+row]
		if *cell&sex != 0 {
			return tabular.Bad(g.where(r), "repeats the age %d in %d", r.first, r.year)
		}
		*cell |= sex
		sexes |= sex
		g.values[row][column] += r.value
		if i == 0 || r.line != g.records[i-1].line {
			g.rows++
		}
	}
	g.isSumOfSexes = sexes == 1<<Female|1<<Male
	return g.checkFilled(filled, sexes)
}

// findGroups sets the groups of ages, and returns the row of each by its first age.
func (g *grid) findGroups() (rowOf [oldestAge + 1]int, err error) {
	var starts [oldestAge + 1]*cellRecord
	for i, r := range g.records {
		if seen := starts[r.first]; seen != nil && seen.last != r.last {
			return rowOf, tabular.Bad(g.where(r), "has the ages %d-%d, but %s has %d-%d",
				r.first, r.last, g.where(*seen), seen.first, seen.last)
		}
		starts[r.first] = &g.records[i]
	}
	for age, r := range starts {
		if r == nil {
			continue
		}
		if n := len(g.groups); n > 0 && g.groups[n-1].last+1 != age {
			return rowOf, tabular.Bad(g.where(*r),
				"has the age %d after %d, so ages are missing or overlap; write a group as 5-9",
				age, g.groups[n-1].last)
		}
		rowOf[age] = len(g.groups)
		g.groups = append(g.groups, ageRange{age, int(r.last), r.open})
	}
	return rowOf, nil
}

func (g *grid) findYears() {
	g.years = mortality.Span{First: math.MaxInt}
	for _, r := range g.records {
		g.years = spanCovering(g.years, int(r.year), int(r.year))
	}
	g.hasYear = make([]bool, g.years.Len())
	for _, r := range g.records {
		g.hasYear[int(r.year)-g.years.First] = true
	}
}

// checkFilled marks the cells of skipped years as missing, and refuses any other gap.
func (g *grid) checkFilled(filled []uint8, sexes uint8) error {
	for i, cell := range filled {
		row, column := i%len(g.groups), i/len(g.groups)
		if !g.hasYear[column] {
			g.values[row][column] = math.NaN()
		} else if cell != sexes {
			return tabular.Bad("file", "is missing the age %d in %d, and ends at %s; it may be truncated",
				g.groups[row].first, g.years.First+column, g.where(g.records[len(g.records)-1]))
		}
	}
	return nil
}

// sheetLog is the part of a report that the grids of one sheet share.
type sheetLog struct {
	tableLog
	names    []string    // of the columns
	firstRow tabular.Row // below the header
	// rows counts the rows with values.
	rows int
	// firstLines holds the line at which each population starts.
	firstLines []int
}

// describe returns the log of some grids from the same rows.
func (sheet *sheetLog) describe(grids ...*grid) *tableLog {
	log := &tableLog{sheet.Log}
	log.Columns = slices.Clone(log.Columns)
	log.LeftOut = slices.Clone(log.LeftOut)
	log.Rules = slices.Clone(log.Rules)
	for _, g := range grids {
		for _, s := range g.columns {
			log.NoteColumn(s.index, tabular.Row{Cells: sheet.names}.Cell(s.index), g.quantity.String(), s.unitName())
		}
		log.Rows = g.rows
		if slices.Contains(g.hasYear, false) {
			log.decided(missingYears)
		}
		if g.isSumOfSexes {
			log.decided(sexesAdded)
		}
	}
	noteUnread(log, sheet.names, sheet.firstRow)
	if others := sheet.rows - log.Rows; others > 0 {
		log.LeaveOut("other populations", sheet.firstOtherLine(grids[0]))
		log.LeftOut[len(log.LeftOut)-1].Rows = others
	}
	return log
}

// firstOtherLine returns the first line of a population other than a grid's.
func (sheet *sheetLog) firstOtherLine(g *grid) int {
	if sheet.firstLines[0] == g.firstLine {
		return sheet.firstLines[1]
	}
	return sheet.firstLines[0]
}

func (s dataColumn) unitName() string {
	if s.quantity == deathRates {
		return unitName(s.unit.Unit)
	}
	return map[float64]string{1e3: "thousands", 1e6: "millions"}[s.scale]
}
