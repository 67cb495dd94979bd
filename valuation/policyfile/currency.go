package policyfile

import (
	"cmp"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// firstCurrency holds the first currency that a file shows, with where it does.
type firstCurrency struct{ code, where string }

var currencySigns = map[string]string{"€": "EUR", "£": "GBP", "$": "$"}

// currencyOf returns the currency that a text shows by a sign, or "".
func currencyOf(text string) string {
	if text == "" || isDigit(text[0]) && isDigit(text[len(text)-1]) {
		return ""
	}
	for _, sign := range []string{"€", "£", "$"} {
		if strings.Contains(text, sign) {
			return currencySigns[sign]
		}
	}
	return ""
}

// agrees reports whether two currencies can be one. Many are written with a dollar sign.
func (s *firstCurrency) agrees(code string) bool {
	isDollar := func(code string) bool { return code != "EUR" && code != "GBP" && code != "CHF" }
	return strings.EqualFold(s.code, code) || s.code == "$" && isDollar(code) || code == "$" && isDollar(s.code)
}

// checkCurrency requires all amounts that are valued to be in one currency.
func (c *rowReader) checkCurrency() {
	for _, f := range [...]Field{Currency, Amount, Premium, SinglePremium} {
		if f == Currency && c.currencies[Amount] != "" { // the amounts have been converted
			continue
		}
		code := c.text(f)
		if signed := currencyOf(code); f != Currency || signed != "" {
			code = signed
		}
		code = cmp.Or(code, c.currencies[f])
		if code == "" || code == c.currency.code || !c.purpose.reads(f) {
			continue
		}
		code = strings.ToUpper(code)
		if c.currency.code != "" && !c.currency.agrees(code) {
			const problem = "is in %s, but %s is in %s; " +
				"convert the amounts, or value each currency from a file of its own"
			c.keepError(tabular.Bad(c.where(f), problem, code, c.currency.where, c.currency.code))
		} else if c.currency.code == "" || c.currency.code == "$" {
			c.currency = firstCurrency{strings.Clone(code), c.where(f)}
		}
	}
}
