package tabular

import (
	"regexp"
	"strings"
)

// Titles returns the text of each row, with the commas that may have cut it up.
func (s *Sheet) Titles(rows ...Row) (lines []string) {
	for _, row := range rows {
		if s.Aligned() {
			lines = append(lines, row.Text())
		} else {
			lines = append(lines, strings.Join(row.Filled(), ","))
		}
	}
	return lines
}

const subjects = `\b([qm] ?\(?x\)?|probabilit\S*|rates?|yields?|curve|table|units?|values|figures|deaths|` +
	`taux|tassi|quotients?|\S*(wahrscheinlichkeit|zins|tafel)\S*|angaben|einheit)`

var (
	// parameter is the rest of a line that gives one value, as in "Loading (%): 10".
	parameter = regexp.MustCompile(`^[)\]]?\s*[:=,;]?\s*[-+]?(\d{1,3}|\d+[.,]\d+)\s*($|[;|])`)
	// radix and ofAnother are the rest of a line such as "per 100,000 births" or "% of the base".
	radix     = regexp.MustCompile(`^ ?(live )?(births|born|newborn|lebendgeb|naissances|nati\b)`)
	ofAnother = regexp.MustCompile(radix.String() + `|^ ?(of|sum) |[:=] ?\d+[.,]\d+$`)
	// leadsUp ends a text that leads up to the unit of the table's own values.
	leadsUp = regexp.MustCompile(`(^|^notes?|` + subjects +
		`( (of|di|de) \S+| are| is| expressed| given| shown| quoted)*)[\s,:;(\[]*(in |as |en )?(per |pro )?$`)
	setOff  = regexp.MustCompile(`([(\[]|\b(in|en) )$`)
	subject = regexp.MustCompile(subjects)
)

// clause returns the end of what comes before a mention, from the last comma or the like.
func (m mention) clause() string {
	return m.before[strings.LastIndexAny(strings.TrimRight(m.before, " ,;"), ",;")+1:]
}

// TitleUnit returns the unit that lines of a title give a table's rates. A title also
// speaks of other things, which others matches in lower case.
func TitleUnit(lines []string, others *regexp.Regexp) (stated Stated) {
	for _, line := range lines {
		for _, m := range mentions(rateUnits, line) {
			other, own := others.FindStringIndex(m.clause()), subject.FindStringIndex(m.clause())
			found := Stated{m.unit, line}
			foreign, valued := other != nil && (own == nil || other[0] < own[1]), parameter.MatchString(m.after)
			closing := strings.Trim(m.after, ")]. ") == "" && (m.text == "‰" || subject.MatchString(m.before))
			ofParameter := valued && (foreign || own == nil)
			ofRadix := own == nil && radix.MatchString(m.after)
			ofNumber := m.numbered && (other != nil || len(m.text) > 3 || m.text == "bp")
			switch {
			case ofParameter || ofRadix || ofNumber:
				continue
			case foreign || Scale(m.before+m.text) != 0:
				found.Unit = 0
			case valued || m.numbered || ofAnother.MatchString(m.after):
			case leadsUp.MatchString(m.before), strings.Contains(m.text, "q"), closing && setOff.MatchString(m.before):
				found.Doubt = ""
			}
			if stated.Sure() && found.Sure() && stated != found {
				return Stated{Doubt: line}
			}
			stated = stated.Or(found)
		}
	}
	return stated
}

var (
	// countedIn ends a text that leads up to the scale of a table's own amounts.
	countedIn = regexp.MustCompile(`(^|\b(amounts?|figures|values|sums?|insured|assured|premiums?|capital|` +
		`deaths|exposures?|risk|population|units?|measure|angaben|beträge|montants))` +
		`( are)?[\s,:;(\[-]*((in|en) )?((eur|usd|gbp|chf|[€$£]) ?)?'?$`)
	code = regexp.MustCompile(`^(000|mn)$`)
)

// TitleScale returns the thousands or millions that a line of a title gives, and the
// clause that says of what.
func TitleScale(line string) (stated Stated, clause string) {
	for _, m := range mentions(amountUnits, line) {
		switch {
		case m.numbered || perLast.MatchString(strings.TrimRight(m.before, "€$£")) || parameter.MatchString(m.after):
		case code.MatchString(m.text) && !strings.HasSuffix(m.before, "(") && !currencyLast.MatchString(m.before):
		case countedIn.MatchString(m.before) && (m.before != "" || len(Words(m.after)) < 3):
			return Stated{Unit: m.unit}, m.clause()
		default:
			stated = Stated{m.unit, line}
		}
	}
	return stated, ""
}

var currencyLast = regexp.MustCompile(`(\b(in|eur|usd|gbp|chf)|[€$£]) ?$`)
