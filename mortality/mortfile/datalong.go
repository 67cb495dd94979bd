package mortfile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// longSheet has a row for each year and age, and perhaps for each sex and population.
type longSheet struct {
	*dataSheet
	yearColumn, ageColumn int
	sexColumn             int   // -1 if there is none
	keyColumns            []int // the columns that tell populations apart
	valueColumns          []dataColumn

	// sexByCell gives the meaning of each text in the column of sexes, and wanted says which sexes are read.
	sexByCell map[string]Sex
	wanted    sexSet

	grids   []*grid
	byLabel map[string]*populationGrids
}

// populationGrids holds the grids of one population, by quantity.
type populationGrids [otherQuantity + 1]*grid

// longReader returns what reads the sheet in long form, or nil if its header is not that of one.
func (d *dataSheet) longReader() func() ([]*grid, error) {
	year := slices.IndexFunc(d.main.Cells, isYearHeader)
	if year < 0 || d.width() < 3 {
		return nil
	}
	found := findAges(d.sheet, d.header, d.rows, d.opts)
	if found.columns == nil || found.columns[0] == year {
		return nil
	}
	// "Age" above the ages across a grid names no column.
	if _, byPosition := d.opts.agePosition(); !byPosition && isAge(d.main.Cell(found.columns[0])) {
		return nil
	}
	l := &longSheet{dataSheet: d, yearColumn: year, ageColumn: found.columns[0], sexColumn: -1}
	return func() ([]*grid, error) { return l.read(found) }
}

func (l *longSheet) read(found ageColumns) ([]*grid, error) {
	if err := check.First(found.doubt, checkAgesInYears(l.sheet, l.header, l.ageColumn)); err != nil {
		return nil, err
	}
	l.log.decided(found.by)
	l.classifyColumns()
	if len(l.valueColumns) == 0 {
		return nil, tabular.Bad(l.sheet.Where(l.main, -1),
			"has no column named deaths, exposure, rate, female, male or total")
	}
	if err := l.setScales(l.valueColumns); err != nil {
		return nil, err
	}
	if err := l.chooseSexes(); err != nil {
		return nil, err
	}
	l.describe()
	l.byLabel = map[string]*populationGrids{}
	widest := l.widestRow()
	for _, row := range l.rows {
		if err := l.readRow(row, widest); err != nil {
			return nil, err
		}
	}
	return l.grids, nil
}

// labelRows returns the rows that name the columns, each with its merged cells spread over
// the columns that another row labels. A row above counts if it leaves the year and age blank.
func (l *longSheet) labelRows() []tabular.Row {
	rows := l.mainAndLower()
	for _, row := range l.upperRows() {
		several := len(row.Filled()) > 1 && row.Cell(l.yearColumn) == "" && row.Cell(l.ageColumn) == ""
		if several || l.opts.statesHeader() {
			rows = append(rows, row)
		}
	}
	width := min(l.width(), maxColumns)
	spread := make([]tabular.Row, len(rows))
	for i, row := range rows {
		cells := make([]string, width)
		copy(cells, row.Cells)
		for j := max(l.yearColumn, l.ageColumn) + 2; j < width; j++ {
			labelsBelow := func(other tabular.Row) bool { return other.Line > row.Line && other.Cell(j) != "" }
			followsLabel := cells[j] == "" && cells[j-1] != ""
			if followsLabel && l.startsWithValue(j) && slices.ContainsFunc(rows, labelsBelow) {
				cells[j] = cells[j-1]
				l.log.decided(mergedHeader)
			}
		}
		spread[i].Cells = cells
	}
	return spread
}

// startsWithValue reports whether a column's first cell is a number or a mark for a missing one.
func (l *longSheet) startsWithValue(column int) bool {
	cell := l.log.firstRow.Cell(column)
	return tabular.LooksNumeric(cell) || cell != "" && tabular.IsMissing(cell)
}

