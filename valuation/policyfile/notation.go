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
	isInMonths [fieldCount]bool    // the times that are in months
	scales     [fieldCount]float64 // of amounts in thousands or millions, or 0
	dateOrders [fieldCount]halley.DateOrder
	// currencies holds the currency that each field's header names, if any.
	currencies [fieldCount]string
	// scaleTitle is the line above the header that gave amounts a scale, if any.
	scaleTitle tabular.Row

	premiumPeriod, annuityPeriod amountPeriod
	// singlePremiums says that the header of the premiums calls them single.
	singlePremiums bool
	escalating     Escalating // 0 if it is not known
	growthUnit     float64    // 100 for percent, or 0 if the header has none
}

// amountPeriod is what a premium or an annuity is stated for.
type amountPeriod struct {
	// Quotation is 0 if it may be either.
	Quotation
	// perYear, if set, is the number of such periods in a year, whatever the row's frequency.
	perYear valuation.Frequency
}

func (p amountPeriod) String() string {
	switch {
	case p.perYear > 0:
		return fmt.Sprintf("times %d for a year", p.perYear)
	case p.Quotation == ForEachInstalment:
		return "for each instalment"
	}
	return ""
}

var (
	yearlyHeader        = regexp.MustCompile(`annual|year|\bp ?a\b|jahres`)
	instalmentHeader    = regexp.MustCompile(`\bmodal\b|install?ment|(per|each) payment`)
	singleHeader        = regexp.MustCompile(`^single\b|einmal`)
	sumHeader           = regexp.MustCompile(`\bsum|\bface\b|capital|summe`)
	frequencyHeader     = regexp.MustCompile(`freq|mode`)
	firstAmountHeader   = regexp.MustCompile(`initial|original|first|at (issue|start|outset)`)
	currentAmountHeader = regexp.MustCompile(`current|\bnow\b|today`)
	periodHeaders       = []struct {
		pattern *regexp.Regexp
		perYear valuation.Frequency
	}{
		{regexp.MustCompile(`quarter`), 4},
		{regexp.MustCompile(`weekly|per week`), 52},
		{regexp.MustCompile(`half ?year|semi ?annual`), 2},
	}
)

// readNotation takes the units from the headers, the title and the options.
func (l *layout) readNotation() error {
	for field := range fieldCount {
		heading := l.heading(field)
		if field.isMoney() || field == Count {
			l.scales[field] = tabular.HeaderScale(heading)
			code := strings.ToUpper(currencyCode.FindString(wordsOf(heading)))
			l.currencies[field] = cmp.Or(currencyOf(heading), code)
		} else if field.isTime() {
			l.isInMonths[field] = inMonths(heading)
		}
		l.dateOrders[field] = l.opts.DateOrder
	}
	l.growthUnit = tabular.HeaderUnit(l.heading(Growth)).Unit

	premiumFrequency := PerYear
	if l.has(PremiumPerYear) {
		premiumFrequency = PremiumPerYear
	}
	l.premiumPeriod = l.periodOf(Premium, premiumFrequency, l.opts.Premiums)
	l.singlePremiums = singleHeader.MatchString(wordsOf(l.heading(Premium)))
	l.annuityPeriod = l.periodOf(Amount, PerYear, l.opts.Annuities)

	switch amount := wordsOf(l.heading(Amount)); {
	case l.opts.Escalating != 0:
		l.escalating = l.opts.Escalating
	case firstAmountHeader.MatchString(amount) || firstAmountHeader.MatchString(wordsOf(l.heading(Growth))):
		l.escalating = FirstAmount
	case currentAmountHeader.MatchString(amount):
		l.escalating = CurrentAmount
	}
	return l.scaleByTitle()
}

// periodOf returns what a field's amounts are stated for, given the field of their frequency.
func (l *layout) periodOf(f, frequency Field, option Quotation) amountPeriod {
	if option != 0 && (option == ForTheYear || l.has(frequency)) {
		return amountPeriod{Quotation: option}
	}
	heading := l.heading(f)
	words := wordsOf(heading)
	if inMonths(heading) && l.scales[f] != 1e6 { // the m of "EUR m" is not for months
		return amountPeriod{ForEachInstalment, valuation.Monthly}
	}
	for _, p := range periodHeaders {
		if p.pattern.MatchString(words) {
			return amountPeriod{ForEachInstalment, p.perYear}
		}
	}
	switch {
	case option != 0 || instalmentHeader.MatchString(words):
		return amountPeriod{Quotation: ForEachInstalment}
	case l.isStated(f) || yearlyHeader.MatchString(words) || sumHeader.MatchString(words):
		return amountPeriod{Quotation: ForTheYear}
	case !l.isStated(frequency) && !frequencyHeader.MatchString(wordsOf(l.heading(frequency))):
		// There is no frequency, or it is headed "per year" as Write heads it.
		return amountPeriod{Quotation: ForTheYear}
	case f == Amount && l.isStated(frequency) && l.hasWrittenHeader(f):
		return amountPeriod{Quotation: ForTheYear}
	}
	return amountPeriod{}
}

var (
	currencyCode = regexp.MustCompile(`\b(eur|usd|gbp|chf)\b`)
	ofPremiums   = regexp.MustCompile(`(?i)premi|beitr|prämi`)
	ofAmounts    = regexp.MustCompile(`(?i)\bsum|amount|benefit|capital`)
)

// scaleByTitle takes the amounts' thousands or millions from the title, if no header has a unit.
func (l *layout) scaleByTitle() error {
	namesCurrency := currencyCode.MatchString(wordsOf(l.header.Cell(l.columns[Amount])))
	if l.scales[Amount] != 0 || l.scales[Premium] != 0 || namesCurrency {
		return nil
	}
	for _, row := range l.sheet.RowsAbove(l.header) {
		scale, clause := tabular.TitleScale(l.sheet.Titles(row)[0])
		switch {
		case scale.Doubt != "":
			const problem = "has thousands or millions that may be the unit of the amounts; " +
				"put their unit in the header, as (EUR) or (thousands)"
			return tabular.Ambiguous(l.sheet.Where(row, -1), problem)
		case scale.Unit == 0:
		case ofPremiums.MatchString(clause) && !ofAmounts.MatchString(clause):
			l.scaleTitle = row
		default:
			l.scales[Amount] = scale.Unit
			l.scaleTitle = row
			l.log.Decided("unit in the title")
		}
	}
	return nil
}
