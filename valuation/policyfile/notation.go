package policyfile

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/valuation"
)

// notation says how a sheet writes the values of its columns.
type notation struct {
	months [fieldCount]bool
	scales [fieldCount]float64 // of amounts in thousands or millions, or 0
	orders [fieldCount]halley.DateOrder
	// currencies holds that of each column of money whose header names one.
	currencies [fieldCount]string
	// titleScale is the line above the header that gave amounts a scale, if any.
	titleScale tabular.Row

	premiums, annuities period
	// singlePremiums says that the header of the premiums calls them single.
	singlePremiums bool
	escalating     Escalating // 0 if it is not known
	growthUnit     float64    // 100 for percent, or 0 if the header has none
}

// period is what a premium or an annuity is stated for.
type period struct {
	// Quotation is 0 if it may be either.
	Quotation
	// perYear, if set, is the number of such periods in a year, whatever the row's frequency.
	perYear valuation.Frequency
}

func (p period) String() string {
	switch {
	case p.perYear > 0:
		return fmt.Sprintf("times %d for a year", p.perYear)
	case p.Quotation == ForEachInstalment:
		return "for each instalment"
	}
	return ""
}

var (
	yearlyHeader     = regexp.MustCompile(`annual|year|\bp ?a\b|jahres`)
	instalmentHeader = regexp.MustCompile(`\bmodal\b|install?ment|(per|each) payment`)
	singleHeader     = regexp.MustCompile(`^single\b|einmal`)
	sumHeader        = regexp.MustCompile(`\bsum|\bface\b|capital|summe`)
	howOftenHeader   = regexp.MustCompile(`freq|mode`)
	firstHeader      = regexp.MustCompile(`initial|original|first|at (issue|start|outset)`)
	currentHeader    = regexp.MustCompile(`current|\bnow\b|today`)
	periodHeaders    = []struct {
		pattern *regexp.Regexp
		perYear valuation.Frequency
	}{
		{regexp.MustCompile(`quarter`), 4}, {regexp.MustCompile(`weekly|per week`), 52},
		{regexp.MustCompile(`half ?year|semi ?annual`), 2},
	}
)

// readNotation takes the units from the headers, the title and the options.
func (l *layout) readNotation() error {
	for field := range fieldCount {
		if heading := l.heading(field); field.isMoney() || field == Count {
			l.scales[field] = tabular.Scale(heading)
			l.currencies[field] = cmp.Or(currencyOf(heading), strings.ToUpper(currencyCode.FindString(wordsOf(heading))))
		} else if field.isTime() {
			l.months[field] = inMonths(heading)
		}
		l.orders[field] = l.opts.DateOrder
	}
	l.growthUnit = tabular.Unit(l.heading(Growth)).Unit

	premiumFrequency := PerYear
	if l.has(PremiumPerYear) {
		premiumFrequency = PremiumPerYear
	}
	l.premiums = l.periodOf(Premium, premiumFrequency, l.opts.Premiums)
	l.singlePremiums = singleHeader.MatchString(wordsOf(l.heading(Premium)))
	l.annuities = l.periodOf(Amount, PerYear, l.opts.Annuities)

	switch amount := wordsOf(l.heading(Amount)); {
	case l.opts.Escalating != 0:
		l.escalating = l.opts.Escalating
	case firstHeader.MatchString(amount) || firstHeader.MatchString(wordsOf(l.heading(Growth))):
		l.escalating = FirstAmount
	case currentHeader.MatchString(amount):
		l.escalating = CurrentAmount
	}
	return l.scaleByTitle()
}

// periodOf returns what a field's amounts are stated for, given the field of their frequency.
func (l *layout) periodOf(f, frequency Field, option Quotation) period {
	if option != 0 && (option == ForTheYear || l.has(frequency)) {
		return period{Quotation: option}
	}
	heading := l.heading(f)
	words := wordsOf(heading)
	if inMonths(heading) && l.scales[f] != 1e6 {
		return period{ForEachInstalment, valuation.Monthly}
	}
	for _, p := range periodHeaders {
		if p.pattern.MatchString(words) {
			return period{ForEachInstalment, p.perYear}
		}
	}
	switch {
	case option != 0 || instalmentHeader.MatchString(words):
		return period{Quotation: ForEachInstalment}
	case l.stated(f) || yearlyHeader.MatchString(words) || sumHeader.MatchString(words):
		return period{Quotation: ForTheYear}
	case !l.stated(frequency) && !howOftenHeader.MatchString(wordsOf(l.heading(frequency))): // as Write writes it
		return period{Quotation: ForTheYear}
	case f == Amount && l.stated(frequency) && l.asWritten(f):
		return period{Quotation: ForTheYear}
	}
	return period{}
}

var (
	currencyCode = regexp.MustCompile(`\b(eur|usd|gbp|chf)\b`)
	ofPremiums   = regexp.MustCompile(`(?i)premi|beitr|prämi`)
	ofAmounts    = regexp.MustCompile(`(?i)\bsum|amount|benefit|capital`)
)

// scaleByTitle takes the amounts' thousands or millions from the title, if no header has a unit.
func (l *layout) scaleByTitle() error {
	if l.scales[Amount] != 0 || l.scales[Premium] != 0 || currencyCode.MatchString(wordsOf(l.header.Cell(l.columns[Amount]))) {
		return nil
	}
	for _, row := range l.sheet.Above(l.header) {
		switch scale, clause := tabular.TitleScale(l.sheet.Titles(row)[0]); {
		case scale.Doubt != "":
			const problem = "has thousands or millions that may be the unit of the amounts; " +
				"put their unit in the header, as (EUR) or (thousands)"
			return tabular.Ambiguous(l.sheet.Where(row, -1), problem)
		case scale.Unit == 0:
		case ofPremiums.MatchString(clause) && !ofAmounts.MatchString(clause):
			l.titleScale = row
		default:
			l.scales[Amount], l.titleScale = scale.Unit, row
			l.log.Decided("unit in the title")
		}
	}
	return nil
}

// unitOf describes how a field's values were understood, if not as they stand.
func (l *layout) unitOf(f Field) string {
	var parts []string
	add := func(applies bool, text string) {
		if applies && text != "" {
			parts = append(parts, text)
		}
	}
	add(l.months[f], "months")
	add(l.scales[f] != 0, fmt.Sprintf("times %.0f", l.scales[f]))
	add(f.isDate() && l.orders[f] == halley.DayFirst, "day first")
	add(f.isDate() && l.orders[f] == halley.MonthFirst, "month first")
	add(f == Premium, l.premiums.String())
	add(f == Amount, l.annuities.String())
	add(f == Amount && l.has(Growth) && l.escalating == CurrentAmount, "after growth so far")
	add(f == Growth, fmt.Sprintf("per %.0f", cmp.Or(l.growthUnit, 1)))
	return strings.Join(parts, ", ")
}

// reading completes the log with the columns.
func (l *layout) reading() *tabular.Log {
	l.log.Sheet = l.sheet.Name
	for _, line := range []int{l.header.Line, l.units.Line} {
		if line > 0 {
			l.log.Header = append(l.log.Header, line)
		}
	}
	for column, header := range l.header.Cells {
		for field, at := range l.columns {
			if f := Field(field); at == column && l.purpose.reads(f) {
				l.log.Read(column, header, f.String(), l.unitOf(f))
			}
		}
		for _, at := range l.labels {
			if at == column {
				l.log.Read(column, header, "label", "")
			}
		}
	}
	l.log.NoteUnread(l.header.Cells)
	return &l.log
}
