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
	// forContracts says that it does not apply to a list of sums.
	forContracts bool
	// judge returns the doubt with its remedy, or "".
	judge func(l *layout) string
}

// headerRules are tried in order.
var headerRules = []headerRule{
	{"m for months or millions", false, func(l *layout) string {
		words := tabular.Parts(l.heading(Amount))
		if l.annuities.perYear == 0 || l.purpose == forPolicies && !slices.Contains(words, "m") {
			return ""
		}
		return "has monthly amounts, or an m for millions; write monthly or millions, or give yearly amounts"
	}},
	{"no age", true, func(l *layout) string {
		if l.has(Age) || l.has(AttainedAge) || l.has(BirthDate) {
			return ""
		}
		if slices.ContainsFunc(l.header.Cells, func(cell string) bool { return names(cell, BirthDate) }) && !l.readsDates() {
			return "has dates of birth; set Options.ValuationDate"
		}
		return "has no column of ages; name it issue_age or date_of_birth, or set Options.Columns"
	}},
	{"no product", true, func(l *layout) string {
		return when(!l.has(Kind) && l.opts.Product == 0, "has no column that names the product; set Options.Product")
	}},
	{"plain age", true, func(l *layout) string {
		return when(l.hasPlain(Age, "age") && (l.has(Elapsed) || l.has(IssueDate)) && !l.has(BirthDate),
			"has policies in force, so the age may be at issue or now; "+
				"name it issue_age or attained_age, or set Options.Columns")
	}},
	{"plain duration", true, func(l *layout) string {
		return when(l.hasPlain(Elapsed, "duration") && !l.has(Term) && !l.has(MaturityDate),
			"has a duration, which may be the term or the time in force; name it term or elapsed, or set Options.Columns")
	}},
	{"plain in force", true, func(l *layout) string {
		return when(!l.stated(Elapsed) && tabular.Key(l.header.Cell(l.columns[Elapsed])) == "inforce",
			"has a column in force, which may be a flag or a time; name it elapsed or status, or set Options.Columns")
	}},
	{"unread time in force", true, (*layout).unreadTime},
	{"unit of premiums in the title", true, func(l *layout) string {
		const doubt = "lies below a unit on line %d that may be of the amounts, the premiums or both; put it in their headers"
		return when(l.titleScale.Line != 0 && (l.has(Premium) || l.has(SinglePremium)), fmt.Sprintf(doubt, l.titleScale.Line))
	}},
	{"histories", false, (*layout).missingHistory},
	{"strict columns", false, (*layout).strayColumns},
}

func when(holds bool, doubt string) string {
	if holds {
		return doubt
	}
	return ""
}

// checkHeader applies the header's rules.
func (l *layout) checkHeader() error {
	for _, rule := range headerRules {
		if rule.forContracts && l.purpose != forPolicies {
			continue
		}
		if doubt := rule.judge(l); strings.HasPrefix(doubt, "has no column of") {
			return tabular.Bad(l.sheet.Where(l.header, -1), "%s", doubt)
		} else if doubt != "" {
			return tabular.Ambiguous(l.sheet.Where(l.header, -1), "%s", doubt)
		}
	}
	return nil
}

// hasPlain reports whether a field was recognised by a header of one word.
func (l *layout) hasPlain(f Field, word string) bool {
	key := tabular.Key(l.header.Cell(l.columns[f]))
	return !l.stated(f) && (key == word || key == word+"years")
}

var (
	// timeInForce matches a header which shows that the policies are not new, unless otherDate does.
	timeInForce = regexp.MustCompile(`duration|elapsed|^(\w+ )?in ?force$|policy (year|month)|\b(date|dt)\b|datum|` +
		`(issue|start|entry|effective|underwriting) ?(date|year|yr)|year of (issue|entry)|inception|commencement|` +
		`\bissued\b|\bsince\b|seasoning|vintage|beginn|decorrenza|restlaufzeit|` +
		`(remaining|outstanding|residual) (term|years|months)|(term|years|months) (remaining|outstanding|to (run|go|maturity))`)
	otherDate = regexp.MustCompile(`birth|geburt|naissance|valuation|bewertung|stichtag|report|extract|export|snapshot|` +
		`quot|calc|update|print|\b(run|load|by)\b|\bas (of|at)\b`)
)

func (l *layout) unreadTime() string {
	twoAges := l.has(Age) && (l.has(AttainedAge) || l.has(BirthDate))
	if l.stated(Elapsed) || l.has(Elapsed) || l.has(IssueDate) || twoAges {
		return ""
	}
	for _, column := range l.unread() {
		header := l.header.Cells[column]
		if words := wordsOf(header); !timeInForce.MatchString(words) || otherDate.MatchString(words) {
			continue
		}
		remedy := `add one named elapsed or set Options.Columns, with "" for Elapsed if all policies are new`
		if names(header, IssueDate) {
			remedy = "set Options.ValuationDate to read it, or " + remedy
		}
		return fmt.Sprintf("has the column %q, but none for the years in force; %s", header, remedy)
	}
	return ""
}

func (l *layout) strayColumns() string {
	var strays []string
	remedy := "name each in Options.Columns, Options.Labels or Options.Ignore"
	for _, column := range l.unread() {
		header := l.header.Cells[column]
		if header == "" { // an error only in a row that fills it
			continue
		}
		strays = append(strays, fmt.Sprintf("%.60q", header))
		if m, known := meaningOf(header); known && m.field.isDate() && !l.readsDates() {
			remedy = "set Options.ValuationDate to read dates, or name each in Options.Ignore"
		}
	}
	listed := strings.Join(strays[:min(len(strays), 20)], ", ")
	return when(l.opts.Strict && len(strays) > 0, fmt.Sprintf("has columns that are not read: %s; %s", listed, remedy))
}
