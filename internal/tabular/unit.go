package tabular

import (
	"cmp"
	"math"
	"regexp"
)

type unitPattern struct {
	pattern *regexp.Regexp
	unit    float64
}

func firstUnit(patterns []unitPattern, text string) float64 {
	for _, u := range patterns {
		if u.pattern.MatchString(text) {
			return u.unit
		}
	}
	return 0
}

const per = `(per|pro|je|pour|por|x|×|\*|/)[ _]*`

var units = []unitPattern{
	{regexp.MustCompile(`(?i)` + per + `(1[ ,.]?000[ ,.]?000|million|10\^6)|10\^6[ _*×]*q`), 1e6},
	{regexp.MustCompile(`(?i)` + per + `(100[ ,.]?000|10\^5)|(100[ ,.]?000|10\^5)[ _*×]*q`), 1e5},
	{regexp.MustCompile(`(?i)` + per + `(10[ ,.]?000|10\^4)|(10[ ,.]?000|10\^4)[ _*×]*q|(\b|_)bps?\b|basis.points`), 1e4},
	{regexp.MustCompile(`(?i)‰|(per|pro|pour|por)[ _-]*mil|thousand|` + per + `(1[ ,.]?000|10\^3|10³)|(1[ ,.]?000|10\^3|10³)[ _*×]*q`), 1e3},
	{regexp.MustCompile(`(?i)%|per[ _]?cent|prozent|pct\b|per[ _]100\b`), 100},
}

// Unit returns what a header says that its rates are multiplied by, or 0.
func Unit(header string) float64 { return firstUnit(units, header) }

// A title also speaks of other things, such as "per 100,000 births" or "at 2.3%".
var titleUnit = regexp.MustCompile(`(?i)(\b[qm] ?\(?x\)?|probabilit(y|ies)( of (dying|death))?|\brates?|\byields?|\bunits?|\bvalues|\bfigures)[\s,:()]*(in |as )?` +
	`(%|‰|per[ _]?(cent|mille|thousand|million|\d[\d ,.]*)|basis points|bps?\b)|(\bin |\()(%|‰|per ?cent|prozent|basis points)`)

// TitleUnit returns the unit that the lines above a header give their rates, or 0.
func TitleUnit(title string) float64 { return Unit(titleUnit.FindString(title)) }

var scales = []unitPattern{
	{regexp.MustCompile(`(?i)\b(millions?|mio|mln|mn)\b`), 1e6},
	{regexp.MustCompile(`(?i)\b(thousands?|tsd|teur|k(eur|usd|gbp|chf))\b|(^|[^\d,. ]) ?000s?\b|\bin 1[ ,.]?000s?\b`), 1e3},
}

// Scale returns what a header says that its amounts are counted in, such as
// thousands, or 1.
func Scale(header string) float64 { return cmp.Or(firstUnit(scales, header), 1) }

// Rate reads a cell as a fraction. unit is that of its column, or 0. own says that
// the cell had a unit itself: a sign, or a workbook's percent format.
func (s *Sheet) Rate(row Row, column int, what string, unit float64) (rate float64, own bool, err error) {
	// 1,234 can be a thousand only where that is a rate below 1.
	r := parse(row.Cell(column))
	value, sign, err := s.read(row, column, what, !(max(math.Abs(r.point), math.Abs(r.comma)) <= unit))
	if sign == 0 && unit == 100 && s.workbook && s.book.shownAsPercent(s.Name, cellName(column, row.Line)) {
		sign = 1
	}
	return Divide(value, cmp.Or(sign, unit)), sign != 0, err
}
