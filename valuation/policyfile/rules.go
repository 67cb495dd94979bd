package policyfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// headerRule refuses a header that leaves a doubt about every row.
type headerRule struct {
	name string
	// policiesOnly says that it does not apply to a list of sums or to a census.
	policiesOnly bool
	// doubt returns the doubt with its remedy, or "".
	doubt func(l *layout) string
}

// headerRules are tried in order.
var headerRules = []headerRule{
	{name: "m for months or millions", doubt: (*layout).monthsOrMillions},
	{name: "no age", policiesOnly: true, doubt: (*layout).missingAge},
	{name: "no product", policiesOnly: true, doubt: (*layout).missingProduct},
	{name: "plain age", policiesOnly: true, doubt: (*layout).plainAge},
	{name: "plain duration", policiesOnly: true, doubt: (*layout).plainDuration},
	{name: "plain in force", policiesOnly: true, doubt: (*layout).plainInForce},
	{name: "unread time in force", policiesOnly: true, doubt: (*layout).unreadTime},
	{name: "unit of premiums in the title", policiesOnly: true, doubt: (*layout).premiumUnitInTitle},
	{name: "histories", doubt: (*layout).missingHistory},
	{name: "strict columns", doubt: (*layout).strayColumns},
}

// checkHeader applies the header's rules.
func (l *layout) checkHeader() error {
	for _, rule := range headerRules {
		if rule.policiesOnly && l.purpose != forPolicies {
			continue
		}
		doubt := rule.doubt(l)
		if doubt == "" {
			continue
		}
		where := l.sheet.Where(l.header, -1)
		if strings.HasPrefix(doubt, "has no column of") { // a missing column is a fault of the format
			return tabular.Bad(where, "%s", doubt)
		}
		return tabular.Ambiguous(where, "%s", doubt)
	}
	return nil
}

func (l *layout) monthsOrMillions() string {
	if l.annuityPeriod.perYear == 0 {
		return ""
	}
	if l.purpose == forPolicies && !slices.Contains(tabular.HeaderWords(l.heading(Amount)), "m") {
		return ""
	}
	return "has monthly amounts, or an m for millions; write monthly or millions, or give yearly amounts"
}

func (l *layout) missingAge() string {
	if l.hasAge() {
		return ""
	}
	namesBirth := func(cell string) bool { return namesField(cell, BirthDate) }
	if slices.ContainsFunc(l.header.Cells, namesBirth) && !l.readsDates() {
		return "has dates of birth; set Options.ValuationDate"
	}
	return "has no column of ages; name it issue_age or date_of_birth, or set Options.Columns"
}

func (l *layout) missingProduct() string {
	if l.has(Kind) || l.opts.Product != 0 {
		return ""
	}
	return "has no column that names the product; set Options.Product"
}

func (l *layout) plainAge() string {
	inForce := l.has(Elapsed) || l.has(IssueDate)
	if !l.hasPlainHeader(Age, "age") || !inForce || l.has(BirthDate) {
		return ""
	}
	return "has policies in force, so the age may be at issue or now; " +
		"name it issue_age or attained_age, or set Options.Columns"
}

func (l *layout) plainDuration() string {
	if !l.hasPlainHeader(Elapsed, "duration") || l.has(Term) || l.has(MaturityDate) {
		return ""
	}
	return "has a duration, which may be the term or the time in force; name it term or elapsed, or set Options.Columns"
}

func (l *layout) plainInForce() string {
	if l.isStated(Elapsed) || tabular.Key(l.header.Cell(l.columns[Elapsed])) != "inforce" {
		return ""
	}
	return "has a column in force, which may be a flag or a time; name it elapsed or status, or set Options.Columns"
}

func (l *layout) premiumUnitInTitle() string {
	hasPremiums := l.has(Premium) || l.has(SinglePremium)
	if l.scaleTitle.Line == 0 || !hasPremiums {
		return ""
	}
	return fmt.Sprintf("lies below a unit on line %d that may be of the amounts, the premiums or both; "+
		"put it in their headers", l.scaleTitle.Line)
}

// hasPlainHeader reports whether a field was recognised by a header of one word.
func (l *layout) hasPlainHeader(f Field, word string) bool {
	key := tabular.Key(l.header.Cell(l.columns[f]))
	return !l.isStated(f) && (key == word || key == word+"years")
}

var (
	// timeInForce matches a header which shows that the policies are not new, unless otherDate does.
	timeInForce = regexp.MustCompile(`duration|elapsed|^(\w+ )?in ?force$|policy (year|month)|\b(date|dt)\b|datum|` +
		`(issue|start|entry|effective|underwriting) ?(date|year|yr)|year of (issue|entry)|inception|commencement|` +
		`\bissued\b|\bsince\b|seasoning|vintage|beginn|decorrenza|restlaufzeit|` +
		`(remaining|outstanding|residual) (term|years|months)|` +
		`(term|years|months) (remaining|outstanding|to (run|go|maturity))`)
	otherDate = regexp.MustCompile(`birth|geburt|naissance|valuation|bewertung|stichtag|report|extract|export|` +
		`snapshot|quot|calc|update|print|\b(run|load|by)\b|\bas (of|at)\b`)
)

// unreadTime objects if the policies would be taken as new, while a column that is not read shows otherwise.
func (l *layout) unreadTime() string {
	twoAges := l.has(Age) && (l.has(AttainedAge) || l.has(BirthDate))
	if l.isStated(Elapsed) || l.has(Elapsed) || l.has(IssueDate) || twoAges {
		return ""
	}
	for _, column := range l.unreadColumns() {
		header := l.header.Cells[column]
		if words := wordsOf(header); !timeInForce.MatchString(words) || otherDate.MatchString(words) {
			continue
		}
		remedy := `add one named elapsed or set Options.Columns, with "" for Elapsed if all policies are new`
		if namesField(header, IssueDate) {
			remedy = "set Options.ValuationDate to read it, or " + remedy
		}
		return fmt.Sprintf("has the column %q, but none for the years in force; %s", header, remedy)
	}
	return ""
}

// strayColumns objects, under Options.Strict, to named columns that are neither read nor ignored.
func (l *layout) strayColumns() string {
	if !l.opts.Strict {
		return ""
	}
	var strays []string
	remedy := "name each in Options.Columns, Options.Labels or Options.Ignore"
	for _, column := range l.unreadColumns() {
		header := l.header.Cells[column]
		if header == "" { // an error only in a row that fills it
			continue
		}
		strays = append(strays, fmt.Sprintf("%.60q", header))
		if l.needsValuationDate(header) {
			remedy = "set Options.ValuationDate to read dates, or name each in Options.Ignore"
		}
	}
	if len(strays) == 0 {
		return ""
	}
	listed := strings.Join(strays[:min(len(strays), 20)], ", ")
	return fmt.Sprintf("has columns that are not read: %s; %s", listed, remedy)
}
