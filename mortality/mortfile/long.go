package mortfile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// source is a column of values in a long file.
type source struct {
	index    int
	quantity quantity
	sex      Sex
	unit     tabular.Stated
	scale    float64
}

// sources returns the columns of values, and those for the sex and other keys.
func (l layout) sources(year, age int) (values []source, sex int, keys []int) {
	var plain []source
	sex, bySex := -1, slices.ContainsFunc(l.header.Cells, isSexHeader)
	// Without a named exposure, a column such as qx shows a life table, whose dx and ex are no data.
	exposed := slices.ContainsFunc(l.header.Cells, func(cell string) bool { return strings.Contains(tabular.Key(cell), "expos") })
	for j, cell := range l.header.Cells[:min(len(l.header.Cells), mostColumns)] {
		heading := tabular.Heading(cell, l.units.Cell(j))
		s := source{j, quantityIn(cell), sexIn(cell), unitOf(l.opts, heading).Or(l.base.unit), tabular.Scale(heading)}
		if s.sex == Total && bySex { // "total deaths" of the row's sex
			s.sex = 0
		}
		key := tabular.Key(cell)
		switch {
		case j == year || j == age || cell == "" || key == "cohort" || key == "birthyear" || strings.Contains(key, "expected") || exposed && s.quantity == foreign:
		case isSexHeader(cell):
			sex = j
		case isPlaceHeader(cell):
			keys = append(keys, j)
		case s.quantity == foreign || l.base.quantity == foreign:
			return []source{{index: j, quantity: foreign}}, -1, nil
		case s.quantity != unnamed || s.sex != 0:
			s.quantity = cmp.Or(s.quantity, l.base.quantity)
			values = append(values, s)
		default:
			plain = append(plain, source{j, l.base.quantity, 0, s.unit, s.scale})
		}
	}
	if len(values) == 0 && len(plain) == 1 {
		values = plain
	}
	return values, sex, keys
}

// wanted returns which sexes to read, out of those that a file has.
func (l layout) wanted(has [Total + 1]bool) (read [Total + 1]bool, err error) {
	read[0], has[0] = true, true
	count := len(slices.DeleteFunc(slices.Clone(has[Female:]), func(b bool) bool { return !b }))
	switch {
	case count == 0 || l.opts.Sex == 0 && count == 1:
		return has, nil
	case l.opts.Sex == 0:
		return read, tabular.Ambiguous("file", "has several sexes; set Options.Sex to Female, Male or Total")
	case has[l.opts.Sex]:
		read[l.opts.Sex] = true
	case l.opts.Sex == Total && count == 2:
		return has, nil
	default:
		return read, tabular.Bad("file", "has no values for the sex %q", l.opts.Sex)
	}
	return read, nil
}

// distinct checks that each column is clearly what it is taken for. bySex says that
// one sex is wanted, out of columns for both.
func (l layout) distinct(values []source, bySex bool) error {
	for i, s := range values {
		name, where := l.header.Cells[s.index], l.sheet.Where(l.header, s.index)
		switch other := slices.IndexFunc(values[:i], func(o source) bool { return o.quantity == s.quantity && o.sex == s.sex }); {
		case other >= 0:
			return tabular.Ambiguous(where, "%q and %q could both be the %v; rename one", l.header.Cells[values[other].index], name, s.quantity)
		case s.quantity == exposures && strings.Contains(tabular.Key(name), "initial"):
			return tabular.Bad(where, "has initial exposures; give central ones, which are less by half the deaths")
		case bySex && s.sex == 0 && s.quantity != deathRates:
			return tabular.Bad(where, "has the %v of no one sex, beside columns for each", s.quantity)
		}
	}
	return nil
}

func (l layout) long(year, age int) ([]*grid, error) {
	values, sexColumn, keys := l.sources(year, age)
	if len(values) == 0 {
		return nil, tabular.Bad(l.sheet.Where(l.header, -1), "has no column named deaths, exposure, rate, female, male or total")
	}
	if err := l.setScales(values); err != nil {
		return nil, err
	}
	var has [Total + 1]bool
	sexes := map[string]Sex{}
	for _, s := range values {
		has[s.sex] = true
	}
	for i := 0; sexColumn >= 0 && i < len(l.rows); i++ {
		if cell := l.rows[i].Cell(sexColumn); sexes[cell] == 0 {
			sexes[cell] = sexOf(tabular.Key(cell))
			has[sexes[cell]] = true
		}
	}
	read, err := l.wanted(has)
	if err != nil {
		return nil, err
	}
	values = slices.DeleteFunc(values, func(s source) bool { return !read[s.sex] || s.quantity == deathRates && read[Female] && read[Male] })
	if err := l.distinct(values, has[Female] && has[Male] && sexColumn < 0 && l.opts.Sex != Total); err != nil {
		return nil, err
	}
	stated := l.base.sex
	if has[Female] || has[Male] || has[Total] {
		stated = l.opts.Sex
	}
	var grids []*grid
	byLabel := map[string]*[foreign + 1]*grid{}
	for _, row := range l.rows {
		a, isAge := agesOf(row.Cell(age))
		y, isYear := yearOf(row.Cell(year))
		sex, label := sexes[row.Cell(sexColumn)], ""
		switch cut := l.sheet.Whole(row, l.header); {
		case (!isAge || !isYear) && (row.IsNote(year, age) || isTotal(row.Cell(age)) || isTotal(row.Cells[0])):
			continue
		case cut != nil:
			return nil, cut
		case !isAge || !isYear:
			return nil, tabular.Bad(l.sheet.Where(row, -1), "has the year %.40q and the age %.40q, expected a single calendar year and a whole age or a range", row.Cell(year), row.Cell(age))
		case sexColumn >= 0 && sex == 0:
			return nil, tabular.Bad(l.sheet.Where(row, sexColumn), "has %.40q, expected female, male or total", row.Cell(sexColumn))
		case !read[sex]:
			continue
		}
		for _, j := range keys {
			label = join(label, row.Cell(j))
		}
		set := byLabel[label]
		if set == nil {
			set = new([foreign + 1]*grid)
			byLabel[label] = set
		}
		for _, s := range values {
			if set[s.quantity] == nil {
				set[s.quantity] = &grid{quantity: s.quantity, label: label, country: cmp.Or(l.base.country, label), sheet: l.sheet, sex: stated, unit: s.unit, scale: s.scale}
				if len(keys) == 0 {
					set[s.quantity].records = make([]record, 0, len(l.rows))
				}
				grids = append(grids, set[s.quantity])
			}
			if err := check.First(l.sheet.Fits(row, l.header), l.add(set[s.quantity], row, s.index, place{a, y}, max(sex, s.sex))); err != nil {
				return nil, err
			}
		}
	}
	return l.filled(grids)
}
