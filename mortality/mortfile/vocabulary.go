package mortfile

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

func sexOf(word string) Sex {
	switch cmp.Or(tabular.SexName(word), word) {
	case "female":
		return Female
	case "male":
		return Male
	case "t", "total", "both", "bothsexes", "all", "persons", "insgesamt", "totale":
		return Total
	}
	return 0
}

// sexIn returns the sex that a header or a title names, if just one. A word such as
// "all" or "total" counts only where there is no other.
func sexIn(text string) Sex {
	words := tabular.Words(text)
	var has [Total + 1]bool
	for i, word := range words {
		short := len(word) == 1 || word == "man" // the Isle of Man
		if ofOthers := word == "all" && i+1 < len(words) && words[i+1] != "sexes"; !ofOthers && (!short || len(words) <= 2) {
			has[sexOf(word)] = true
		}
	}
	if has[Female] && has[Male] {
		return 0
	}
	return Sex(slices.Index(has[Female:], true) + 1)
}

var totalOf = regexp.MustCompile(`(?i)\btotal (number|deaths|expos|person)`)

// sexInTitle is sexIn where "total deaths" may be those of one sex.
func sexInTitle(title string) Sex { return sexIn(totalOf.ReplaceAllString(title, "$1")) }

func canonical(word string) string {
	if s := sexOf(word); s != 0 {
		return s.String()
	}
	return word
}

func isAgeHeader(cell string) bool {
	words := tabular.Words(cell)
	switch strings.Join(words, "") {
	case "x", "ages", "agex", "agegroup", "attainedage", "exactage", "agelastbirthday", "altersgruppe", "vollendetesalter", "leeftijd", "idade":
		return true
	}
	return len(words) > 0 && len(words) <= 4 && slices.Contains([]string{"age", "eta", "alter", "edad"}, words[0]) && !slices.Contains(words, "specific")
}

func isYearHeader(cell string) bool {
	return slices.Contains([]string{"year", "calendaryear", "period", "time", "yr", "jahr", "anno", "annee", "ano"}, tabular.Key(cell))
}

func isSexHeader(cell string) bool {
	return slices.Contains([]string{"sex", "gender", "geschlecht", "sesso", "sexe", "sexo"}, tabular.Key(cell))
}

func isPlaceHeader(cell string) bool {
	return slices.Contains([]string{"country", "popname", "region", "geo", "state", "location", "table", "cohort", "birthyear", "smoker", "class"}, tabular.Key(cell))
}

// symbol finds q, l or m, written as qx, q(x), q_x, nqx or 1000qx, or alone.
var symbol = regexp.MustCompile(`(?i)(?:^|[^\pL])[n\d]*[ _]?([qlm])(?:[ _.]?\(?\[?[xyₓ]\]?\)?(?:$|[^\pL])|\s*(?:$|[(\[]))`)

var measureNames = []struct {
	pattern *regexp.Regexp
	measure Measure
}{
	{regexp.MustCompile(`probabilit\w* ?(of|di|de) ?(dying|death|morte|deces|muerte)|death ?probabilit|sterbewahrscheinlichkeit|quotient|^q (fe)?males?$`), Probabilities},
	{regexp.MustCompile(`survivors|surviving|number of lives|sopravviventi|uberlebende\b|survivants|supervivientes`), Survivors},
	{regexp.MustCompile(`central ((death|mortality) )?rate`), CentralRates},
}

var (
	// qualifier marks a column that is about q or l without holding it.
	qualifier = regexp.MustCompile(`(?i)improv|reduction|factor|\bratio|error|lower|upper|1 ?[-−] ?q|probabilit\w* of surviv|surviv\w* probabilit`)
	// severalYears finds the n of a probability such as 5qx.
	severalYears = regexp.MustCompile(`(?i)(^|[^\d^,.])([2-9]|10)_?q`)
)

// measureOf returns what a header says that its column holds, or 0.
func measureOf(cell string) Measure {
	if len(cell) > 200 || qualifier.MatchString(cell) {
		return 0
	}
	// A lone M is for males, and in a long header a letter is only a letter.
	if found := symbol.FindStringSubmatch(cell); found != nil && (strings.ContainsAny(found[0], "xXyYₓ") || len(cell) < 20 && !strings.EqualFold(found[1], "m")) {
		return map[string]Measure{"q": Probabilities, "l": Survivors, "m": CentralRates}[strings.ToLower(found[1])]
	}
	words := strings.Join(tabular.Words(cell), " ")
	for _, name := range measureNames {
		if name.pattern.MatchString(words) {
			return name.measure
		}
	}
	return 0
}

const oldestAge = 200

// ages is one age or a group of them.
type ages struct {
	first, last int
	open        bool
}

var agePattern = regexp.MustCompile(`(?i)^(?:age\s*|y)?(<|under|unter|less than|moins d[e']|meno di|menos de|fino a|>=|≥)?\s*(\d+)(?:[.,]0+)?\s*(?:(?:-|–|to|à|bis(?: unter)?)\s*(\d+))?\s*` +
	`(?:years?(?: of age| old)?|yrs?|y|jahre?n?|-jährige|ann[io]|ans?|años?)?\s*` +
	`(\+|plus|(?:years )?(?:and|or|&) (?:over|older|above|more|up)|(?:und|oder) (?:mehr|älter)|e (?:oltre|più)|(?:et|ou) plus|[yo] más)?\s*(?:years?)?\s*(?:\*+|[(\[]\w[)\]])?$`)

// agesOf reads a cell such as 65, 110+, 1-4 or "0 Jahre".
func agesOf(cell string) (a ages, ok bool) {
	if age, err := strconv.Atoi(cell); err == nil {
		return ages{age, age, false}, true
	}
	if age, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64); err == nil && math.Abs(age) < 1e9 && age == math.Floor(age) {
		return ages{int(age), int(age), false}, true
	}
	found := agePattern.FindStringSubmatch(cell)
	if found == nil {
		return a, false
	}
	number := func(digits string) int {
		v, _ := strconv.ParseInt(digits, 10, 32) // too many digits give the largest value
		return int(v)
	}
	a = ages{number(found[2]), number(found[2]), found[4] != "" || found[1] == ">=" || found[1] == "≥"}
	switch {
	case found[3] != "":
		a.last = number(found[3])
	case strings.EqualFold(found[1], "fino a"): // which includes its age
		a.first = 0
	case found[1] != "" && !a.open:
		a.first, a.last = 0, a.first-1
	}
	return a, true
}

func (a ages) check(where func() string) error {
	if a.first < 0 || a.last < a.first || a.last > oldestAge {
		return check.OutOfRange(where(), "has the age %d, expected one from 0 to %d, or a rising range of them", max(a.first, a.last), oldestAge)
	}
	return nil
}
