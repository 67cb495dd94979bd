package tabular

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley"
)

// unitPattern matches the ways of writing one unit, in lower case.
type unitPattern struct {
	pattern *regexp.Regexp
	unit    float64
}

// powerOfTen matches "per 1000", "x 1000", "1000 q" and "qx 1000", or the like for another number.
func powerOfTen(number, others string) *regexp.Regexp {
	return regexp.MustCompile(`(\b(per|pro|je|pour|por) *|(\b[qm]?x?x|[×*/]) *)(` + number + `)(\D|$)|` +
		`(` + number + `)[ *×x]*n?[qm] ?\(?[xy]?\b|` + others)
}

// threeZeros matches three zeros, with any thousands separator before them.
const threeZeros = `[ ,.']?000`

var (
	rateUnits = []unitPattern{
		{powerOfTen(`1`+threeZeros+threeZeros+`|10\^6`, `\b(per|pro|je) million`), 1e6},
		{powerOfTen(`100`+threeZeros+`|10\^5`, `hundred thousand|\b(pour cent|per cento ?)mil[lea]+\b|hunderttausend`), 1e5},
		{powerOfTen(`10`+threeZeros+`|10\^4`, `ten thousand|\bbps?\b|basis ?p(oints?|unkten?)`), 1e4},
		{powerOfTen(`1`+threeZeros+`|10\^3`, `‰|%o\b|\b[o0]/(oo|00)\b|`+
			`\b(per|pro|pour|por)[ -]*mil(l|le|a|lage)?\b|thousand|tausend`), 1e3},
		{regexp.MustCompile(`%|per ?cent(o|ages?)?\b|pour ?cent(age)?\b|prozent|pct\b|\b(per|pour) 100\b`), 100},
	}
	amountUnits = []unitPattern{
		{regexp.MustCompile(`\b(million(s|en)?|milioni|mio|mln|mn|m ?(eur|usd|gbp|chf))\b|\bm[€$£]|[€$£]m\b`), 1e6},
		{regexp.MustCompile(`\b(thousands?|tausend|milliers|migliaia|tsd|teur|k ?(eur|usd|gbp|chf))\b|` +
			`\b[kt][€$£]|[€$£]k\b|\(k\)|\b(eur|usd|gbp|chf) k\b|'?000s?\b|\bin 1` + threeZeros + `s?\b|` +
			`\(((eur|usd|gbp|chf|jpy|cad|aud) |[€$£x×] ?)?1` + threeZeros + `s?( \pL{3}| ?[€$£])?\)`), 1e3},
	}
	// ownNumberBefore matches the text before a unit that surely belongs to a number, as in "80%" or "up 100 bp".
	ownNumberBefore = regexp.MustCompile(`\d$|\d[,.']$|(\+ ?|(^| )[-−]|\b(up|down|plus|minus) )\d+([.,]\d+)? $`)
	// numberBefore matches the text before one that may, as in "scenario 1 %".
	numberBefore = regexp.MustCompile(`((^|[^\pL\d])\d+|\b(a|one|two|three|five|half)) $`)
	// standsAlone matches a unit that does not belong to a number before it, as in "qx 90 per mille".
	standsAlone  = regexp.MustCompile(`[1-9]|^p.*mil|thousands|millions|eur|usd|gbp|chf`)
	yearBefore   = regexp.MustCompile(`(^|\D)(19|20)\d\d $`)
	perBefore    = regexp.MustCompile(`\b(per|pro|je|pour|hundred|ten) $`)
	plainSpacing = strings.NewReplacer(
		"\u00a0", " ", "\u202f", " ", "\u2009", " ", "_", " ", "’", "'", "³", "^3", "⁵", "^5",
	)
)

// mention is a unit found in a line, with the text on either side of it, all in lower case.
type mention struct {
	unit                float64
	before, text, after string
	// afterNumber says that it may be the unit of a number before it.
	afterNumber bool
}

