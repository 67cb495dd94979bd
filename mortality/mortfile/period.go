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
	by      rule
	// doubt is a text with a period that may be something else's.
	doubt string
}

// periodName is the ways of writing one period.
type periodName struct {
	perYear int
	// anywhere finds it in a header. In a title, ofRates finds it beside a word for the
	// rates, and perhaps finds it beside a word for the table, or set off from the rest.
	anywhere, ofRates, perhaps *regexp.Regexp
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
		perhaps: regexp.MustCompile(`\b` + words + `(( \w+){0,2} ` + about + `\b|$)|` +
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

func clausePeriod(clause, line string) period {
	words := wordsOf(clause)
	for _, name := range shortPeriods {
		if !name.anywhere.MatchString(words) {
			continue
		}
		rest := name.anywhere.ReplaceAllString(wordsOf(line), "")
		sure := name.ofRates.MatchString(words)
		switch {
		case otherPeriodic.MatchString(rest) && (!sure || !deathWord.MatchString(words) && titleMeasure(clause) == 0):
			if sure && !otherPeriodic.MatchString(words) {
				return period{doubt: line}
			}
		case sure && !yearlyWords.MatchString(rest):
			return period{perYear: name.perYear, by: periodWords}
		case sure || name.perhaps.MatchString(words):
			return period{doubt: line}
		}
		break
	}
	return period{}
}

// setPeriods gives each column its period. One that stands elsewhere in the sheet is in doubt.
func (b *block) setPeriods(first *block, footnotes []tabular.Row) {
	title, elsewhere := b.around(first, footnotes)
	around := titlePeriod(b.sheet.Titles(title...)...)
	for _, line := range b.sheet.Titles(elsewhere...) {
		if around == (period{}) && titlePeriod(line) != around {
			around.doubt = line
		}
	}
	own := make([]period, len(b.columns))
	for i, c := range b.columns {
		own[i] = headerPeriod(b.opts, b.mergedName(c.index, c.age))
	}
	// A label above some columns is also part of the title of the others.
	if around.perYear != 0 && slices.ContainsFunc(own, func(p period) bool { return p.by != noRule }) {
		around = period{doubt: b.title()}
	}
	for i := range b.columns {
		b.columns[i].period = own[i]
		if own[i] == (period{}) {
			b.columns[i].period = around
		}
	}
}

// check refuses a period in doubt, and notes any other.
func (p period) check(where func() string, r *reading) error {
	if p.doubt != "" {
		return tabular.Ambiguous(where(),
			"has a rate that may be for less than a year, going by %.80q; set Options.PeriodsPerYear", p.doubt)
	}
	r.decided(p.by)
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
