package policyfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// scaleByTitle takes the amounts' thousands or millions from the title, if no header has a unit.
func (l *layout) scaleByTitle() error {
	if l.scales[Amount] != 0 || l.scales[Premium] != 0 || currency.MatchString(strings.Join(tabular.Parts(l.header.Cell(l.columns[Amount])), " ")) {
		return nil
	}
	for _, row := range l.sheet.Above(l.header) {
		switch scale, clause := tabular.TitleScale(l.sheet.Titles(row)[0]); {
		case scale.Doubt != "":
			return tabular.Ambiguous(l.sheet.Where(row, -1), "has thousands or millions that may be the unit of the amounts; put their unit in the header, as (EUR) or (thousands)")
		case scale.Unit == 0:
		case premiums.MatchString(clause) && !amounts.MatchString(clause):
			l.titleScale = row
		default:
			l.scales[Amount], l.titleScale = scale.Unit, row
		}
	}
	return nil
}

var (
	currency   = regexp.MustCompile(`\b(eur|usd|gbp|chf)\b`)
	premiums   = regexp.MustCompile(`(?i)premi|beitr|prämi`)
	amounts    = regexp.MustCompile(`(?i)\bsum|amount|benefit|capital`)
	yearly     = regexp.MustCompile(`annual|year`)
	howOften   = regexp.MustCompile(`frequency|mode`)
	otherTerms = regexp.MustCompile(`(?i)quarterly|weekly|half.?year|semi.?annual`)
	// inForceHint matches a header that shows that the policies are not new, unless otherDate does.
	inForceHint = regexp.MustCompile(`duration|elapsed|^(\w+ )?in force$|policy (year|month)|\b(date|dt)\b|datum|(issue|start|entry|effective|underwriting) ?(date|year|yr)|` +
		`year of (issue|entry)|inception|commencement|beginn|decorrenza|(remaining|outstanding|residual) (term|years)|term (remaining|outstanding)|restlaufzeit`)
	otherDate = regexp.MustCompile(`birth|geburt|naissance|valuation|bewertung|stichtag|report|extract|export|snapshot|quot|calc|update|print|\b(run|load)\b|\bas (of|at)\b`)
)

// unreadTime returns a column that is not read but tells the time in force, or -1.
func (l *layout) unreadTime(opts Options) int {
	if _, given := opts.Columns[Elapsed]; given || l.columns[Elapsed] >= 0 || l.columns[Age] >= 0 && l.columns[AttainedAge] >= 0 {
		return -1
	}
	for j, cell := range l.header.Cells {
		if words := strings.Join(tabular.Parts(cell), " "); !slices.Contains(l.columns[:], j) && inForceHint.MatchString(words) && !otherDate.MatchString(words) {
			return j
		}
	}
	return -1
}

// settled checks that the columns leave no doubt about the contracts.
func (l *layout) settled(opts Options) error {
	guessed := func(f Field, prefix string) bool {
		_, given := opts.Columns[f]
		key := tabular.Key(l.header.Cell(l.columns[f]))
		return !given && (key == prefix || key == prefix+"years")
	}
	where := l.sheet.Where(l.header, -1)
	switch {
	case l.columns[Age] < 0 && l.columns[AttainedAge] < 0:
		return tabular.Bad(where, "has no column of ages; name it issue_age, or set Options.Columns")
	case l.columns[Kind] < 0 && opts.Product == 0:
		return tabular.Ambiguous(where, "has no column that names the product; set Options.Product")
	case guessed(Age, "age") && l.columns[Elapsed] >= 0:
		return tabular.Ambiguous(where, "has policies in force, so the age may be at issue or now; name it issue_age or attained_age, or set Options.Columns")
	case guessed(Elapsed, "duration") && l.columns[Term] < 0:
		return tabular.Ambiguous(where, "has a duration, which may be the term or the time in force; name it term or elapsed, or set Options.Columns")
	case guessed(Elapsed, "inforce") && !strings.HasSuffix(tabular.Key(l.header.Cell(l.columns[Elapsed])), "years"):
		return tabular.Ambiguous(where, "has a column in force, which may be a flag or a time; name it elapsed, or set Options.Columns")
	case l.unreadTime(opts) >= 0:
		return tabular.Ambiguous(where, "has the column %q, but none for the years in force; add one named elapsed or set Options.Columns, with \"\" for Elapsed if all policies are new", l.header.Cells[l.unreadTime(opts)])
	case l.months[Premium] || otherTerms.MatchString(l.header.Cell(l.columns[Premium])):
		return tabular.Bad(where, "has monthly or other instalments; give yearly premiums, and the payments a year in a column per_year")
	case l.titleScale.Line != 0 && l.columns[Premium] >= 0:
		return tabular.Ambiguous(l.sheet.Where(l.titleScale, -1), "has a unit that may be of the amounts, the premiums or both; put it in their headers")
	}
	return nil
}
