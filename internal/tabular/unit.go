package tabular

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"
)

// unitPattern is a way of writing a unit, in the text that tidyUnits returns.
type unitPattern struct {
	pattern *regexp.Regexp
	unit    float64
}

// power matches "per 1000", "x 1000", "1000 q" and "qx 1000", or the like for another number.
func power(number, others string) *regexp.Regexp {
	return regexp.MustCompile(`(\b(per|pro|je|pour|por) *|(\b[qm]?x?x|[×*/]) *)(` + number + `)(\b|$)|(` + number + `)[ *×]*[qm] ?\(?[xy]?\b|` + others)
}

const group = `[ ,.']?000`

var (
	rateUnits = []unitPattern{
		{power(`1`+group+group+`|10\^6`, `\b(per|pro|je) million`), 1e6},
		{power(`100`+group+`|10\^5`, `hundred thousand|\b(pour cent|per cento ?)mil[lea]+\b|hunderttausend`), 1e5},
		{power(`10`+group+`|10\^4`, `ten thousand|\bbps?\b|basis ?p(oints?|unkten?)`), 1e4},
		{power(`1`+group+`|10\^3`, `‰|%o\b|\b[o0]/(oo|00)\b|\b(per|pro|pour|por)[ -]*mil(l|le)?\b|thousand|tausend`), 1e3},
		{regexp.MustCompile(`%|per ?cent(o|ages?)?\b|pour ?cent(age)?\b|prozent|pct\b|\b(per|pour) 100\b`), 100},
	}
	amountUnits = []unitPattern{
		{regexp.MustCompile(`\b(million(s|en)?|milioni|mio|mln|m ?(eur|usd|gbp|chf))\b|\b(eur|usd|gbp|chf|in) mn\b|[(€$£] ?mn\b|\bm[€$£]|[€$£]m\b`), 1e6},
		{regexp.MustCompile(`\b(thousands?|tausend|milliers|migliaia|tsd|teur|k ?(eur|usd|gbp|chf))\b|\b[kt][€$£]|[€$£]k\b|\(k\)|\b(eur|usd|gbp|chf) k\b|'?\b000s?\b|\bin 1` + group + `s?\b`), 1e3},
	}
	// figure ends a text that gives the unit a number of its own, as in "80% of" or "up 100 bp".
	figure   = regexp.MustCompile(`\d$|(^|[^\pL\d])\d+([.,]\d+)?[ ,.']$`)
	yearLast = regexp.MustCompile(`(^|\D)(19|20)\d\d $`)
	perLast  = regexp.MustCompile(`\b(per|pro|je|pour|hundred|ten) $`)
	spacing  = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "_", " ", "’", "'", "³", "^3", "⁵", "^5")
)

func tidyUnits(text string) string {
	return spacing.Replace(strings.ToLower(capital.ReplaceAllString(text, "$1 $2")))
}

// mention is a unit in a line of text.
type mention struct {
	unit                float64
	before, text, after string
}

// mentioned returns the first unit in a text that is not that of a number beside it.
func mentioned(patterns []unitPattern, text string) mention {
	text = tidyUnits(text[:min(len(text), 1000)])
	for _, u := range patterns {
		for _, at := range u.pattern.FindAllStringIndex(text, -1) {
			before, found := text[:at[0]], text[at[0]:at[1]]
			spelt := strings.ContainsAny(found, "123456789") || strings.HasPrefix(found, "p") && u.unit > 100 // as in "qx 1990 per mille"
			if spelt || !figure.MatchString(before) || yearLast.MatchString(before) {
				return mention{u.unit, before, found, text[at[1]:]}
			}
		}
	}
	return mention{}
}

// Unit returns what a header says that its rates are multiplied by, or 0.
func Unit(header string) float64 { return mentioned(rateUnits, header).unit }

// Scale returns what a header says that its amounts are counted in, such as thousands, or 0.
func Scale(header string) float64 {
	if m := mentioned(amountUnits, header); !perLast.MatchString(m.before) {
		return m.unit
	}
	return 0
}

