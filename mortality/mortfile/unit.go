package mortfile

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/halley/halley/internal/tabular"
)

// notMortality matches what else a title may give a unit for.
var notMortality = regexp.MustCompile(`interest|zins|int[eé]r[eê]t|technique|tecnico|discount|loading|zuschlag|margin|improvement|inflation|confidence|lapse`)

func titleUnit(rows ...tabular.Row) tabular.Stated {
	return tabular.TitleUnit(tabular.Lines(rows), notMortality)
}

// unitOf returns the unit of a column of rates: by the options, its header or the text around it.
func unitOf(opts Options, header string, around tabular.Stated) tabular.Stated {
	if unit := cmp.Or(opts.Per, tabular.Unit(header)); unit != 0 {
		return tabular.Stated{Unit: unit}
	}
	return around
}

// readRate reads a rate whose unit is not in doubt.
func readRate(sheet *tabular.Sheet, row tabular.Row, column int, stated tabular.Stated) (float64, error) {
	rate, own, err := sheet.Rate(row, column, "death rate", stated.Unit)
	if err == nil && !own && stated.Doubt != "" {
		return 0, tabular.Ambiguous(sheet.Where(row, column), "has a rate that may be in the unit of %.80q; set Options.Per", stated.Doubt)
	}
	return rate, err
}

// setUnits gives each column its unit. The lines above the first block that the
// others have no counterpart of are the title of all. A unit that stands elsewhere
// in the sheet is in doubt.
func (b *block) setUnits(first *block, footnotes []tabular.Row, opts Options) {
	shared := max(len(first.above)-len(b.above), 0)
	around := titleUnit(slices.Concat([]tabular.Row{{Cells: []string{b.sheet.Name}}}, first.above[:shared], b.above)...)
	if b.mixed {
		around = around.Doubted(b.title())
	}
	for _, row := range slices.Concat(first.above[shared:], footnotes[:min(len(footnotes), 20)]) {
		if around == (tabular.Stated{}) && titleUnit(row).Unit != 0 {
			around.Doubt = row.Text()
		}
	}
	for _, c := range b.columns {
		if around == (tabular.Stated{}) && c.measure != Survivors && tabular.Unit(c.heading) != 0 {
			around.Doubt = c.heading
		}
	}
	for i, c := range b.columns {
		b.columns[i].unit = unitOf(opts, c.heading, around)
	}
}

// setScales applies a title's thousands or millions to the columns of counts that it means.
func (l layout) setScales(values []source) error {
	var counts []quantity
	for _, s := range values {
		if s.scale != 0 {
			return nil
		} else if s.quantity != deathRates {
			counts = append(counts, s.quantity)
		}
	}
	for _, row := range l.sheet.Above(l.header) {
		line := row.Text()
		scale, named := tabular.TitleScale(line), countsIn(line)
		if scale == 0 || len(counts) == 0 {
			continue
		}
		if slices.Min(counts) != slices.Max(counts) && len(named) != 1 {
			return tabular.Ambiguous(l.sheet.Where(row, -1), "has a unit that may be of the deaths, the exposures or both; put it in their headers")
		}
		for i, s := range values {
			if len(named) == 0 || s.quantity == unnamed || slices.Contains(named, s.quantity) {
				values[i].scale = scale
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
