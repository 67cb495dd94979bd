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
	// These are columns. sex is -1 if there is none, and keys tell populations apart.
	year, age, sex int
	keys           []int
	values         []source

	// sexes gives the sex of each cell in its column, and wanted says which are read.
	sexes  map[string]Sex
	wanted sexSet

	grids   []*grid
	byLabel map[string]*[foreign + 1]*grid
}

// sexSet is indexed by sex, with 0 for values of no stated sex.
type sexSet [Total + 1]bool

// longReader returns what reads the sheet in long form, or nil if its header is not that of one.
func (d *dataSheet) longReader() func() ([]*grid, error) {
	year := slices.IndexFunc(d.main.Cells, isYearHeader)
	if year < 0 || d.width() < 3 {
		return nil
	}
	found := findAges(d.sheet, d.header, d.rows, d.opts)
	if found.columns == nil || d.main.Cell(found.columns[0]) != "" && found.columns[0] == year {
		return nil
	}
	// "Age" above the ages across a grid names no column.
	if _, byPosition := d.opts.agePosition(); !byPosition && isAge(d.main.Cell(found.columns[0])) {
		return nil
	}
	l := &longSheet{dataSheet: d, year: year, age: found.columns[0], sex: -1}
	return func() ([]*grid, error) { return l.read(found) }
}

func (l *longSheet) read(found ageColumns) ([]*grid, error) {
	if err := check.First(found.doubt, checkAgesInYears(l.sheet, l.header, l.age)); err != nil {
		return nil, err
	}
	l.origin.decided(found.by)
	l.findSources()
	if len(l.values) == 0 {
		return nil, tabular.Bad(l.sheet.Where(l.main, -1),
			"has no column named deaths, exposure, rate, female, male or total")
	}
	if err := l.setScales(l.values); err != nil {
		return nil, err
	}
	if err := l.chooseSexes(); err != nil {
		return nil, err
	}
	l.describe()
	l.byLabel = map[string]*[foreign + 1]*grid{}
	widest := l.widest()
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
	rows := l.own()
	for _, row := range l.upper() {
		several := len(row.Filled()) > 1 && row.Cell(l.year) == "" && row.Cell(l.age) == ""
		if several || l.opts.statesHeader() {
			rows = append(rows, row)
		}
	}
	width := min(l.width(), mostColumns)
	spread := make([]tabular.Row, len(rows))
	for i, row := range rows {
		cells := make([]string, width)
		copy(cells, row.Cells)
		for j := max(l.year, l.age) + 2; j < width; j++ {
			labelled := func(other tabular.Row) bool { return other.Line > row.Line && other.Cell(j) != "" }
			if cells[j] == "" && cells[j-1] != "" && l.hasNumber(j) && slices.ContainsFunc(rows, labelled) {
				cells[j] = cells[j-1]
				l.origin.decided(mergedHeader)
			}
		}
		spread[i].Cells = cells
	}
	return spread
}

func (l *longSheet) hasNumber(column int) bool {
	cell := l.origin.first.Cell(column)
	return tabular.LooksNumeric(cell) || cell != "" && tabular.Missing(cell)
}

// findSources sorts the columns into values, the sex and other keys.
func (l *longSheet) findSources() {
	rows := l.labelRows()
	// Without a named exposure, a column such as qx shows a life table, whose dx and ex are no data.
	exposed := strings.Contains(tabular.Key(strings.Join(tabular.Lines(rows), " ")), "expos")
	bySex := slices.ContainsFunc(l.main.Cells, isSexHeader)
	var plain []source
	for j := range rows[0].Cells {
		var labels []string
		for _, row := range rows {
			labels = append(labels, row.Cells[j])
		}
		s, name := l.sourceAt(j, labels, bySex), cmp.Or(labels...)
		expected := strings.Contains(tabular.Key(strings.Join(labels, " ")), "expected")
		switch {
		case j == l.year || j == l.age || name == "" || isBirthHeader(name) || expected:
		case exposed && s.quantity == foreign:
		case isSexHeader(name):
			l.sex = j
		case isPlaceHeader(name):
			l.keys = append(l.keys, j)
		case s.quantity == foreign || l.base.quantity == foreign:
			l.values, l.sex, l.keys = []source{{index: j, quantity: foreign}}, -1, nil
			return
		case s.quantity != unnamed || s.sex != 0:
			s.quantity = cmp.Or(s.quantity, l.base.quantity)
			l.values = append(l.values, s)
		case name != "X":
			s.quantity = l.base.quantity
			plain = append(plain, s)
		}
	}
	if len(l.values) == 0 && len(plain) == 1 {
		l.values = plain
	}
}

func (l *longSheet) sourceAt(column int, labels []string, bySex bool) source {
	heading := tabular.Heading(labels[0], strings.Join(labels[1:], " "))
	s := source{index: column, quantity: quantityIn(labels...), scale: tabular.Scale(heading)}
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
	var has sexSet
	for _, s := range l.values {
		has[s.sex] = true
	}
	l.sexes = map[string]Sex{}
	for i := 0; l.sex >= 0 && i < len(l.rows); i++ {
		cell := l.rows[i].Cell(l.sex)
		if l.sexes[cell] != 0 {
			continue
		}
		if sex := sexOf(tabular.Key(cell)); sex != 0 {
			l.sexes[cell], has[sex] = sex, true
		}
	}
	if l.wanted, err = has.toRead(l.opts.Sex); err != nil {
		return err
	}
	if has.count() > 0 {
		l.base.sex = l.opts.Sex
	}
	added := l.wanted[Female] && l.wanted[Male] // which rates cannot be
	l.values = slices.DeleteFunc(l.values, func(s source) bool {
		return !l.wanted[s.sex] || s.quantity == deathRates && added
	})
	return l.checkDistinct(has[Female] && has[Male] && l.sex < 0 && l.opts.Sex != Total)
}

