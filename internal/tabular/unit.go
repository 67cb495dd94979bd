package tabular

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley"
)

// unitPattern is a way of writing a unit, in the text that a mention holds.
type unitPattern struct {
	pattern *regexp.Regexp
	unit    float64
}

// power matches "per 1000", "x 1000", "1000 q" and "qx 1000", or the like for another number.
func power(number, others string) *regexp.Regexp {
	return regexp.MustCompile(`(\b(per|pro|je|pour|por) *|(\b[qm]?x?x|[×*/]) *)(` + number + `)(\D|$)|` +
		`(` + number + `)[ *×x]*n?[qm] ?\(?[xy]?\b|` + others)
}

const group = `[ ,.']?000`

var (
	rateUnits = []unitPattern{
		{power(`1`+group+group+`|10\^6`, `\b(per|pro|je) million`), 1e6},
		{power(`100`+group+`|10\^5`, `hundred thousand|\b(pour cent|per cento ?)mil[lea]+\b|hunderttausend`), 1e5},
		{power(`10`+group+`|10\^4`, `ten thousand|\bbps?\b|basis ?p(oints?|unkten?)`), 1e4},
		{power(`1`+group+`|10\^3`, `‰|%o\b|\b[o0]/(oo|00)\b|`+
			`\b(per|pro|pour|por)[ -]*mil(l|le|a|lage)?\b|thousand|tausend`), 1e3},
		{regexp.MustCompile(`%|per ?cent(o|ages?)?\b|pour ?cent(age)?\b|prozent|pct\b|\b(per|pour) 100\b`), 100},
	}
	amountUnits = []unitPattern{
		{regexp.MustCompile(`\b(million(s|en)?|milioni|mio|mln|mn|m ?(eur|usd|gbp|chf))\b|\bm[€$£]|[€$£]m\b`), 1e6},
		{regexp.MustCompile(`\b(thousands?|tausend|milliers|migliaia|tsd|teur|k ?(eur|usd|gbp|chf))\b|` +
			`\b[kt][€$£]|[€$£]k\b|\(k\)|\b(eur|usd|gbp|chf) k\b|'?000s?\b|\bin 1` + group + `s?\b|` +
			`\(((eur|usd|gbp|chf|jpy|cad|aud) |[€$£x×] ?)?1` + group + `s?( \pL{3}| ?[€$£])?\)`), 1e3},
	}
	// A unit is that of a number before it surely in "80%" or "up 100 bp", and perhaps in "scenario 1 %".
	sureFigure = regexp.MustCompile(`\d$|\d[,.']$|(\+ ?|(^| )[-−]|\b(up|down|plus|minus) )\d+([.,]\d+)? $`)
	figure     = regexp.MustCompile(`((^|[^\pL\d])\d+|\b(a|one|two|three|five|half)) $`)
	// standsAlone matches a unit that follows no number of its own, as in "qx 90 per mille".
	standsAlone = regexp.MustCompile(`[1-9]|^p.*mil|thousands|millions|eur|usd|gbp|chf`)
	yearLast    = regexp.MustCompile(`(^|\D)(19|20)\d\d $`)
	perLast     = regexp.MustCompile(`\b(per|pro|je|pour|hundred|ten) $`)
	spacing     = strings.NewReplacer(
		"\u00a0", " ", "\u202f", " ", "\u2009", " ", "_", " ", "’", "'", "³", "^3", "⁵", "^5",
	)
)

// mention is a unit in a line of text, which it holds in lower case.
type mention struct {
	unit                float64
	before, text, after string
	// numbered says that it may be the unit of a number before it.
	numbered bool
}

// mentions returns the units in a text, from the largest, less those that surely are a number's.
func mentions(patterns []unitPattern, text string) (all []mention) {
	text = spacing.Replace(strings.ToLower(capital.ReplaceAllString(text[:min(len(text), 1000)], "$1 $2")))
	for _, u := range patterns {
		for _, at := range u.pattern.FindAllStringIndex(text, 10) {
			m := mention{unit: u.unit, before: text[:at[0]], text: text[at[0]:at[1]], after: text[at[1]:]}
			spelt := standsAlone.MatchString(m.text)
			overlaps := func(o mention) bool { return len(o.before) < at[1] && at[0] < len(o.before)+len(o.text) }
			m.numbered = !spelt && figure.MatchString(m.before) && !yearLast.MatchString(m.before)
			if (spelt || !sureFigure.MatchString(m.before)) && !slices.ContainsFunc(all, overlaps) {
				all = append(all, m)
			}
		}
	}
	return all
}

