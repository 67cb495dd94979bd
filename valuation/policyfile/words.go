package policyfile

import (
	"maps"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/valuation"
)

// byKey turns lists of words, separated by commas, into a map from each word's key. A list that starts with
// a comma also takes the empty cell.
func byKey[T comparable](lists map[T]string) map[string]T {
	values := map[string]T{}
	for value, list := range lists {
		for word := range strings.SplitSeq(list, ",") {
			values[tabular.Key(word)] = value
		}
	}
	return values
}

// paidOnce is the frequency of a premium that is paid once.
const paidOnce valuation.Frequency = -1000

var (
	productWords = byKey(map[Product]string{
		TermInsurance: "term, term insurance, term life, term assurance, level term",
		WholeLife:     "whole life, whole of life, whole life insurance, whole life assurance",
		Endowment:     "endowment, endowment insurance, endowment assurance",
		PureEndowment: "pure endowment",
		Annuity:       "annuity, life annuity, immediate annuity, deferred annuity",
	})
	statusWords = byKey(map[Status]string{
		InForce:     "in force, if, active, live, premium paying, in payment, reinstated, aktiv, en vigueur, in vigore",
		PaidUp:      "paid up, pu, pup, fully paid, fully paid up, reduced paid up, rpu, beitragsfrei",
		Lapsed:      "lapsed, lapse, forfeited, storniert",
		Surrendered: "surrendered, surrender, cash surrender, cashed in",
		Dead:        "dead, death, died, deceased, death claim, claimed by death, verstorben",
		Matured:     "matured, maturity, maturity claim, expired, expiry, abgelaufen",
		Ended:       "ended, terminated, cancelled, canceled, inactive, not in force, out of force, closed, void",
		NotIssued:   "not issued, not taken up, not taken, ntu, proposal, declined",
	})
	flagWords   = byKey(map[bool]string{true: "y, yes, true, t, 1", false: "n, no, false, f, 0"})
	timingWords = byKey(map[valuation.Timing]string{
		valuation.Due:     ", due, advance, in advance",
		valuation.Arrears: "arrears, in arrears",
	})
	frequencyWords = byKey(map[valuation.Frequency]string{
		0:                    "",
		1:                    "annual, annually, yearly, a, y",
		2:                    "half yearly, semiannual, semiannually, h",
		4:                    "quarterly, q",
		12:                   "monthly, m",
		26:                   "fortnightly",
		52:                   "weekly",
		valuation.Continuous: "continuous",
		paidOnce:             "single, single premium, sp, once, one off",
	})
	premiumTypeWords = byKey(map[bool]string{
		true:  "single, single premium, sp, once, one off",
		false: ", regular, regular premium, rp, recurring, periodic, level, annual",
	})
	claimWords = byKey(map[valuation.Frequency]string{
		0:                    "",
		1:                    "end of year, year end, annual, yearly",
		4:                    "end of quarter, quarterly",
		12:                   "end of month, month end, monthly",
		valuation.Continuous: "immediate, immediately, at once, at death, on death, moment of death, continuous",
	})
)

// vocabulary gives the meaning of a column's cells. It remembers them, since a column has few.
type vocabulary[T any] struct {
	usual map[string]T // by key
	seen  map[string]T // by cell
}

// newVocabulary returns the usual words with a user's own codes, which come first.
func newVocabulary[T any](usual, own map[string]T) *vocabulary[T] {
	v := &vocabulary[T]{usual: maps.Clone(usual), seen: map[string]T{}}
	if v.usual == nil {
		v.usual = map[string]T{}
	}
	// Codes that differ only in case or punctuation must be written as they are.
	codesByKey := map[string][]string{}
	for code, value := range own {
		v.seen[code] = value
		codesByKey[tabular.Key(code)] = append(codesByKey[tabular.Key(code)], code)
	}
	for key, codes := range codesByKey {
		delete(v.usual, key)
		if len(codes) == 1 && key != "" {
			v.usual[key] = own[codes[0]]
		}
	}
	return v
}

func (v *vocabulary[T]) lookUp(cell string) (value T, known bool) {
	const maxSeen = 10_000
	if value, seen := v.seen[cell]; seen {
		return value, true
	}
	value, known = v.usual[tabular.Key(cell)]
	if known && len(v.seen) < maxSeen {
		v.seen[strings.Clone(cell)] = value
	}
	return value, known
}

// neutralWords say that a feature does not apply to a policy.
var neutralWords = strings.Fields("n no false f none nil level single singlelife notapplicable")

// isNeutral reports whether a cell is empty, zero or a no.
func isNeutral(cell string) bool {
	zero := strings.Trim(cell, "0.,%-/:£$€ ") == ""
	if zero || tabular.IsMissing(cell) {
		return true
	}
	noDate := cell == "99991231" || strings.Contains(cell, "9999") && !tabular.LooksNumeric(cell)
	return noDate || slices.Contains(neutralWords, tabular.Key(cell))
}

// productCell is what a cell says of the product.
type productCell struct {
	Product
	code string // if it is one of the user's
	// deferred says that it names a deferred annuity.
	deferred bool
}

func productVocabulary(codes map[string]Product) *vocabulary[productCell] {
	usual, own := map[string]productCell{}, map[string]productCell{}
	for key, p := range productWords {
		usual[key] = productCell{Product: p, deferred: key == "deferredannuity"}
	}
	for code, p := range codes {
		own[code] = productCell{Product: p, code: code}
	}
	return newVocabulary(usual, own)
}

var inForceFlag = anyPattern(`active|in ?force`)

// statusVocabulary also takes yes and no under a header that asks whether a policy is in force.
func (l *layout) statusVocabulary() *vocabulary[Status] {
	v := newVocabulary(statusWords, l.opts.Statuses)
	if !inForceFlag.MatchString(wordsOf(l.heading(PolicyStatus))) {
		return v
	}
	for key, yes := range flagWords {
		if _, taken := v.usual[key]; taken {
			continue
		}
		if yes {
			v.usual[key] = InForce
		} else {
			v.usual[key] = Ended
		}
	}
	return v
}