// classifyColumns sorts the columns into values, the sex and other keys.
func (l *longSheet) classifyColumns() {
	rows := l.labelRows()
	// Without a named exposure, a column such as qx shows a life table, whose dx and ex are no data.
	namesExposure := strings.Contains(tabular.Key(strings.Join(tabular.Lines(rows), " ")), "expos")
	bySex := slices.ContainsFunc(l.main.Cells, isSexHeader)
	var plain []dataColumn
	for j := range rows[0].Cells {
		var labels []string
		for _, row := range rows {
			labels = append(labels, row.Cells[j])
		}
		name := cmp.Or(labels...)
		if j == l.yearColumn || j == l.ageColumn || name == "" || isBirthHeader(name) {
			continue
		}
		s := l.dataColumnAt(j, labels, bySex)
		expected := strings.Contains(tabular.Key(strings.Join(labels, " ")), "expected")
		switch {
		case expected, namesExposure && s.quantity == otherQuantity: // not read
		case isSexHeader(name):
			l.sexColumn = j
		case isPlaceHeader(name):
			l.keyColumns = append(l.keyColumns, j)
		case s.quantity == otherQuantity || l.template.quantity == otherQuantity:
			// This column alone is kept, so that checkGrids can say what the file holds.
			l.valueColumns = []dataColumn{{index: j, quantity: otherQuantity}}
			l.sexColumn = -1
			l.keyColumns = nil
			return
		case s.quantity != unnamedQuantity || s.sex != 0:
			s.quantity = cmp.Or(s.quantity, l.template.quantity)
			l.valueColumns = append(l.valueColumns, s)
		case name != "X": // under which R saves row names
			s.quantity = l.template.quantity
			plain = append(plain, s)
		}
	}
	if len(l.valueColumns) == 0 && len(plain) == 1 {
		l.valueColumns = plain
	}
}

// dataColumnAt returns what a column's labels say of it. bySex says that another column gives each row's sex.
func (l *longSheet) dataColumnAt(column int, labels []string, bySex bool) dataColumn {
	heading := tabular.Heading(labels[0], strings.Join(labels[1:], " "))
	s := dataColumn{index: column, quantity: quantityIn(labels...), scale: tabular.HeaderScale(heading)}
	s.unit = unitOf(l.opts, heading).Or(l.titleUnit)
	for _, label := range labels {
		if s.sex == 0 || s.sex == Total { // "total deaths" may be those of one sex
			s.sex = cmp.Or(sexIn(label), s.sex)
		}
	}
	if s.sex == Total && bySex {
		s.sex = 0
	}
	return s
}

// chooseSexes keeps the columns of the sex that the options ask for.
func (l *longSheet) chooseSexes() (err error) {
	has := l.findSexes()
	l.wanted, err = has.toRead(l.opts.Sex)
	if err != nil {
		return err
	}
	if has.count() > 0 {
		l.template.sex = l.opts.Sex
	}
	addsSexes := l.wanted[Female] && l.wanted[Male]
	l.valueColumns = slices.DeleteFunc(l.valueColumns, func(s dataColumn) bool {
		return !l.wanted[s.sex] || addsSexes && s.quantity == deathRates // rates cannot be added
	})
	sexesSideBySide := has[Female] && has[Male] && l.sexColumn < 0
	return l.checkDistinct(sexesSideBySide && l.opts.Sex != Total)
}

// findSexes returns the sexes that the headers and the column of sexes name. It fills sexByCell.
func (l *longSheet) findSexes() (has sexSet) {
	for _, s := range l.valueColumns {
		has[s.sex] = true
	}
	if l.sexColumn < 0 {
		return has
	}
	l.sexByCell = map[string]Sex{}
	for _, row := range l.rows {
		cell := row.Cell(l.sexColumn)
		if l.sexByCell[cell] != 0 {
			continue
		}
		if sex := sexOf(tabular.Key(cell)); sex != 0 {
			l.sexByCell[cell] = sex
			has[sex] = true
		}
	}
	return has
}

