package tabular

import (
	"regexp"
	"strings"
)

// Titles returns the text of each row, with the commas that may have cut it up.
func (s *Sheet) Titles(rows ...Row) (lines []string) {
	for _, row := range rows {
		if s.SpaceSeparated() {
			lines = append(lines, row.Text())
		} else {
			lines = append(lines, strings.Join(row.Filled(), ","))
		}
	}
	return lines
}

// rateWords matches the words by which a title refers to the table's own rates.
const rateWords = `\b([qm] ?\(?x\)?|probabilit\S*|rates?|yields?|curve|table|units?|values|figures|deaths|` +
	`taux|tassi|quotients?|\S*(wahrscheinlichkeit|zins|tafel)\S*|angaben|einheit)`

var (
	// valueAfter matches the rest of a line that gives one value, as in "Loading (%): 10".
	valueAfter = regexp.MustCompile(`^[)\]]?\s*[:=,;]?\s*[-+]?(\d{1,3}|\d+[.,]\d+)\s*($|[;|])`)
	// radixAfter matches the rest of a line such as "per 100,000 births".
	radixAfter = regexp.MustCompile(`^ ?(live )?(births|born|newborn|lebendgeb|naissances|nati\b)`)
	// otherBaseAfter also matches the rest of one such as "% of the base".
	otherBaseAfter = regexp.MustCompile(radixAfter.String() + `|^ ?(of|sum) |[:=] ?\d+[.,]\d+$`)
	// ratesBefore matches the end of a text that leads up to the unit of the table's own values.
	ratesBefore = regexp.MustCompile(`(^|^notes?|` + rateWords +
		`( (of|di|de) \S+| are| is| expressed| given| shown| quoted)*)[\s,:;(\[]*(in |as |en )?(per |pro )?$`)
	// bracketBefore matches a bracket or an "in" just before a unit.
	bracketBefore = regexp.MustCompile(`([(\[]|\b(in|en) )$`)
	rateWord      = regexp.MustCompile(rateWords)
)

// clause returns the end of what comes before a mention, from the last comma or the like.
func (m mention) clause() string {
	return m.before[strings.LastIndexAny(strings.TrimRight(m.before, " ,;"), ",;")+1:]
}

// TitleUnit returns the unit that lines of a title give a table's rates. A title also
// speaks of other things, which others matches in lower case.
func TitleUnit(lines []string, others *regexp.Regexp) (stated StatedUnit) {
	for _, line := range lines {
		for _, m := range findMentions(rateUnits, line) {
			found := m.asTitleUnit(line, others)
			if stated.Sure() && found.Sure() && stated != found {
				return StatedUnit{Doubt: line}
			}
			stated = stated.Or(found)
		}
	}
	return stated
}

// asTitleUnit returns what one mention in a line of a title says of the table's rates. That is nothing
// if the unit is plainly something else's.
func (m mention) asTitleUnit(line string, others *regexp.Regexp) StatedUnit {
	otherAt, ownAt := others.FindStringIndex(m.clause()), rateWord.FindStringIndex(m.clause())
	namesOther, namesRates := otherAt != nil, ownAt != nil
	aboutOther := namesOther && (!namesRates || otherAt[0] < ownAt[1])
	valueFollows := valueAfter.MatchString(m.after)

	ofParameter := valueFollows && (aboutOther || !namesRates)
	ofRadix := !namesRates && radixAfter.MatchString(m.after)
	ofNumber := m.afterNumber && (namesOther || len(m.text) > 3 || m.text == "bp")
	switch {
	case ofParameter || ofRadix || ofNumber:
		return StatedUnit{}
	case aboutOther || HeaderScale(m.before+m.text) != 0:
		return StatedUnit{Doubt: line}
	case valueFollows || m.afterNumber || otherBaseAfter.MatchString(m.after) || !m.isTiedToRates():
		return StatedUnit{Unit: m.unit, Doubt: line}
	}
	return StatedUnit{Unit: m.unit}
}

// isTiedToRates reports whether the wording makes a unit that of the rates, as in "rates in %",
// "1000 qx" or "Life table 2020 (‰)".
func (m mention) isTiedToRates() bool {
	if ratesBefore.MatchString(m.before) || strings.Contains(m.text, "q") {
		return true
	}
	endsLine := strings.Trim(m.after, ")]. ") == ""
	ofRates := m.text == "‰" || rateWord.MatchString(m.before)
	return endsLine && ofRates && bracketBefore.MatchString(m.before)
}

var (
	// amountsBefore matches the end of a text that leads up to the scale of a table's own amounts.
	amountsBefore = regexp.MustCompile(`(^|\b(amounts?|figures|values|sums?|insured|assured|premiums?|capital|` +
		`deaths|exposures?|risk|population|units?|measure|angaben|beträge|montants))` +
		`( are)?[\s,:;(\[-]*((in|en) )?((eur|usd|gbp|chf|[€$£]) ?)?'?$`)
	// terseScale matches a scale that is as likely to be part of a name or a number.
	terseScale = regexp.MustCompile(`^(000|mn)$`)
)

// TitleScale returns the thousands or millions that a line of a title gives, and the
// clause that says of what.
func TitleScale(line string) (stated StatedUnit, clause string) {
	for _, m := range findMentions(amountUnits, line) {
		if !m.mayBeScale() {
			continue
		}
		startsSentence := m.before == "" && len(Words(m.after)) >= 3
		if amountsBefore.MatchString(m.before) && !startsSentence {
			return StatedUnit{Unit: m.unit}, m.clause()
		}
		stated = StatedUnit{Unit: m.unit, Doubt: line}
	}
	return stated, ""
}

// mayBeScale reports whether thousands or millions may be those that amounts are counted in. They are not
// in "5 million", "per thousand" or "Retention (millions): 2".
func (m mention) mayBeScale() bool {
	isRate := perBefore.MatchString(strings.TrimRight(m.before, "€$£"))
	if m.afterNumber || isRate || valueAfter.MatchString(m.after) {
		return false
	}
	return !terseScale.MatchString(m.text) || strings.HasSuffix(m.before, "(") || currencyBefore.MatchString(m.before)
}

var currencyBefore = regexp.MustCompile(`(\b(in|eur|usd|gbp|chf)|[€$£]) ?$`)
