package policyfile

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// Field is a field of a [Record] that a column can give.
type Field int

// The fields.
const (
	ID Field = iota
	// Kind is the column of the Product.
	Kind
	Sex
	// Age is at issue, and AttainedAge now. A file needs one of them.
	Age
	AttainedAge
	Term
	Deferral
	Elapsed
	Amount
	Premium
	PremiumYears
	PerYear
	Timing
	Count
	fieldCount
)

// names lists each field's usual headers, the first being the one that [Write] uses.
var names = [fieldCount][]string{
	ID:           {"id", "policy", "policy id", "policy no", "policy number", "point id", "contract id", "ref", "reference"},
	Kind:         {"product", "contract", "type", "product type", "contract type", "policy type", "kind"},
	Sex:          {"sex", "gender"},
	Age:          {"issue age", "age at entry", "entry age", "age at issue", "age"},
	AttainedAge:  {"attained age", "current age", "age now"},
	Term:         {"term", "policy term", "contract term"},
	Deferral:     {"deferral", "deferment", "deferred", "deferral period", "deferred period"},
	Elapsed:      {"elapsed", "in force", "duration in force", "time in force", "policy duration", "duration", "years in force", "months in force", "years elapsed", "months elapsed"},
	Amount:       {"amount", "sum insured", "sum assured", "sums insured", "sums assured", "insured sum", "sum", "sums", "face amount", "face value", "face", "benefit", "benefit amount", "annuity", "annual amount", "annuity amount", "capital", "versicherungssumme", "capitale"},
	Premium:      {"premium", "annual premium", "yearly premium", "gross premium"},
	PremiumYears: {"premium years", "premium term", "payment term", "premium period"},
	PerYear:      {"per year", "frequency", "payments per year", "payment frequency", "premium frequency"},
	Timing:       {"timing", "payment timing"},
	Count:        {"count", "policy count", "policies", "number of policies", "no of policies", "nr of policies", "num policies", "lives", "number of lives", "no of lives"},
}

// String returns the field's usual header.
func (f Field) String() string {
	if f < 0 || f >= fieldCount {
		return fmt.Sprintf("Field(%d)", int(f))
	}
	return names[f][0]
}

var fieldByKey = func() map[string]Field {
	byKey := map[string]Field{}
	for field, list := range names {
		for _, name := range list {
			byKey[tabular.Key(name)] = Field(field)
		}
	}
	return byKey
}()

var (
	monthWords = []string{"month", "months", "mth", "mths", "m"}
	unitWords  = append([]string{"year", "years", "yr", "yrs", "y", "eur", "usd", "gbp", "chf", "in", "000", "000s", "thousand", "thousands", "million", "millions"}, monthWords...)
)

// fieldOf returns the field that a header names, with or without a unit after it.
func fieldOf(header string) (Field, bool) {
	all := tabular.Parts(header)
	for words := all; len(words) > 0 && len(words) < 8; words = words[:len(words)-1] {
		if field, known := fieldByKey[strings.Join(words, "")]; known {
			return field, field >= Age || len(words) == len(all) // "policy year" is no ID
		}
		if !slices.Contains(unitWords, words[len(words)-1]) {
			break
		}
	}
	return 0, false
}

// layout says where a sheet has each field.
type layout struct {
	sheet   *tabular.Sheet
	header  tabular.Row
	columns [fieldCount]int // -1 for none
	months  [fieldCount]bool
	scales  [fieldCount]float64 // of amounts in thousands or millions
	// instalments says that the premium may be that of one payment, not of a year.
	instalments bool
	numeric     []int
	needed      int // the cells that a row must have
}

