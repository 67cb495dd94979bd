package mortfile

import (
	"regexp"
	"slices"

	"github.com/halley/halley/internal/tabular"
)

// notMortality matches what else a title may give a unit for.
var notMortality = regexp.MustCompile(`interest|zins|int[eé]r[eê]t|technique|tecnico|discount|loading|zuschlag|margin|improvement|inflation|confidence|lapse`)

func titleUnit(sheet *tabular.Sheet, rows ...tabular.Row) tabular.Stated {
	return tabular.TitleUnit(sheet.Titles(rows...), notMortality)
}

// unitOf returns the unit that the options or its header give a column of rates.
func unitOf(opts Options, header string) tabular.Stated {
	return tabular.Given(opts.Unit).Or(tabular.Unit(header))
}

// readRate reads a rate whose unit is not in doubt.
func readRate(sheet *tabular.Sheet, row tabular.Row, column int, stated tabular.Stated) (float64, error) {
	rate, own, err := sheet.Rate(row, column, "death rate", stated.Unit)
	if err == nil && !own && stated.Doubt != "" {
		return 0, tabular.Ambiguous(sheet.Where(row, column), "has a rate that may be in the unit of %.80q; set Options.Unit", stated.Doubt)
	}
	return rate, err
}

// setUnits gives each column its unit. The lines above the first block that the
// others have no counterpart of are the title of all. A unit that stands elsewhere
// in the sheet is in doubt.
func (b *block) setUnits(first *block, footnotes []tabular.Row, opts Options) {
	shared := max(len(first.above)-len(b.above), 0)
	around := titleUnit(b.sheet, slices.Concat([]tabular.Row{{Cells: []string{b.sheet.Name}}}, first.above[:shared], b.above)...)
	if b.mixed {
		around = around.Doubted(b.title())
	}
	for _, row := range slices.Concat(first.above[shared:], footnotes[:min(len(footnotes), 20)]) {
		if elsewhere := titleUnit(b.sheet, row); around == (tabular.Stated{}) && elsewhere.Sure() {
			around = elsewhere.Doubted(row.Text())
		}
	}
	for _, c := range b.columns {
		if around == (tabular.Stated{}) && c.measure != Survivors {
			around = tabular.Unit(c.heading).Doubted(c.heading)
		}
	}
	for i, c := range b.columns {
		own := unitOf(opts, c.heading)
		b.columns[i].unit, b.columns[i].ownUnit = own.Or(around), own.Sure()
	}
}

// settledUnit lets a column's values judge a unit that is not its header's. A rate
// above 1 needs one. From the age of 85 even a percentage is above 1, so a table
// that gets there with none is in fractions.
func (b *block) settledUnit(rows []tabular.Row, c valueColumn) tabular.Stated {
	old := func(row tabular.Row) bool {
		a, _ := agesOf(row.Cell(c.age))
		return a.first >= 85 && tabular.LooksNumeric(row.Cell(c.index))
	}
	highest := map[Measure]float64{Probabilities: 1, CentralRates: 10}[c.measure] // m passes 1 among the oldest
	switch {
	case c.ownUnit || c.unit == tabular.Stated{}:
	case b.sheet.Exceeds(rows, c.index, highest):
		return c.unit.Needed()
	case slices.ContainsFunc(rows, old) && (c.measure == Probabilities || c.unit.Doubt != ""):
		return tabular.Stated{}
	case c.unit.Sure() && !b.sheet.Exceeds(rows, c.index, 1e-5*c.unit.Unit): // lower than at any age
		return c.unit.Doubted(b.sheet.Name + b.title())
	}
	return c.unit
}

// setScales applies a title's thousands or millions to the columns of counts that it means.
func (l layout) setScales(values []source) error {
	own := slices.ContainsFunc(values, func(s source) bool { return s.scale != 0 })
	for _, row := range l.sheet.Above(l.header) {
		line := l.sheet.Titles(row)[0]
		scale, clause := tabular.TitleScale(line)
		if scale.Unit == 0 {
			continue
		}
		named := countsIn(clause)
		if len(named) == 0 {
			named = countsIn(line)
		}
		for i, s := range values {
			if meant := slices.Contains(named, s.quantity) || !own && (len(named) == 0 || s.quantity == unnamed); !meant || s.scale != 0 || s.quantity == deathRates {
				continue
			}
			if values[i].scale = scale.Unit; scale.Doubt != "" && slices.ContainsFunc(values, func(o source) bool { return o.quantity != s.quantity }) {
				return tabular.Ambiguous(l.sheet.Where(row, -1), "has thousands or millions that may be the unit of the %v; put them in the header, or remove them", s.quantity)
			}
		}
	}
	return nil
}

// countsIn returns which of deaths and exposures a line speaks of.
func countsIn(line string) (named []quantity) {
	for _, word := range tabular.Words(line) {
		if q := quantityIn(word); len(word) > 3 && (q == deaths || q == exposures) && !slices.Contains(named, q) {
			named = append(named, q)
		}
	}
	return named
}
