package policyfile

import (
	"cmp"
	"hash/maphash"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// sameCurrency holds the first currency that a file shows, with where it does.
type sameCurrency struct{ code, where string }

var currencySigns = map[string]string{"€": "EUR", "£": "GBP", "$": "$"}

// currencyOf returns the currency that a text shows by a sign, or "".
func currencyOf(text string) string {
	if text == "" || text[0] >= '0' && text[0] <= '9' && text[len(text)-1] >= '0' && text[len(text)-1] <= '9' {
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
func (s *sameCurrency) agrees(code string) bool {
	isDollar := func(code string) bool { return code != "EUR" && code != "GBP" && code != "CHF" }
	return strings.EqualFold(s.code, code) || s.code == "$" && isDollar(code) || code == "$" && isDollar(s.code)
}

// checkCurrency requires all amounts that are valued to be in one currency.
func (c *cells) checkCurrency() {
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
		if code = strings.ToUpper(code); c.currency.code != "" && !c.currency.agrees(code) {
			const problem = "is in %s, but %s is in %s; convert the amounts, or value each currency from a file of its own"
			c.keep(tabular.Bad(c.where(f), problem, code, c.currency.where, c.currency.code))
		} else if c.currency.code == "" || c.currency.code == "$" {
			c.currency = sameCurrency{strings.Clone(code), c.where(f)}
		}
	}
}

// distinctIDs holds the line of each ID so far. It keeps 96 bits of hash in place of the text.
type distinctIDs struct {
	lines map[idHash]uint32
	seeds [2]maphash.Seed
}

type idHash [3]uint32

// checkStrictly refuses a repeated ID, and a value in a column without a header.
func (c *cells) checkStrictly() {
	const unnamed = "has %.40q in a column without a header; name it as \"#%d\" in Options.Columns or Options.Ignore"
	for _, column := range c.unnamed {
		if text := c.row.Cell(column); text != "" {
			c.keep(tabular.Ambiguous(c.sheet.Where(c.row, column), unnamed, text, column+1))
		}
	}
	if last := c.row.Width() - 1; last >= len(c.header.Cells) && !c.ignoresPosition(last) {
		c.keep(tabular.Ambiguous(c.sheet.Where(c.row, last), unnamed, c.row.Cells[last], last+1))
	}
	id, ids := c.text(ID), &c.ids
	if id == "" {
		return
	}
	if ids.lines == nil {
		ids.lines, ids.seeds = map[idHash]uint32{}, [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}
	}
	first, second := maphash.String(ids.seeds[0], id), maphash.String(ids.seeds[1], id)
	hash := idHash{uint32(first), uint32(first >> 32), uint32(second)}
	if line, repeated := ids.lines[hash]; repeated {
		const problem = "repeats the ID %.40q of line %d; remove one, or name the column in Options.Ignore"
		c.keep(tabular.Bad(c.where(ID), problem, id, line))
	}
	ids.lines[hash] = uint32(c.row.Line)
}