// Stated is what a file's text says of a unit. The zero value is nothing.
type Stated struct {
	Unit float64
	// Doubt, if set, is a text with a unit that may be something else's. Unit is then
	// the likely one, if any.
	Doubt string
}

// Given returns the statement of a checked option, which is nothing if it is not set.
func Given(unit halley.Unit) Stated {
	return Stated{Unit: [...]float64{0, 1, 100, 1e3, 1e4, 1e5, 1e6}[unit]}
}

// Or returns the surer of two statements, or the first of two sure ones.
func (s Stated) Or(other Stated) Stated {
	switch {
	case s == Stated{} || s.Doubt != "" && other.Sure():
		return other
	case s.Doubt != "" && other.Unit != 0 && s.Unit != other.Unit:
		s.Unit = 0
	}
	return s
}

// Sure reports whether there is a unit beyond doubt.
func (s Stated) Sure() bool { return s.Unit != 0 && s.Doubt == "" }

// Doubted returns the statement, from some text, as one that is not known to apply.
func (s Stated) Doubted(text string) Stated {
	if s.Sure() {
		s.Doubt = text
	}
	return s
}

// Needed returns the statement given that the values cannot be fractions.
func (s Stated) Needed() Stated {
	if s.Unit != 0 {
		s.Doubt = ""
	}
	return s
}

// Unit returns what a header says that its rates are multiplied by.
func Unit(header string) (stated Stated) {
	for _, m := range mentions(rateUnits, header) {
		if own := (Stated{Unit: m.unit}); m.numbered {
			stated = stated.Or(own.Doubted(header))
		} else {
			stated = stated.Or(own)
		}
	}
	return stated
}

// Scale returns what a header says that its amounts are counted in, such as thousands, or 0.
func Scale(header string) float64 {
	for _, m := range mentions(amountUnits, header) {
		if !m.numbered && !perLast.MatchString(m.before) {
			return m.unit
		}
	}
	return 0
}

// Periods gives "m", "w", "d" or "y" for the words that mean months, weeks, days or years.
var Periods = func() map[string]string {
	periods := map[string]string{}
	for period, words := range map[string]string{
		"m": "m mo mth mths month months monat monate monaten mois mese mesi mes meses",
		"w": "w wk wks week weeks woche wochen semaine semaines",
		"d": "d day days tag tage tagen jour jours giorni",
		"y": "y yr yrs year years j jahr jahre jahren an ans anno anni ano anos",
	} {
		for _, word := range strings.Fields(words) {
			periods[word] = period
		}
	}
	return periods
}()

// IsUnits reports whether a row, below a header, has the columns' units in place of values.
func (r Row) IsUnits() bool {
	return !slices.ContainsFunc(r.Cells, LooksNumeric) && slices.ContainsFunc(r.Cells, func(cell string) bool {
		words := slices.DeleteFunc(Words(cell), func(word string) bool { return word == "in" || word == "en" })
		isPeriod := len(words) == 1 && (len(words[0]) > 2 || cell[0] == '(') && Periods[words[0]] != ""
		return len(cell) < 30 && (isPeriod || Unit(cell).Sure() || Scale(cell) != 0)
	})
}

// Rate reads a cell as a fraction. unit is that of its column, or 0. own says that
// the cell had a unit itself: a sign, or a workbook's percent format.
func (s *Sheet) Rate(row Row, column int, what string, unit float64) (rate float64, own bool, err error) {
	// 1,234 can be a thousand only where that is a rate below 1.
	r := parse(row.Cell(column))
	value, sign, err := s.read(row, column, what, !(max(math.Abs(r.point), math.Abs(r.comma)) <= unit))
	if sign == 0 && unit > 1 && s.Workbook() && s.stored.percents.has(row.Line, column) {
		sign = 1
	}
	return Divide(value, cmp.Or(sign, unit)), sign != 0, err
}