// checkDistinct checks that each column is clearly what it is taken for. oneSex says that
// one sex is wanted, out of columns for both.
func (l *longSheet) checkDistinct(oneSex bool) error {
	for i, s := range l.valueColumns {
		name := l.name(s.index)
		where := l.sheet.Where(l.main, s.index)
		alike := func(o dataColumn) bool { return o.quantity == s.quantity && o.sex == s.sex }
		other := slices.IndexFunc(l.valueColumns[:i], alike)
		switch {
		case other >= 0:
			return tabular.Ambiguous(where, "%q and %q could both be the %v; rename one",
				l.name(l.valueColumns[other].index), name, s.quantity)
		case s.quantity == exposures && strings.Contains(tabular.Key(name), "initial"):
			return tabular.Bad(where, "has initial exposures; give central ones, which are less by half the deaths")
		case oneSex && s.sex == 0 && s.quantity != deathRates:
			return tabular.Bad(where, "has the %v of no one sex, beside columns for each", s.quantity)
		}
	}
	return nil
}

func (l *longSheet) describe() {
	log := l.log
	log.NoteColumn(l.yearColumn, l.name(l.yearColumn), "years", "")
	log.NoteColumn(l.ageColumn, l.name(l.ageColumn), "ages", "")
	if l.sexColumn >= 0 {
		log.NoteColumn(l.sexColumn, l.name(l.sexColumn), "sex", "")
	}
	for _, j := range l.keyColumns {
		log.NoteColumn(j, l.name(j), keyRole, "")
	}
}

func (l *longSheet) readRow(row, widest tabular.Row) error {
	a, isAge := parseAges(row.Cell(l.ageColumn))
	year, isYear := parseYear(row.Cell(l.yearColumn))
	if !isAge || !isYear {
		return l.skip(row)
	}
	if err := l.sheet.CheckComplete(row, l.main); err != nil {
		return err
	}
	sex := l.sexByCell[row.Cell(l.sexColumn)]
	if l.sexColumn >= 0 && sex == 0 {
		return tabular.Bad(l.sheet.Where(row, l.sexColumn), "has %.40q, expected female, male or total",
			row.Cell(l.sexColumn))
	}
	if !l.wanted[sex] {
		l.log.LeaveOut("other sex", row.Line)
		return nil
	}
	grids, err := l.gridsOf(row)
	if err := check.First(l.sheet.CheckMaxWidth(row, widest), err); err != nil {
		return err
	}
	l.log.rows++
	for _, s := range l.valueColumns {
		s.sex = max(s.sex, sex)
		if err := l.add(grids[s.quantity], row, s, ageAndYear{a, year}); err != nil {
			return err
		}
	}
	return nil
}

// skip leaves out a row without a year and an age, which must be a total or a note.
func (l *longSheet) skip(row tabular.Row) error {
	switch {
	case isTotal(row.Cell(l.ageColumn)) || isTotal(row.Cells[0]):
		l.log.LeaveOut("total", row.Line)
		return nil
	case row.IsNote(l.yearColumn, l.ageColumn):
		l.log.LeaveOut("note", row.Line)
		return nil
	}
	return check.First(l.sheet.CheckComplete(row, l.main), tabular.Bad(l.sheet.Where(row, -1),
		"has the year %.40q and the age %.40q, expected a single calendar year and a whole age or a range",
		row.Cell(l.yearColumn), row.Cell(l.ageColumn)))
}

// gridsOf returns the grids of a row's population, by quantity.
func (l *longSheet) gridsOf(row tabular.Row) (*populationGrids, error) {
	label := ""
	for _, j := range l.keyColumns {
		label = joinNames(label, row.Cell(j))
	}
	if grids := l.byLabel[label]; grids != nil {
		return grids, nil
	}
	grids := new(populationGrids)
	for _, s := range l.valueColumns {
		if grids[s.quantity] == nil {
			g := l.template
			g.quantity = s.quantity
			g.label = label
			g.country = cmp.Or(g.country, label)
			g.firstLine = row.Line
			grids[s.quantity] = &g
			l.grids = append(l.grids, &g)
		}
		grids[s.quantity].columns = append(grids[s.quantity].columns, s)
	}
	l.byLabel[label] = grids
	l.log.firstLines = append(l.log.firstLines, row.Line)
	return grids, l.budget.count(label)
}
