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

// scale is what is known of the unit of some quotes. A unit is what a fraction has been multiplied by.
type scale struct {
	// given is from Options.Unit, and implied from the kind of file or value. Either may be 0.
	given, implied float64
	stated         tabular.Stated
	// foreign says that it is a publisher's series, which may well be in percent near 0.
	foreign bool
}

// unit returns that of a cell without a sign of its own, or 0 if nothing says.
func (s scale) unit() float64 { return cmp.Or(s.given, s.stated.Unit, s.implied) }

// notTheRates matches what else a title may give a unit for.
var notTheRates = regexp.MustCompile(
	`\b(ufr|cra|va|ultimate|spread|shock|shift|adjustment|inflation|margin|change)s?\b`)

// scaleOf returns the scale of some quotes, of which there is at least one.
func (r *reading) scaleOf(quotes []quote, implied float64) scale {
	s := scale{given: tabular.Given(r.opts.Unit).Unit, implied: implied, stated: r.unitInHeader(quotes)}
	if r.factors { // no unit of rates applies to them
		s.given, s.implied = 0, 1
	} else {
		s.stated = s.stated.Or(r.unitInColumn(quotes)).Or(tabular.TitleUnit(r.title, notTheRates))
		s.stated = cmp.Or(s.stated, r.unitInFootnote(), r.percentToTheLeft())
	}
	switch {
	case s.stated.Doubt == "":
	case s.implied != 0:
		s.stated = tabular.Stated{}
	case slices.ContainsFunc(quotes, r.exceedsFractions):
		s.stated = s.stated.Needed()
	}
	return s
}

func (r *reading) exceedsFractions(q quote) bool {
	value, sign, err := r.sheet.Small(*q.row, q.column, "")
	return err == nil && sign == 0 && math.Abs(value) > highestFraction
}

// unitInHeader returns what the heading says. With maturities across, all of theirs must agree, or else
// that of the dates says it.
func (r *reading) unitInHeader(quotes []quote) tabular.Stated {
	if !r.across {
		return tabular.Unit(r.heading(r.column))
	}
	stated := tabular.Unit(r.heading(quotes[0].column))
	for _, q := range quotes {
		if other := tabular.Unit(r.heading(q.column)); other != stated {
			return tabular.Stated{Doubt: r.header.Text()}
		}
	}
	return stated.Or(tabular.Unit(r.heading(r.key)))
}

// unitInColumn returns what a column of units says. It is in doubt if its rows differ, or if it
// may be that of other numbers.
func (r *reading) unitInColumn(quotes []quote) tabular.Stated {
	for _, column := range columnsWhere(r.header, unitColumn.matches) {
		text := quotes[0].row.Cell(column)
		stated := tabular.Unit(text)
		for _, q := range quotes {
			if other := q.row.Cell(column); other != text && other != "" && tabular.Unit(other) != stated {
				return tabular.Stated{Doubt: r.header.Cell(column)}
			}
		}
		if !stated.Sure() {
			continue
		}
		r.decided(unitColumn)
		r.took(column, "units", "")
		if !r.across && column != r.column+1 && r.has(column-1, tabular.LooksNumeric) && column-1 != r.key {
			return stated.Doubted(text)
		}
		return stated
	}
	return tabular.Stated{}
}

// unitInFootnote returns what the last rows say, which is not sure to mean the rates.
func (r *reading) unitInFootnote() tabular.Stated {
	for _, row := range r.rows[max(len(r.rows)-10, 0):] {
		isData := tabular.LooksNumeric(row.Cell(r.column)) || r.across && r.isDated(row)
		if !isData {
			if stated := tabular.TitleUnit(r.sheet.Titles(row), notTheRates); stated.Sure() {
				return stated.Doubted(row.Text())
			}
		}
	}
	return tabular.Stated{}
}

// percentToTheLeft returns a percent sign in the row of units that may span this column too.
func (r *reading) percentToTheLeft() tabular.Stated {
	column := r.column
	for column > 0 && r.units.Cell(column) == "" {
		column--
	}
	if stated := tabular.Unit(r.units.Cell(column)); stated.Unit == 100 {
		return stated.Doubted(r.units.Text())
	}
	return tabular.Stated{}
}

// fractions reads quotes as fractions. It also returns the name of their unit.
func (r *reading) fractions(quotes []quote, s scale) (values []float64, unit string, err error) {
	values = make([]float64, len(quotes))
	largest, allSigned := 0.0, true
	for i, q := range quotes {
		value, signed, err := r.sheet.Rate(*q.row, q.column, "rate", s.unit())
		if err := check.First(r.fits(*q.row), err); err != nil {
			return nil, "", err
		}
		if !signed {
			if err := r.checkUnsigned(q, value, s); err != nil {
				return nil, "", err
			}
		}
		if !(value > -1) {
			return nil, "", check.Rate(r.where(q), value)
		}
		values[i] = value
		largest = max(largest, math.Abs(value))
		allSigned = allSigned && signed
	}
	if allSigned {
		return values, "as each cell shows", nil
	}
	if r.sheet.Workbook() && s.given == 0 && s.stated.Unit == 100 && largest <= highestFraction/100 {
		return nil, "", tabular.Ambiguous(r.sheet.Where(r.header, quotes[0].column),
			"says percent, but the cells may be fractions that are only shown so; set Options.Unit")
	}
	switch {
	case s.given != 0:
	case s.stated.Unit != 0:
		r.decided(statedUnit)
	case s.implied == 0:
		r.decided(smallFractions)
	}
	return values, unitNames[s.unit()], nil
}

var unitNames = map[float64]string{
	0: "fractions", 1: "fractions", 100: "percent", 1e3: "per mille", 1e4: "basis points",
	1e5: "per 100,000", 1e6: "per million",
}

// checkUnsigned checks that the unit of a rate without a sign of its own is certain.
func (r *reading) checkUnsigned(q quote, value float64, s scale) error {
	if s.given == 0 && s.stated.Doubt != "" {
		return tabular.Ambiguous(r.where(q),
			"has a rate that may be in the unit of %.80q; set Options.Unit", s.stated.Doubt)
	}
	if s.unit() == 0 && (value > highestFraction || value < lowestFraction || s.foreign) {
		return tabular.Ambiguous(r.where(q),
			"has the rate %v, which may be in percent; set Options.Unit, or put %% in the header", value)
	}
	return nil
}
