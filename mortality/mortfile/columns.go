package mortfile

import (
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// valueColumn is a column of q, l or m, or of rates of improvement.
type valueColumn struct {
	index, age int
	measure    Measure
	// heading is the header, or the unit below it, and label what tells it from the others.
	heading, label string
	// sex is set if only the symbol shows it.
	sex      Sex
	duration duration

	unit    tabular.Stated
	ownUnit bool // it is from the header or the options
	period  period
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
		b.columns = b.explained(unnamed, measure)
	case len(named) == 1 && b.first.Width() == 2 && b.opts.Measure != 0: // the option corrects a lone header
		b.columns = withMeasure(named, b.opts.Measure)
	default:
		b.columns = b.preferred(named, measure)
		b.markSexes()
	}
	if len(b.columns) == 0 {
		return false
	}
	b.label(b.columns)
	if !b.isScale {
		b.findSelects()
	}
	return true
}

// spreadMeasures repeats a measure's header that is merged over several labelled columns.
func (b *block) spreadMeasures() {
	width := min(b.first.Width(), mostColumns)
	cells := slices.Clone(b.main.Cells)
	labelRows := slices.Concat(b.lower, b.upper())
	for j := 2; j < width && j <= len(cells); j++ {
		beside := func(row tabular.Row) bool {
			label, left := row.Cell(j), row.Cell(j-1)
			return label != "" && left != "" && label != left && measureOf(label) == 0 && !isKeyHeader(label)
		}
		empty := j == len(cells) || cells[j] == ""
		if !empty || !tabular.LooksNumeric(b.first.Cell(j)) || slices.Contains(b.ages.columns, j) {
			continue
		}
		if measureOf(cells[j-1]) == 0 || !slices.ContainsFunc(labelRows, beside) {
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

// classify sorts the columns beside the ages into keys, named measures and others with numbers.
func (b *block) classify(sample []tabular.Row) (named, unnamed []valueColumn) {
	names := b.names(b.first)
	for j := range min(len(names), mostColumns) {
		cell := b.main.Cell(j)
		c := valueColumn{index: j, age: b.ages.leftOf(j), measure: measureOf(cell), heading: b.headingOf(j)}
		switch {
		case slices.Contains(b.ages.columns, j):
		case c.measure != 0:
			named = append(named, c)
		case b.isKey(j):
			b.keys = append(b.keys, j)
		case mentionsAge(cell) || names[j] == "" && j < c.age || countsRows(sample, j):
		case hasNumbers(sample, j):
			unnamed = append(unnamed, c)
		}
	}
	return named, unnamed
}

// isKey tells a column of years from one with "Year" above the first of several years.
func (b *block) isKey(column int) bool {
	cells := b.cells(column)
	if len(cells) == 0 {
		cells = []string{b.name(column)}
	}
	return slices.ContainsFunc(cells, isKeyHeader) && !slices.ContainsFunc(cells, tabular.LooksNumeric)
}

func (b *block) headingOf(column int) string {
	for _, row := range b.lower {
		if below := row.Cell(column); column > 0 && len(below) < 30 && tabular.Unit(below).Sure() {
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
		number, whole := agesOf(row.Cell(column))
		if i == 0 {
			start = number.first
		}
		if !whole || number.first != start+i {
			return false
		}
	}
	return len(sample) > 2
}

// preferred returns the columns of the wanted measure or, if that is 0, the best for each sex.
func (b *block) preferred(named []valueColumn, wanted Measure) []valueColumn {
	var has [CentralRates + 1][Total + 1]bool
	for _, c := range named {
		has[c.measure][b.sexOf(c)] = true
	}
	b.mixed = slices.Contains(has[Probabilities][:], true) && slices.Contains(has[CentralRates][:], true)
	bettered := func(c valueColumn) bool {
		sex := b.sexOf(c)
		return slices.ContainsFunc(has[:c.measure], func(sexes [Total + 1]bool) bool {
			return sexes[sex] || sexes[0] || sex == 0 && slices.Contains(sexes[:], true)
		})
	}
	columns := slices.DeleteFunc(slices.Clone(named), func(c valueColumn) bool {
		return wanted != 0 && c.measure != wanted || wanted == 0 && bettered(c)
	})
	if wanted == 0 && len(columns) < len(named) {
		b.rules = append(b.rules, preferredMeasure)
	}
	// Beside l(x), L(x) is the years lived.
	lived := func(c valueColumn) bool {
		return c.measure == Survivors && strings.HasPrefix(b.main.Cell(c.index), "L")
	}
	if slices.ContainsFunc(columns, func(c valueColumn) bool { return !lived(c) }) {
		columns = slices.DeleteFunc(columns, lived)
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
		if found := symbol.FindStringSubmatch(b.main.Cell(c.index)); found != nil {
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

// explained returns the columns without a measure in their header for which the options or
// the title give one. The title speaks only for columns headed by a year, a duration or a sex.
func (b *block) explained(unnamed []valueColumn, measure Measure) []valueColumn {
	if scales := b.scaleColumns(unnamed); len(scales) > 0 {
		b.isScale = true
		b.rules = append(b.rules, scaleWords)
		return scales
	}
	if measure == 0 {
		measure = titleMeasure(b.context())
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

// context returns what the sheet says of all the block's columns.
func (b *block) context() string {
	return strings.Join([]string{b.sheet.Name, b.title(), b.main.Cell(b.ages.columns[0])}, " ")
}

// labelledOnly returns the columns if each has only a year or a sex for a header.
func (b *block) labelledOnly(columns []valueColumn) []valueColumn {
	other := func(cell string) bool {
		return !isYearCell(cell) && sexOf(tabular.Key(cell)) == 0 && !isKeyHeader(cell)
	}
	for _, c := range columns {
		cells := b.cells(c.index)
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