func (has sexSet) count() (n int) {
	for _, present := range has[Female:] {
		if present {
			n++
		}
	}
	return n
}

// toRead returns which of a file's sexes give the one that is asked for.
func (has sexSet) toRead(asked Sex) (read sexSet, err error) {
	read[0], has[0] = true, true
	switch count := has.count(); {
	case count == 0 || asked == 0 && count == 1:
		return has, nil
	case asked == 0:
		return read, tabular.Ambiguous("file", "has several sexes; set Options.Sex to Female, Male or Total")
	case has[asked]:
		read[asked] = true
		return read, nil
	case asked == Total && count == 2:
		return has, nil
	}
	return read, tabular.Bad("file", "has no values for the sex %q", asked)
}

// checkDistinct checks that each column is clearly what it is taken for. oneSex says that
// one sex is wanted, out of columns for both.
func (l *longSheet) checkDistinct(oneSex bool) error {
	for i, s := range l.values {
		name, where := l.name(s.index), l.sheet.Where(l.main, s.index)
		alike := func(o source) bool { return o.quantity == s.quantity && o.sex == s.sex }
		other := slices.IndexFunc(l.values[:i], alike)
		switch {
		case other >= 0:
			return tabular.Ambiguous(where, "%q and %q could both be the %v; rename one",
				l.name(l.values[other].index), name, s.quantity)
		case s.quantity == exposures && strings.Contains(tabular.Key(name), "initial"):
			return tabular.Bad(where, "has initial exposures; give central ones, which are less by half the deaths")
		case oneSex && s.sex == 0 && s.quantity != deathRates:
			return tabular.Bad(where, "has the %v of no one sex, beside columns for each", s.quantity)
		}
	}
	return nil
}

func (l *longSheet) describe() {
	o := l.origin
	o.Read(l.year, l.name(l.year), "years", "")
	o.Read(l.age, l.name(l.age), "ages", "")
	if l.sex >= 0 {
		o.Read(l.sex, l.name(l.sex), "sex", "")
	}
	for _, j := range l.keys {
		o.Read(j, l.name(j), keyRole, "")
	}
}

func (l *longSheet) readRow(row, widest tabular.Row) error {
	a, isAge := agesOf(row.Cell(l.age))
	year, isYear := yearOf(row.Cell(l.year))
	if !isAge || !isYear {
		return l.skip(row)
	}
	if err := l.sheet.Whole(row, l.main); err != nil {
		return err
	}
	sex := l.sexes[row.Cell(l.sex)]
	if l.sex >= 0 && sex == 0 {
		return tabular.Bad(l.sheet.Where(row, l.sex), "has %.40q, expected female, male or total", row.Cell(l.sex))
	}
	if !l.wanted[sex] {
		l.origin.LeaveOut("other sex", row.Line)
		return nil
	}
	grids, err := l.gridsOf(row)
	if err := check.First(l.sheet.Fits(row, widest), err); err != nil {
		return err
	}
	l.origin.rows++
	for _, s := range l.values {
		s.sex = max(s.sex, sex)
		if err := l.add(grids[s.quantity], row, s, place{a, year}); err != nil {
			return err
		}
	}
	return nil
}

// skip leaves out a row without a year and an age, which must be a total or a note.
func (l *longSheet) skip(row tabular.Row) error {
	switch {
	case isTotal(row.Cell(l.age)) || isTotal(row.Cells[0]):
		l.origin.LeaveOut("total", row.Line)
		return nil
	case row.IsNote(l.year, l.age):
		l.origin.LeaveOut("note", row.Line)
		return nil
	}
	return check.First(l.sheet.Whole(row, l.main), tabular.Bad(l.sheet.Where(row, -1),
		"has the year %.40q and the age %.40q, expected a single calendar year and a whole age or a range",
		row.Cell(l.year), row.Cell(l.age)))
}

// gridsOf returns the grids of a row's population, by quantity.
func (l *longSheet) gridsOf(row tabular.Row) (*[foreign + 1]*grid, error) {
	label := ""
	for _, j := range l.keys {
		label = join(label, row.Cell(j))
	}
	if grids := l.byLabel[label]; grids != nil {
		return grids, nil
	}
	grids := new([foreign + 1]*grid)
	for _, s := range l.values {
		if grids[s.quantity] == nil {
			g := l.base
			g.quantity, g.label, g.country, g.firstLine = s.quantity, label, cmp.Or(g.country, label), row.Line
			grids[s.quantity] = &g
			l.grids = append(l.grids, &g)
		}
		grids[s.quantity].sources = append(grids[s.quantity].sources, s)
	}
	l.byLabel[label] = grids
	l.origin.firstLines = append(l.origin.firstLines, row.Line)
	return grids, l.spent.spend(label)
}
