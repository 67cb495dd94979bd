package policyfile

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/valuation"
)

// Product is a type of contract.
type Product int

// The products, which a file may write in any case and with or without spaces.
const (
	// TermInsurance is "term", "term insurance", "term life" or "term assurance".
	TermInsurance Product = iota + 1
	// WholeLife is "whole life" or "whole of life".
	WholeLife
	// Endowment is "endowment".
	Endowment
	// PureEndowment is "pure endowment".
	PureEndowment
	// Annuity is "annuity", "life annuity", "immediate annuity" or "deferred annuity".
	Annuity
)

// String returns the product's usual name.
func (p Product) String() string {
	if p < TermInsurance || p > Annuity {
		return ""
	}
	return [...]string{"term", "whole life", "endowment", "pure endowment", "annuity"}[p-TermInsurance]
}

// Status says whether a policy is in force, and if not, why.
type Status int

// The statuses. Only the first two are in force.
const (
	// InForce is also that of a row without a status.
	InForce Status = iota
	// PaidUp has no more premiums due, whatever its row says of them.
	PaidUp
	Lapsed
	Surrendered
	Dead
	Matured
	// Ended is any other end, or one whose cause is not known.
	Ended
	// NotIssued is a proposal, or a policy that was never taken up.
	NotIssued
	lastStatus = NotIssued
)

// String returns the status's usual name.
func (s Status) String() string {
	if s < InForce || s > lastStatus {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return [...]string{"in force", "paid up", "lapsed", "surrendered", "dead", "matured", "ended", "not issued"}[s]
}

func (s Status) inForce() bool { return s == InForce || s == PaidUp }

// byKey turns lists of words, separated by commas, into a map from each word's key.
func byKey[T comparable](lists map[T]string) map[string]T {
	values := map[string]T{}
	for value, list := range lists {
		for word := range strings.SplitSeq(list, ",") {
			values[tabular.Key(word)] = value
		}
	}
	return values
}

// single is the frequency of a premium that is paid once.
const single valuation.Frequency = -1000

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
	flagWords      = byKey(map[bool]string{true: "y, yes, true, t, 1", false: "n, no, false, f, 0"})
	timingWords    = byKey(map[valuation.Timing]string{valuation.Due: ", due, advance, in advance", valuation.Arrears: "arrears, in arrears"})
	frequencyWords = byKey(map[valuation.Frequency]string{
		0: "", 1: "annual, annually, yearly, a, y", 2: "half yearly, semiannual, semiannually, h", 4: "quarterly, q",
		12: "monthly, m", 26: "fortnightly", 52: "weekly", valuation.Continuous: "continuous",
		single: "single, single premium, sp, once, one off",
	})
	singleWords = byKey(map[bool]string{
		true: "single, single premium, sp, once, one off", false: ", regular, regular premium, rp, recurring, periodic, level, annual",
	})
	claimWords = byKey(map[valuation.Frequency]string{
		0: "", 1: "end of year, year end, annual, yearly", 4: "end of quarter, quarterly",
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
		if delete(v.usual, key); len(codes) == 1 && key != "" {
			v.usual[key] = own[codes[0]]
		}
	}
	return v
}

func (v *vocabulary[T]) lookUp(cell string) (value T, known bool) {
	const most = 10_000
	if value, known = v.seen[cell]; known {
		return value, true
	}
	if value, known = v.usual[tabular.Key(cell)]; known && len(v.seen) < most {
		v.seen[strings.Clone(cell)] = value
	}
	return value, known
}

// neutralWords say that a feature does not apply to a policy.
var neutralWords = strings.Fields("n no false f none nil level single singlelife notapplicable")

// isNeutral reports whether a cell is empty, zero or a no.
func isNeutral(cell string) bool {
	zero := strings.Trim(cell, "0.,%-/:£$€ ") == ""
	return zero || tabular.Missing(cell) || strings.Contains(cell, "9999") && !tabular.LooksNumeric(cell) ||
		cell == "99991231" || slices.Contains(neutralWords, tabular.Key(cell))
}
