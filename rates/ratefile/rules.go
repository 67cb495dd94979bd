package ratefile

import (
	"regexp"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// rule is one thing that the reader concludes from a file without being told. A reading lists the
// rules that decided it, and docs/files.md explains each.
type rule struct {
	name string
	// pattern is the wording that the rule goes by, if it goes by any.
	pattern *regexp.Regexp
}

// rules holds every rule that newRule has made.
var rules []rule

var (
	// Where the maturities and dates are.
	maturityHeader = newRule("maturity header",
		`^(maturit|term|tenor|time|year|month|(rest)?laufzeit|scadenz|echeance|duration|t$|country$|mainmenu$)`)
	firstColumn      = newRule("first column", "")
	tenorColumn      = newRule("tenor column", "")
	rowNumbers       = newRule("row numbers", `^(|unnamed\d*|index|idx|id|no|nr|num|row(s|no|num|number|id)?|x|1)$`)
	maturitiesAcross = newRule("maturities across", "")
	dateHeader       = newRule("date header", `date|^(time|timeperiod|period|month|day|datum|data|year|quarter)$`)
	eiopaLayout      = newRule("EIOPA layout", `^(country|mainmenu)$`)

	// What they mean.
	statedPeriod = newRule("stated period", `(?i)\b(?:maturit\pL*|terms?|tenors?|laufzeit\pL*|scadenz\pL*|`+
		`[eé]ch[eé]ances?) (?:(?:are |is )?\(?(?:in|en) (\pL+)|\((\pL+)\))`)
	orderShown  = newRule("order shown", "")
	dottedDates = newRule("dotted dates", `^\d\d?\.\d\d?\.\d\d`)

	// What the values are.
	statedUnit      = newRule("stated unit", "")
	unitColumn      = newRule("unit column", `^(rate|value)?(units?|einheit|unite|unita)$`)
	fredSeries      = newRule("FRED series", fredCodes)
	smallFractions  = newRule("small fractions", "")
	discountFactors = newRule("discount factors", `^(df|discount)$|discount ?factor|(diskont|abzins)\w*faktor|`+
		`(facteur|coefficient)s? d actualisation|fattor[ei] di sconto`)
	compoundingColumn = newRule("compounding column", `^(rate|interest)?`+
		`(comp|compound(ing|ed)?|verzinsung|capitali[sz]ation)(freq\w*|type|basis|convention|method|periods?\w*)?$`)
)

// fredCodes are FRED's codes for interest rates, which are in percent.
const fredCodes = `^(dtb|wtb|tb|dgs|wgs|gs|dfii|mortgage|dswp)\d|` +
	`^(fedfunds|dff|effr|sofr|ir3t|irlt|irst|intdsr|dprime|mprime)`

func newRule(name, pattern string) rule {
	r := rule{name: name}
	if pattern != "" {
		r.pattern = regexp.MustCompile(pattern)
	}
	rules = append(rules, r)
	return r
}

// matches reports whether a header, with its words run together, has the rule's wording.
func (r rule) matches(header string) bool { return r.pattern.MatchString(tabular.Key(header)) }

// wordsOf returns a text's words in lower case, with a space between them.
func wordsOf(text string) string { return strings.Join(tabular.HeaderWords(text), " ") }
