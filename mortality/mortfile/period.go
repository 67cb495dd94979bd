package mortfile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// period is the time that a rate is for. The zero value is a year, or a whole group of ages.
type period struct {
	perYear int
	by      rule // that found it
	// doubt is a text with a period that may be something else's.
	doubt string
}

// periodName is the ways of writing one period.
type periodName struct {
	perYear int
	// anywhere matches it in any context, which is enough in a header.
	anywhere *regexp.Regexp
	// ofRates matches it beside a word for the rates, which is enough in a title.
	ofRates *regexp.Regexp
	// perhapsOfRates matches it near a word for the table, or at the end of a clause, which leaves a doubt.
	perhapsOfRates *regexp.Regexp
}

func newPeriodName(perYear int, words string) periodName {
	const rates = `((mortality|death) )?(rates?|probabilit\w+|[qm] ?x?)( of (death|dying|mortality))?`
	const about = `(mortality|deaths?|rates?|probabilit\w+|tables?|basis|values|decrements?)`
	words = `(` + words + `)`
	return periodName{
		perYear:  perYear,
		anywhere: regexp.MustCompile(`\b` + words + `\b`),
		ofRates: regexp.MustCompile(`\b` + words + ` ` + rates + `\b|\b` + rates + `( are| is)? ` + words + `$|` +
			`\b` + words + ` sterbewahrsch`),
		perhapsOfRates: regexp.MustCompile(`\b` + words + `(( \w+){0,2} ` + about + `\b|$)|` +
			`\b` + rates + ` ` + words + `\b`),
	}
}

var (
	shortPeriods = []periodName{
		newPeriodName(2, `half ?yearly|semi ?annual|six month(ly)?|per half year`),
		newPeriodName(4, `quarterly|(per|a) quarter|three month(ly)?`),
		newPeriodName(12, `monthly|mthly|(per|a|one|1) month|monatlich\w*|pro monat|mensuel\w*|par mois|mensil[ei]|`+
			`mensual\w*`),
		newPeriodName(52, `weekly|(per|a) week`),
		newPeriodName(365, `daily|(per|a) day`),
	}
	// monthInHeader is a shorter form, as in "qx_month".
	monthInHeader = regexp.MustCompile(`\b(month|mth)\b`)
	yearlyWords   = regexp.MustCompile(`\b(annual\w*|yearly|per (year|annum)|(one|1) year)\b`)
	// otherPeriodic matches what else a title may give a period for.
	otherPeriodic = regexp.MustCompile(notMortality.String() +
		`|premium|annuit(y|ies)\b|pa(id|yable|yment)|updated|published|instal`)
)

// headerPeriod returns the period that the options or a column's header give.
func headerPeriod(opts Options, header string) period {
	if opts.PeriodsPerYear != 0 {
		return period{perYear: opts.PeriodsPerYear}
	}
	if twelfths.MatchString(header) {
		return period{doubt: header}
	}
	words := monthInHeader.ReplaceAllStringFunc(wordsOf(header), func(word string) string { return word + " monthly" })
	for _, name := range shortPeriods {
		if !name.anywhere.MatchString(words) {
			continue
		}
		rest := name.anywhere.ReplaceAllString(words, "")
		if yearlyWords.MatchString(rest) || otherPeriodic.MatchString(rest) || severalMonths.MatchString(words) {
			return period{doubt: header}
		}
		return period{perYear: name.perYear, by: periodWords}
	}
	if yearlyWords.MatchString(words) {
		return period{perYear: 1, by: periodWords}
	}
	return period{}
}

var (
	// severalMonths finds a number before a period, as in "12 month qx".
	severalMonths = regexp.MustCompile(`\b([2-9]|1\d|twelve) (month|mth)\b`)
	// twelfths finds a symbol such as qx(12) or 1/12 qx, which may be a month's rate or twelve times it.
	twelfths = regexp.MustCompile(`(?i)[qx]\^?(\(12\)| ?/ ?12\b)|\b1/12\b`)
)

// titlePeriod returns the period shorter than a year that the lines of a title give.
func titlePeriod(lines ...string) (found period) {
	for _, line := range lines {
		for clause := range strings.SplitSeq(line[:min(len(line), 1000)], ",") {
			p := clausePeriod(clause, line)
			if found.perYear != 0 && p.perYear != 0 && p.perYear != found.perYear {
				return period{doubt: line}
			}
			if found.perYear == 0 && p != (period{}) {
				found = p
			}
		}
	}
	return found
}

// clausePeriod returns the period that one clause of a title's line gives the rates.
func clausePeriod(clause, line string) period {
	words := wordsOf(clause)
	i := slices.IndexFunc(shortPeriods, func(name periodName) bool { return name.anywhere.MatchString(words) })
	if i < 0 {
		return period{}
	}
	name := shortPeriods[i]
	restOfLine := name.anywhere.ReplaceAllString(wordsOf(line), "")
	ofRates := name.ofRates.MatchString(words)
	ofDeathRates := ofRates && (deathWord.MatchString(words) || titleMeasure(clause) != 0)
	if otherPeriodic.MatchString(restOfLine) && !ofDeathRates {
		// The line also speaks of premiums or the like, whose period this may be.
		if ofRates && !otherPeriodic.MatchString(words) {
			return period{doubt: line}
		}
		return period{}
	}
	switch {
	case ofRates && !yearlyWords.MatchString(restOfLine):
		return period{perYear: name.perYear, by: periodWords}
	case ofRates || name.perhapsOfRates.MatchString(words):
		return period{doubt: line}
	}
	return period{}
}

// setPeriods gives each column its period. One that stands elsewhere in the sheet is in doubt.
func (b *block) setPeriods(first *block, footnotes []tabular.Row) {
	title, elsewhere := b.surroundingText(first, footnotes)
	shared := titlePeriod(b.sheet.Titles(title...)...)
	for _, line := range b.sheet.Titles(elsewhere...) {
		if shared == (period{}) && titlePeriod(line) != (period{}) {
			shared.doubt = line
		}
	}
	own := make([]period, len(b.columns))
	for i, c := range b.columns {
		own[i] = headerPeriod(b.opts, b.mergedName(c.index, c.ageColumn))
	}
	// A label above some columns is also part of the title of the others.
	if shared.perYear != 0 && slices.ContainsFunc(own, func(p period) bool { return p.by != noRule }) {
		shared = period{doubt: b.title()}
	}
	for i := range b.columns {
		b.columns[i].period = own[i]
		if own[i] == (period{}) {
			b.columns[i].period = shared
		}
	}
}

// check refuses a period in doubt, and notes any other.
func (p period) check(where func() string, log *tableLog) error {
	if p.doubt != "" {
		return tabular.Ambiguous(where(),
			"has a rate that may be for less than a year, going by %.80q; set Options.PeriodsPerYear", p.doubt)
	}
	log.decided(p.by)
	return nil
}

// yearly returns the rate for a year in which each period has the given one.
func (p period) yearly(rate float64, measure Measure) float64 {
	switch {
	case p.perYear <= 1:
		return rate
	case measure == CentralRates:
		return rate * float64(p.perYear)
	}
	return -math.Expm1(float64(p.perYear) * math.Log1p(-rate))
}

// name returns the period for a report, if it is not a year.
func (p period) name() string {
	if p.perYear <= 1 {
		return ""
	}
	return fmt.Sprintf("for 1/%d of a year", p.perYear)
}
