package policyfile

import (
	"fmt"
	"slices"
	"strings"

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
	PerYear:      {"per year", "frequency", "payments per year", "payment frequency", "premium frequency", "premium mode", "payment mode"},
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

var unitWords = strings.Fields("year years yr yrs y month months monthly mth mths m eur usd gbp chf in 000 000s thousand thousands million millions k keur kusd kgbp kchf teur tsd mio")

// inMonths reports whether a header says months, or a month's amounts.
func inMonths(header string) bool {
	return slices.ContainsFunc(tabular.Parts(header), func(word string) bool {
		return tabular.Periods[word] == "m" || slices.Contains([]string{"monthly", "monatlich", "monatsbeitrag", "mensuel", "mensuelle", "mensile"}, word)
	})
}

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
