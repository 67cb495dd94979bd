package mortfile

import (
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// valueColumn is a column of q, l or m, or of rates of improvement.
type valueColumn struct {
	index     int
	ageColumn int // the column of its ages
	measure   Measure
	// heading is the header, or the unit below it, and label what tells it from the others.
	heading, label string
	// sex is set if only the symbol shows it.
	sex      Sex
	duration duration

	unit       tabular.StatedUnit
	hasOwnUnit bool // the unit is from the header or the options, not from a title
	period     period
}

// findColumns chooses the columns that give tables, and reports whether there are any.
func (b *block) findColumns(sample []tabular.Row) bool {
	b.spreadMeasures()
	named, unnamed := b.classify(sample)
	measure := b.opts.Measure
	if measure == 0 && ratesTitle.MatchString(b.title()) {
		measure = CentralRates
	}
	switch {
	case len(named) == 0:
		b.columns = b.explainedColumns(unnamed, measure)
	case len(named) == 1 && b.firstValues.Width() == 2 && b.opts.Measure != 0: // the option corrects a lone header
		b.columns = withMeasure(named, b.opts.Measure)
	default:
		b.columns = b.preferredColumns(named, measure)
		b.markSexes()
	}
	if len(b.columns) == 0 {
		return false
	}
	b.setLabels(b.columns)
	if !b.isScale {
		b.findSelects()
	}
	return true
}

// spreadMeasures repeats a measure's header that is merged over several labelled columns.
func (b *block) spreadMeasures() {
	width := min(b.firstValues.Width(), maxColumns)
	cells := slices.Clone(b.main.Cells)
	labelRows := slices.Concat(b.lower, b.upperRows())
	for j := 2; j < width && j <= len(cells); j++ {
		unheaded := j == len(cells) || cells[j] == ""
		hasValues := tabular.LooksNumeric(b.firstValues.Cell(j)) && !slices.Contains(b.ages.columns, j)
		if !unheaded || !hasValues || measureOf(cells[j-1]) == 0 {
			continue
		}
		if !slices.ContainsFunc(labelRows, func(row tabular.Row) bool { return hasOwnLabel(row, j) }) {
			continue
		}
		if j == len(cells) {
			cells = append(cells, "")
		}
		cells[j] = cells[j-1]
		b.rules = append(b.rules, mergedHeader)
	}
	b.main.Cells = cells
}

// hasOwnLabel reports whether a row tells a column from the one to its left, as "Male, Female" does.
func hasOwnLabel(row tabular.Row, column int) bool {
	label, left := row.Cell(column), row.Cell(column-1)
	differs := label != "" && left != "" && label != left
	return differs && measureOf(label) == 0 && !isKeyHeader(label)
}

// classify sorts the columns beside the ages into keys, named measures and others with numbers.
func (b *block) classify(sample []tabular.Row) (named, unnamed []valueColumn) {
	names := b.names(b.firstValues)
	for j := range min(len(names), maxColumns) {
		cell := b.main.Cell(j)
		c := valueColumn{index: j, ageColumn: b.ages.leftOf(j), measure: measureOf(cell), heading: b.headingOf(j)}
		switch {
		case slices.Contains(b.ages.columns, j):
		case c.measure != 0:
			named = append(named, c)
		case b.isKey(j):
			b.keyColumns = append(b.keyColumns, j)
		case mentionsAge(cell), names[j] == "" && j < c.ageColumn, countsRows(sample, j): // other ages, or row numbers
		case hasNumbers(sample, j):
			unnamed = append(unnamed, c)
		}
	}
	return named, unnamed
}

// isKey reports whether a column tells tables apart. One with "Year" above a number is not a key, but the
// first of several years across.
func (b *block) isKey(column int) bool {
	cells := b.cellsIn(column)
	if len(cells) == 0 {
		cells = []string{b.name(column)}
	}
	return slices.ContainsFunc(cells, isKeyHeader) && !slices.ContainsFunc(cells, tabular.LooksNumeric)
}

// headingOf returns the unit below a column's header or, if there is none, the header.
func (b *block) headingOf(column int) string {
	for _, row := range b.lower {
		if below := row.Cell(column); column > 0 && len(below) < 30 && tabular.HeaderUnit(below).Sure() {
			return below
		}
	}
	return b.main.Cell(column)
}

// hasNumbers reports whether a column has a number. With no rows to go by it may have.
func hasNumbers(sample []tabular.Row, column int) bool {
	number := func(row tabular.Row) bool { return tabular.LooksNumeric(row.Cell(column)) }
	return len(sample) == 0 || slices.ContainsFunc(sample, number)
}

// countsRows reports whether a column goes up by 1 in each of three rows or more.
func countsRows(sample []tabular.Row, column int) bool {
	var start int
	for i, row := range sample {
		number, whole := parseAges(row.Cell(column))
		if i == 0 {
			start = number.first
		}
		if !whole || number.first != start+i {
			return false
		}
	}
	return len(sample) > 2
}

// measureSexes says, for each measure, which sexes have a column of it.
type measureSexes [CentralRates + 1]sexSet

// hasBetter reports whether a measure that is preferred to m has a column for a sex. A column of no stated
// sex competes with those of any.
func (has *measureSexes) hasBetter(m Measure, sex Sex) bool {
	for _, sexes := range has[:m] {
		if sexes[sex] || sexes[0] || sex == 0 && sexes.count() > 0 {
			return true
		}
	}
	return false
}

// preferredColumns returns the columns of the wanted measure or, if that is 0, the best for each sex.
func (b *block) preferredColumns(named []valueColumn, wanted Measure) []valueColumn {
	var has measureSexes
	for _, c := range named {
		has[c.measure][b.sexOf(c)] = true
	}
	b.hasQAndM = has[Probabilities] != sexSet{} && has[CentralRates] != sexSet{}
	columns := slices.DeleteFunc(slices.Clone(named), func(c valueColumn) bool {
		if wanted != 0 {
			return c.measure != wanted
		}
		return has.hasBetter(c.measure, b.sexOf(c))
	})
	if wanted == 0 && len(columns) < len(named) {
		b.rules = append(b.rules, preferredMeasure)
	}
	// Beside l(x), L(x) is the years lived.
	isYearsLived := func(c valueColumn) bool {
		return c.measure == Survivors && strings.HasPrefix(b.main.Cell(c.index), "L")
	}
	if slices.ContainsFunc(columns, func(c valueColumn) bool { return !isYearsLived(c) }) {
		columns = slices.DeleteFunc(columns, isYearsLived)
	}
	return columns
}

func (b *block) sexOf(c valueColumn) Sex { return sexIn(b.main.Cell(c.index)) }

// markSexes follows the custom that, side by side, x is a man's age and y a woman's.
func (b *block) markSexes() {
	sexes := make([]Sex, len(b.columns))
	for i, c := range b.columns {
		if sexIn(b.name(c.index)) != 0 {
			return
		}
		if found := measureSymbol.FindStringSubmatch(b.main.Cell(c.index)); found != nil {
			sexes[i] = map[string]Sex{"x": Male, "y": Female}[strings.ToLower(found[2])]
		}
	}
	if !slices.Contains(sexes, Male) || !slices.Contains(sexes, Female) {
		return
	}
	for i := range b.columns {
		b.columns[i].sex = sexes[i]
	}
	b.rules = append(b.rules, qxAndQy)
}

// explainedColumns returns the columns without a measure in their header for which the options or
// the title give one. The title speaks only for columns headed by a year, a duration or a sex.
func (b *block) explainedColumns(unnamed []valueColumn, measure Measure) []valueColumn {
	if scales := b.scaleColumns(unnamed); len(scales) > 0 {
		b.isScale = true
		b.rules = append(b.rules, scaleWords)
		return scales
	}
	if measure == 0 {
		measure = titleMeasure(b.contextText())
		durations := b.durationColumns(unnamed)
		switch {
		case len(durations) > 0 && measure == 0:
			return withMeasure(durations, Probabilities)
		case len(durations) > 0:
			unnamed = durations
		case measure == 0:
			return nil
		default:
			unnamed = b.labelledOnly(unnamed)
		}
	}
	if b.opts.Measure == 0 {
		b.rules = append(b.rules, measureInTitle)
	}
	return withMeasure(unnamed, measure)
}

// contextText returns what the sheet says of all the block's columns.
func (b *block) contextText() string {
	return strings.Join([]string{b.sheet.Name, b.title(), b.main.Cell(b.ages.columns[0])}, " ")
}

// labelledOnly returns the columns if each has only a year or a sex for a header.
func (b *block) labelledOnly(columns []valueColumn) []valueColumn {
	other := func(cell string) bool {
		return !isYearCell(cell) && sexOf(tabular.Key(cell)) == 0 && !isKeyHeader(cell)
	}
	for _, c := range columns {
		cells := b.cellsIn(c.index)
		if len(cells) == 0 || slices.ContainsFunc(cells, other) {
			return nil
		}
	}
	return columns
}

func withMeasure(columns []valueColumn, measure Measure) []valueColumn {
	for i := range columns {
		columns[i].measure = measure
	}
	return columns
}