// findMentions returns the units in a text, from the largest, less those that surely are a number's.
func findMentions(patterns []unitPattern, text string) (all []mention) {
	text = camelCaseBreak.ReplaceAllString(text[:min(len(text), 1000)], "$1 $2")
	text = plainSpacing.Replace(strings.ToLower(text))
	for _, u := range patterns {
		for _, at := range u.pattern.FindAllStringIndex(text, 10) {
			m := mention{unit: u.unit, before: text[:at[0]], text: text[at[0]:at[1]], after: text[at[1]:]}
			if !standsAlone.MatchString(m.text) {
				if ownNumberBefore.MatchString(m.before) {
					continue
				}
				m.afterNumber = numberBefore.MatchString(m.before) && !yearBefore.MatchString(m.before)
			}
			overlaps := func(o mention) bool { return len(o.before) < at[1] && at[0] < len(o.before)+len(o.text) }
			if !slices.ContainsFunc(all, overlaps) {
				all = append(all, m)
			}
		}
	}
	return all
}

// StatedUnit is what a file's text says of a unit. The zero value is nothing.
type StatedUnit struct {
	// Unit is what the values have been multiplied by, such as 100 for percent, or 0.
	Unit float64
	// Doubt, if set, is a text with a unit that may be something else's. Unit is then
	// the likely one, if any.
	Doubt string
}

// OptionUnit returns what a valid Options.Unit states, which is nothing if it is not set.
func OptionUnit(unit halley.Unit) StatedUnit {
	return StatedUnit{Unit: [...]float64{0, 1, 100, 1e3, 1e4, 1e5, 1e6}[unit]}
}

// Or returns the surer of two statements, or the first of two sure ones.
func (s StatedUnit) Or(other StatedUnit) StatedUnit {
	switch {
	case s == StatedUnit{} || s.Doubt != "" && other.Sure():
		return other
	case s.Doubt != "" && other.Unit != 0 && s.Unit != other.Unit:
		s.Unit = 0
	}
	return s
}

// Sure reports whether there is a unit beyond doubt.
func (s StatedUnit) Sure() bool { return s.Unit != 0 && s.Doubt == "" }

// Doubted turns a sure statement into one that may not apply. An error would quote the text.
func (s StatedUnit) Doubted(text string) StatedUnit {
	if s.Sure() {
		s.Doubt = text
	}
	return s
}

// Confirmed lifts any doubt about a likely unit. It is for values that are too large to be fractions.
func (s StatedUnit) Confirmed() StatedUnit {
	if s.Unit != 0 {
		s.Doubt = ""
	}
	return s
}

// HeaderUnit returns what a header says that its rates are multiplied by.
func HeaderUnit(header string) (stated StatedUnit) {
	for _, m := range findMentions(rateUnits, header) {
		found := StatedUnit{Unit: m.unit}
		if m.afterNumber {
			found = found.Doubted(header)
		}
		stated = stated.Or(found)
	}
	return stated
}

// HeaderScale returns what a header says that its amounts are counted in, such as thousands, or 0.
func HeaderScale(header string) float64 {
	for _, m := range findMentions(amountUnits, header) {
		if !m.afterNumber && !perBefore.MatchString(m.before) {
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
	return !slices.ContainsFunc(r.Cells, LooksNumeric) && slices.ContainsFunc(r.Cells, isUnitCell)
}

// isUnitCell reports whether a cell is a short text such as "%", "in thousands" or "(years)".
func isUnitCell(cell string) bool {
	if len(cell) >= 30 {
		return false
	}
	words := slices.DeleteFunc(Words(cell), func(word string) bool { return word == "in" || word == "en" })
	if len(words) == 1 && Periods[words[0]] != "" {
		// Without brackets, a letter or two such as "m" may mean anything.
		if len(words[0]) > 2 || cell[0] == '(' {
			return true
		}
	}
	return HeaderUnit(cell).Sure() || HeaderScale(cell) != 0
}

// Rate reads a cell as a fraction. unit is that of its column, or 0. own says that
// the cell had a unit itself: a sign, or a workbook's percent format.
func (s *Sheet) Rate(row Row, column int, what string, unit float64) (rate float64, own bool, err error) {
	// 1,234 can be a thousand only where that is a rate below 1.
	r := parseNumber(row.Cell(column))
	mayBeThousands := max(math.Abs(r.point), math.Abs(r.comma)) <= unit
	value, sign, err := s.readNumber(row, column, what, !mayBeThousands)
	if sign == 0 && unit > 1 && s.IsWorkbook() && s.worksheet.percentCells.has(row.Line, column) {
		sign = 1
	}
	return Divide(value, cmp.Or(sign, unit)), sign != 0, err
}
