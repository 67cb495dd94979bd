package mortfile

import (
	"regexp"
	"slices"

	"github.com/halley/halley/internal/tabular"
)

const otherSubjects = `interest|zins|int[eé]r[eê]t|technique|tecnico|discount|loading|zuschlag|margin|` +
	`inflation|confidence|lapse`

// notMortality and notImprovement match what else a title may give a unit for.
var (
	notMortality   = regexp.MustCompile(otherSubjects + `|improvement`)
	notImprovement = regexp.MustCompile(otherSubjects + `|long.term`)
)

func titleUnit(sheet *tabular.Sheet, rows ...tabular.Row) tabular.StatedUnit {
	return tabular.TitleUnit(sheet.Titles(rows...), notMortality)
}

// unitOf returns the unit that the options or its header give a column of rates.
func unitOf(opts Options, header string) tabular.StatedUnit {
	return tabular.OptionUnit(opts.Unit).Or(tabular.HeaderUnit(header))
}

// readRate reads a rate whose unit is not in doubt.
func readRate(sheet *tabular.Sheet, row tabular.Row, column int, stated tabular.StatedUnit) (float64, error) {
	rate, own, err := sheet.Rate(row, column, "death rate", stated.Unit)
	if err == nil && !own && stated.Doubt != "" {
		return 0, tabular.Ambiguous(sheet.Where(row, column),
			"has a rate that may be in the unit of %.80q; set Options.Unit", stated.Doubt)
	}
	return rate, err
}

// readValue reads survivors, which have no unit, or a rate.
func readValue(sheet *tabular.Sheet, row tabular.Row, column int, m Measure, unit tabular.StatedUnit) (float64, error) {
	if m == Survivors {
		return sheet.Number(row, column, "survivors")
	}
	return readRate(sheet, row, column, unit)
}

// surroundingText returns the block's title, and the sheet's other notes. If the first block has more lines
// above it than this one, the extra ones at the top are a title for all.
func (b *block) surroundingText(first *block, footnotes []tabular.Row) (title, elsewhere []tabular.Row) {
	shared := max(len(first.above)-len(b.above), 0)
	sheetName := []tabular.Row{{Cells: []string{b.sheet.Name}}}
	title = slices.Concat(sheetName, first.above[:shared], b.above)
	return title, slices.Concat(first.above[shared:], footnotes[:min(len(footnotes), 20)])
}

// setUnits gives each column its own unit, or else the block's.
func (b *block) setUnits(first *block, footnotes []tabular.Row) {
	shared := b.sharedUnit(first, footnotes)
	for i, c := range b.columns {
		own := unitOf(b.opts, c.heading)
		b.columns[i].unit = own.Or(shared)
		b.columns[i].hasOwnUnit = own.Sure()
	}
}

// sharedUnit returns the unit for columns without their own, from the title or the header of the ages. One
// that stands elsewhere in the sheet, or above another column, is in doubt.
func (b *block) sharedUnit(first *block, footnotes []tabular.Row) tabular.StatedUnit {
	var none tabular.StatedUnit
	title, elsewhere := b.surroundingText(first, footnotes)
	others := notMortality
	if b.isScale {
		others = notImprovement
	}
	inTitle := tabular.TitleUnit(b.sheet.Titles(title...), others)
	if b.hasQAndM {
		inTitle = inTitle.Doubted(b.title())
	}
	if inTitle != none {
		return inTitle
	}
	if aboveAges := tabular.HeaderUnit(b.main.Cell(b.ages.columns[0])); aboveAges != none {
		return aboveAges
	}
	for _, row := range elsewhere {
		if unit := titleUnit(b.sheet, row); unit.Sure() {
			return unit.Doubted(row.Text())
		}
	}
	for _, c := range b.columns {
		if unit := tabular.HeaderUnit(c.heading); unit != none && c.measure != Survivors {
			return unit.Doubted(c.heading)
		}
	}
	return none
}

// settledUnit lets a column's values judge a unit that is not its header's. A rate
// above 1 needs one. From the age of 85 even a percentage is above 1, so a table of
// yearly rates that gets there with none is in fractions.
func (p tablePart) settledUnit(c valueColumn, log *tableLog) tabular.StatedUnit {
	if c.hasOwnUnit || c.unit == (tabular.StatedUnit{}) || c.measure == Survivors {
		return c.unit
	}
	rows := p.group.rows
	old := func(row tabular.Row) bool {
		a, _ := parseAges(row.Cell(c.ageColumn))
		return a.first >= 85 && tabular.LooksNumeric(row.Cell(c.index))
	}
	reachesOldAge := c.period.perYear <= 1 && slices.ContainsFunc(rows, old)
	highest := map[Measure]float64{Probabilities: 1, CentralRates: 10}[c.measure] // m passes 1 among the oldest
	unit := c.unit
	switch {
	case p.sheet.Exceeds(rows, c.index, highest):
		unit = c.unit.Confirmed()
	case reachesOldAge && (c.measure == Probabilities || c.unit.Doubt != ""):
		unit = tabular.StatedUnit{}
	case c.unit.Sure() && !p.sheet.Exceeds(rows, c.index, 1e-5*c.unit.Unit): // lower than at any age
		return c.unit.Doubted(p.sheet.Name + p.title())
	}
	if unit != c.unit {
		log.decided(unitByValues)
	} else if unit.Sure() {
		log.decided(unitInTitle)
	}
	return unit
}

// unitName returns a unit of rates for a report. Fractions have none.
func unitName(unit float64) string {
	return map[float64]string{
		100: "percent", 1e3: "per mille", 1e4: "per 10,000", 1e5: "per 100,000", 1e6: "per million",
	}[unit]
}

// noteUnit adds a column's unit and period to what was read.
func (l *tableLog) noteUnit(c valueColumn, unit tabular.StatedUnit) {
	for i := range l.Columns {
		if l.Columns[i].Position == c.index+1 && c.measure != Survivors {
			l.Columns[i].Unit = joinNames(unitName(unit.Unit), c.period.name())
		}
	}
}