// findLayout returns the layout of the first row that names the amount, or nil.
func findLayout(sheet *tabular.Sheet, mapped map[Field]string) (*layout, error) {
	for i, row := range sheet.Rows[:min(len(sheet.Rows), 50)] {
		names := func(cell string) bool {
			field, known := fieldOf(cell)
			if name, given := mapped[Amount]; given {
				return tabular.Key(cell) == tabular.Key(name) && name != ""
			}
			return known && field == Amount
		}
		if at := slices.IndexFunc(row.Cells, names); at >= 0 && (i+1 == len(sheet.Rows) || !slices.ContainsFunc(sheet.Rows[i+1].Cells, names) || recognised(sheet.Rows[i+1]) < recognised(row)) {
			l := &layout{sheet: sheet, header: row}
			return l, l.assign(mapped)
		}
	}
	if len(sheet.Rows) > 0 && len(mapped) == 0 && sheet.Rows[0].Width() == 1 && tabular.LooksNumeric(sheet.Rows[0].Cells[0]) {
		l := &layout{sheet: sheet, header: tabular.Row{Cells: []string{Amount.String()}}} // a bare list of sums
		return l, l.assign(nil)
	}
	return nil, nil
}

// recognised tells a header from a title above it, and from a first policy that is an annuity.
func recognised(row tabular.Row) (fields int) {
	for _, cell := range row.Cells {
		if _, known := fieldOf(cell); known {
			fields++
		}
	}
	return fields
}

func (l *layout) assign(mapped map[Field]string) error {
	copy(l.columns[:], slices.Repeat([]int{-1}, int(fieldCount)))
	for _, field := range slices.Sorted(maps.Keys(mapped)) {
		if err := check.Choice("Options.Columns", field, fieldCount-1); err != nil {
			return err
		}
		if name := mapped[field]; name != "" {
			if l.columns[field] = slices.IndexFunc(l.header.Cells, func(cell string) bool { return tabular.Key(cell) == tabular.Key(name) }); l.columns[field] < 0 {
				return tabular.Bad(l.sheet.Where(l.header, -1), "has no column %q, which Options.Columns gives for the %v", name, field)
			}
		}
	}
	for j, cell := range l.header.Cells {
		field, known := fieldOf(cell)
		if _, given := mapped[field]; !known || given || slices.Contains(l.columns[:], j) {
			continue
		}
		if other := l.columns[field]; other >= 0 && field != ID {
			return tabular.Ambiguous(l.sheet.Where(l.header, j), "%q and %q could both be the %v; set Options.Columns", l.header.Cells[other], cell, field)
		}
		l.columns[field] = j
	}
	for field, j := range l.columns {
		l.months[field] = slices.ContainsFunc(tabular.Parts(l.header.Cell(j)), func(word string) bool { return slices.Contains(monthWords, word) })
		l.scales[field] = tabular.Scale(l.header.Cell(j))
		if l.needed = max(l.needed, j+1); j >= 0 && Field(field) >= Age {
			l.numeric = append(l.numeric, j)
		}
	}
	l.sheet.Numeric = l.numeric
	if _, given := mapped[Premium]; !given {
		l.instalments = tabular.Key(l.header.Cell(l.columns[Premium])) == "premium" && strings.Contains(tabular.Key(l.header.Cell(l.columns[PerYear])), "frequency")
	}
	if l.months[Amount] {
		return tabular.Bad(l.sheet.Where(l.header, l.columns[Amount]), "has monthly amounts, or an m for millions; give yearly ones with the payments a year in a column per_year, or write millions")
	}
	return nil
}

// inForceHint matches a header that shows that the policies are not new.
var inForceHint = regexp.MustCompile(`duration|elapsed|^(\w+ )?in force$|policy (year|month)|(issue|start|entry|effective) (date|year)|date of issue|inception|commencement`)

// unreadTime returns a column that is not read but tells the time in force, or -1.
func (l *layout) unreadTime(opts Options) int {
	if _, given := opts.Columns[Elapsed]; given || l.columns[Elapsed] >= 0 || l.columns[Age] >= 0 && l.columns[AttainedAge] >= 0 {
		return -1
	}
	for j, cell := range l.header.Cells {
		if !slices.Contains(l.columns[:], j) && inForceHint.MatchString(strings.Join(tabular.Parts(cell), " ")) {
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
	case l.months[Premium]:
		return tabular.Bad(where, "has monthly amounts; give yearly ones, and the payments a year in a column per_year")
	}
	return nil
}
