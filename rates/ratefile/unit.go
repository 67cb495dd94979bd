package ratefile

import (
	"cmp"
	"math"
	"regexp"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// Rates within these are taken as fractions without being told.
const lowestFraction, highestFraction = -0.02, 0.25

// unitEvidence is what is known of the unit of some quotes. A unit is what a fraction has been multiplied by.
type unitEvidence struct {
	// fromOption is from Options.Unit, and implied from the kind of file or value. Either may be 0.
	fromOption, implied float64
	stated              tabular.StatedUnit
	// publishersSeries says that it is a publisher's series, which may well be in percent near 0.
	publishersSeries bool
}

// unit returns the unit of a cell without a sign of its own, or 0 if nothing says.
func (s unitEvidence) unit() float64 { return cmp.Or(s.fromOption, s.stated.Unit, s.implied) }

// notTheRates matches what else a title may give a unit for.
var notTheRates = regexp.MustCompile(
	`\b(ufr|cra|va|ultimate|spread|shock|shift|adjustment|inflation|margin|change)s?\b`)

// findUnit gathers the evidence for the unit of one or more quotes.
func (r *seriesReader) findUnit(quotes []quote, implied float64) unitEvidence {
	s := unitEvidence{fromOption: tabular.OptionUnit(r.opts.Unit).Unit, implied: implied, stated: r.unitInHeader(quotes)}
	if r.isDiscountFactors { // no unit of rates applies to them
		s.fromOption, s.implied = 0, 1
	} else {
		s.stated = s.stated.Or(r.unitInColumn(quotes)).Or(tabular.TitleUnit(r.title, notTheRates))
		s.stated = cmp.Or(s.stated, r.unitInFootnote(), r.percentToTheLeft())
	}
	if s.stated.Doubt == "" {
		return s
	}
	// The kind of file, or else the size of the values, may settle the doubt.
	switch {
	case s.implied != 0:
		s.stated = tabular.StatedUnit{}
	case slices.ContainsFunc(quotes, r.exceedsFractions):
		s.stated = s.stated.Confirmed()
	}
	return s
}

func (r *seriesReader) exceedsFractions(q quote) bool {
	value, sign, err := r.sheet.SmallNumber(*q.row, q.column, "")
	return err == nil && sign == 0 && math.Abs(value) > highestFraction
}

// unitInHeader returns the unit in the heading of the rates. With maturities across, their headings must
// agree, and the heading of the dates may give the unit instead.
func (r *seriesReader) unitInHeader(quotes []quote) tabular.StatedUnit {
	if !r.across {
		return tabular.HeaderUnit(r.heading(r.column))
	}
	stated := tabular.HeaderUnit(r.heading(quotes[0].column))
	for _, q := range quotes {
		if other := tabular.HeaderUnit(r.heading(q.column)); other != stated {
			return tabular.StatedUnit{Doubt: r.header.Text()}
		}
	}
	return stated.Or(tabular.HeaderUnit(r.heading(r.keyColumn)))
}

// unitInColumn returns what a column of units says. It is in doubt if its rows differ, or if it
// may be that of other numbers.
func (r *seriesReader) unitInColumn(quotes []quote) tabular.StatedUnit {
	for _, column := range columnsWhere(r.header, unitColumn.matches) {
		text := quotes[0].row.Cell(column)
		stated := tabular.HeaderUnit(text)
		for _, q := range quotes {
			if other := q.row.Cell(column); other != text && other != "" && tabular.HeaderUnit(other) != stated {
				return tabular.StatedUnit{Doubt: r.header.Cell(column)}
			}
		}
		if !stated.Sure() {
			continue
		}
		r.decided(unitColumn)
		r.logColumn(column, "units", "")
		left := column - 1
		followsOtherNumbers := left != r.column && left != r.keyColumn && r.hasCell(left, tabular.LooksNumeric)
		if followsOtherNumbers && !r.across {
			return stated.Doubted(text)
		}
		return stated
	}
	return tabular.StatedUnit{}
}

// unitInFootnote returns what the last rows say, which is not sure to mean the rates.
func (r *seriesReader) unitInFootnote() tabular.StatedUnit {
	for _, row := range r.rows[max(len(r.rows)-10, 0):] {
		isData := tabular.LooksNumeric(row.Cell(r.column)) || r.across && r.isDated(row)
		if isData {
			continue
		}
		if stated := tabular.TitleUnit(r.sheet.Titles(row), notTheRates); stated.Sure() {
			return stated.Doubted(row.Text())
		}
	}
	return tabular.StatedUnit{}
}

// percentToTheLeft returns a percent sign in the row of units that may span this column too.
func (r *seriesReader) percentToTheLeft() tabular.StatedUnit {
	column := r.column
	for column > 0 && r.units.Cell(column) == "" {
		column--
	}
	if stated := tabular.HeaderUnit(r.units.Cell(column)); stated.Unit == 100 {
		return stated.Doubted(r.units.Text())
	}
	return tabular.StatedUnit{}
}

// fractions reads quotes as fractions. It also returns the name of their unit.
func (r *seriesReader) fractions(quotes []quote, evidence unitEvidence) (values []float64, unit string, err error) {
	values = make([]float64, len(quotes))
	largest := 0.0
	allHaveOwnUnit := true
	for i, q := range quotes {
		value, hasOwnUnit, err := r.sheet.Rate(*q.row, q.column, "rate", evidence.unit())
		if err := check.First(r.checkWidth(*q.row), err); err != nil {
			return nil, "", err
		}
		if !hasOwnUnit {
			if err := r.checkUnitKnown(q, value, evidence); err != nil {
				return nil, "", err
			}
		}
		if !(value > -1) {
			return nil, "", check.Rate(r.where(q), value)
		}
		values[i] = value
		largest = max(largest, math.Abs(value))
		allHaveOwnUnit = allHaveOwnUnit && hasOwnUnit
	}
	if allHaveOwnUnit {
		return values, "as each cell shows", nil
	}
	fileSaysPercent := evidence.fromOption == 0 && evidence.stated.Unit == 100
	if fileSaysPercent && r.sheet.IsWorkbook() && largest <= highestFraction/100 {
		return nil, "", tabular.Ambiguous(r.sheet.Where(r.header, quotes[0].column),
			"says percent, but the cells may be fractions that are only shown so; set Options.Unit")
	}
	switch {
	case evidence.fromOption != 0:
	case evidence.stated.Unit != 0:
		r.decided(statedUnit)
	case evidence.implied == 0:
		r.decided(smallFractions)
	}
	return values, unitNames[evidence.unit()], nil
}

var unitNames = map[float64]string{
	0: "fractions", 1: "fractions", 100: "percent", 1e3: "per mille", 1e4: "basis points",
	1e5: "per 100,000", 1e6: "per million",
}

// checkUnitKnown checks that the unit of a rate is certain, for a cell without a % or ‰ of its own.
func (r *seriesReader) checkUnitKnown(q quote, value float64, evidence unitEvidence) error {
	if evidence.fromOption == 0 && evidence.stated.Doubt != "" {
		return tabular.Ambiguous(r.where(q),
			"has a rate that may be in the unit of %.80q; set Options.Unit", evidence.stated.Doubt)
	}
	mayBePercent := value > highestFraction || value < lowestFraction || evidence.publishersSeries
	if evidence.unit() == 0 && mayBePercent {
		return tabular.Ambiguous(r.where(q),
			"has the rate %v, which may be in percent; set Options.Unit, or put %% in the header", value)
	}
	return nil
}