// countedIn ends a text that leads up to a scale, unlike "above one million".
var countedIn = regexp.MustCompile(`(^|\b(in|en|eur|usd|gbp|chf|euros?|dollars?|pounds|francs|amounts?|figures|values|deaths|exposures?|insured|assured)|[(\[€$£,;:])\s*$`)

// TitleScale is Scale for a line of a title.
func TitleScale(line string) float64 {
	if m := mentioned(amountUnits, line); countedIn.MatchString(m.before) || strings.ContainsAny(m.text, "0€$£(") {
		return m.unit
	}
	return 0
}

// Stated is what the text around a table says of the unit of its rates.
type Stated struct {
	Unit float64
	// Doubt is a line with a unit that may or may not be theirs.
	Doubt string
}

var (
	// parameter is the rest of a line that gives one value, as in "Loading (%): 10".
	parameter = regexp.MustCompile(`^[)\]]?\s*([:=]\s*[-+]?\d+([.,]\d+)?($|[^\d./-])|[,;]?\s*[-+]?\d{1,3}([.,]\d+)?\s*($|[;|]))`)
	radix     = regexp.MustCompile(`^ ?(live )?(births|born|newborn|lebendgeb|naissances|nati\b)`)
	// subject ends a text that leads up to the unit of the table's own values.
	subject = regexp.MustCompile(`(^|\b([qm] ?\(?x\)?|probabilit\S*|rates?|yields?|curve|table|units?|values|figures|deaths|taux|tassi|quotients?|\S*(wahrscheinlichkeit|zins|tafel)\S*|angaben|einheit)` +
		`( (of|di|de) \S+| are| is| expressed| given| shown| quoted)*)[\s,:;(\[]*(in |as |en )?(per |pro )?$`)
)

// TitleUnit returns the unit that lines of a title give a table's rates. A title also
// speaks of other things, which others matches in lower case.
func TitleUnit(lines []string, others *regexp.Regexp) (stated Stated) {
	for _, line := range lines {
		m := mentioned(rateUnits, line)
		clause := m.before[strings.LastIndexAny(strings.TrimRight(m.before, " ,;"), ",;")+1:]
		switch tied := subject.MatchString(m.before) || strings.Contains(m.text, "q"); {
		case m.unit == 0 || parameter.MatchString(m.after) || others.MatchString(clause):
		case !tied && (radix.MatchString(m.after) || Scale(line) != 0):
		case tied && Scale(m.before+m.text) == 0 && (stated.Unit == 0 || stated.Unit == m.unit):
			stated.Unit = m.unit
		default:
			stated.Doubt = line
		}
	}
	return stated
}

// Doubted returns the statement as one that is not known to apply.
func (s Stated) Doubted(line string) Stated {
	if s.Unit != 0 {
		return Stated{Doubt: line}
	}
	return s
}

// Periods gives "m", "w", "d" or "y" for the words that mean months, weeks, days or years.
var Periods = func() map[string]string {
	periods := map[string]string{}
	for period, words := range map[string]string{
		"m": "m mo mth mths month months monat monate monaten mois mese mesi mes meses", "w": "w wk wks week weeks woche wochen semaine semaines",
		"d": "d day days tag tage tagen jour jours giorni", "y": "y yr yrs year years j jahr jahre jahren an ans anno anni ano anos",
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
		return len(cell) < 30 && (Unit(cell) != 0 || Scale(cell) != 0 || len(words) == 1 && len(words[0]) > 2 && Periods[words[0]] != "")
	})
}

// Rate reads a cell as a fraction. unit is that of its column, or 0. own says that
// the cell had a unit itself: a sign, or a workbook's percent format.
func (s *Sheet) Rate(row Row, column int, what string, unit float64) (rate float64, own bool, err error) {
	// 1,234 can be a thousand only where that is a rate below 1.
	r := parse(row.Cell(column))
	value, sign, err := s.read(row, column, what, !(max(math.Abs(r.point), math.Abs(r.comma)) <= unit))
	if sign == 0 && unit > 1 && s.workbook && s.book.shownAsPercent(s.Name, cellName(column, row.Line)) {
		sign = 1
	}
	return Divide(value, cmp.Or(sign, unit)), sign != 0, err
}
