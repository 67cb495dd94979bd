package mortfile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// wordsOf returns a text's words in lower case, with one space between them.
func wordsOf(text string) string {
	return strings.Join(tabular.HeaderWords(text[:min(len(text), 4000)]), " ")
}

// oneOf returns a test for headers that are one of some keys.
func oneOf(keys string) func(cell string) bool {
	list := strings.Fields(keys)
	return func(cell string) bool { return slices.Contains(list, tabular.Key(cell)) }
}

var (
	isYearHeader  = oneOf("year calendaryear period time yr jahr kalenderjahr anno annee ano")
	isBirthHeader = oneOf("cohort birthyear yearofbirth birthcohort yob generation geburtsjahr jahrgang")
	isSexHeader   = oneOf("sex gender geschlecht sesso sexe sexo")
	isPlaceHeader = oneOf("country popname region geo state location table smoker class")
	// isFunctionHeader knows the columns of a life table that give no table.
	isFunctionHeader = oneOf("dx px ex tx ax ndx nax npx")

	isOtherAgeHeader = oneOf("x ages agex agegroup attainedage exactage agelastbirthday " +
		"altersgruppe vollendetesalter leeftijd idade")
	isOtherTotal = oneOf("allages totalallages gesamt summe zusammen ensemble tousages")
)

// isKeyHeader reports whether a column tells tables apart.
func isKeyHeader(cell string) bool {
	return isYearHeader(cell) || isBirthHeader(cell) || isSexHeader(cell) || isPlaceHeader(cell)
}

// isKnownHeader reports whether a column is named as something other than ages.
func isKnownHeader(cell string) bool {
	return measureOf(cell) != 0 || isKeyHeader(cell) || isFunctionHeader(cell) || quantityIn(cell) != unnamedQuantity
}

func isTotal(cell string) bool { return sexOf(tabular.Key(cell)) == Total || isOtherTotal(cell) }

var ageWords = []string{"age", "eta", "alter", "edad"}

func isAgeHeader(cell string) bool {
	words := tabular.Words(cell)
	if len(words) == 0 || len(words) > 4 || slices.Contains(words, "specific") {
		return false
	}
	return slices.Contains(ageWords, words[0]) || isOtherAgeHeader(cell)
}

var ageMention = regexp.MustCompile(`\b(ages?|eta|alter|edad|idade|leeftijd)\b|` +
	`\b(att|attained|issue|entry|curr|current)age\b|\bage(grp|group|band|start|x|yrs|years)|(lebens|eintritts)alter\b`)

// mentionsAge reports whether a short header has a word for age anywhere.
func mentionsAge(cell string) bool {
	if cell == "" || len(cell) > 100 || tabular.LooksNumeric(cell) {
		return false
	}
	if isAgeHeader(cell) {
		return true
	}
	words := wordsOf(cell)
	if strings.Count(words, " ") >= 4 || !ageMention.MatchString(words) {
		return false
	}
	return !strings.Contains(words, "specific") && measureOf(cell) == 0 // "age-specific rate" has no ages
}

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
	var has sexSet
	for i, word := range words {
		// In a longer text, a letter is only a letter, and "man" may be the Isle of Man.
		accidental := len(words) > 2 && (len(word) == 1 || word == "man")
		ofOthers := word == "all" && i+1 < len(words) && words[i+1] != "sexes"
		if !ofOthers && !accidental {
			has[sexOf(word)] = true
		}
	}
	if has[Female] && has[Male] {
		return 0
	}
	return Sex(slices.Index(has[Female:], true) + 1)
}

var totalOf = regexp.MustCompile(`(?i)\btotal (number|deaths|expos|person)`)

// sexInTitle is like sexIn, but allows that "total deaths" may be those of one sex.
func sexInTitle(title string) Sex { return sexIn(totalOf.ReplaceAllString(title, "$1")) }

// canonicalWord makes all the words for one sex equal, for picking a table.
func canonicalWord(word string) string { return cmp.Or(sexOf(word).String(), word) }

var (
	// measureSymbol finds q, l or m, written as qx, q(x), q_x, nqx or 1000qx, or alone.
	measureSymbol = regexp.MustCompile(`(?i)(?:^|[^\pL])[n\d]*[ _]?([qlm])` +
		`(?:[ _.]?\(?\[?([xyₓ])\]?\)?(?:$|[^\pL])|\s*(?:$|[(\[]))`)
	// symbolInTitle is stricter, since a title may hold "my" or "MX".
	symbolInTitle   = regexp.MustCompile(`(?:^|[^\pL])([qlm])_?\(?x\b`)
	measureBySymbol = map[string]Measure{"q": Probabilities, "l": Survivors, "m": CentralRates}

	measureNames = [...]*regexp.Regexp{
		Probabilities: regexp.MustCompile(`probabilit\w* ?(of|di|de) ?(dying|death|morte|deces|muerte)|` +
			`death ?probabilit|sterbewahrscheinlichkeit|quotient|^q (fe)?males?$`),
		Survivors: regexp.MustCompile(`survivors|surviving|number of lives|sopravviventi|uberlebende\b|` +
			`survivants|supervivientes`),
		CentralRates: regexp.MustCompile(`central ((death|mortality) )?rate`),
	}

	// qualifier marks a column that is about q or l without holding it.
	qualifier = regexp.MustCompile(`(?i)improv|reduction|factor|\bratio|error|lower|upper|1 ?[-−] ?q|` +
		`probabilit\w* of surviv|surviv\w* probabilit`)
	// severalYears finds the n of a probability such as 5qx.
	severalYears = regexp.MustCompile(`(?i)(^|[^\d^,.])([2-9]|10)_?q`)
	groupsTitle  = regexp.MustCompile(`(?i)abridged|\bnqx\b`)
	centralTitle = regexp.MustCompile(`(?i)\bcentral[ _]?ages?\b`)
	ratesTitle   = regexp.MustCompile(`(?i)death rates \((period|cohort|\d)`)
)

// measureOf returns what a header says that its column holds, or 0.
func measureOf(cell string) Measure {
	if cell == "" || len(cell) > 200 || qualifier.MatchString(cell) {
		return 0
	}
	if found := measureSymbol.FindStringSubmatch(cell); found != nil {
		measure, subscript := measureBySymbol[strings.ToLower(found[1])], found[2]
		// A lone M is for males, and in a long header a letter is only a letter.
		if subscript != "" || len(cell) < 20 && measure != CentralRates {
			return measure
		}
	}
	words := strings.Join(tabular.Words(cell), " ")
	for m := Probabilities; m <= CentralRates; m++ {
		if measureNames[m].MatchString(words) {
			return m
		}
	}
	return 0
}

func namesMeasure(row tabular.Row) bool {
	return slices.ContainsFunc(row.Cells, func(cell string) bool { return measureOf(cell) != 0 })
}

// titleMeasure returns the measure that a title names, if just one.
func titleMeasure(title string) Measure {
	var has [CentralRates + 1]bool
	for _, found := range symbolInTitle.FindAllStringSubmatch(title, 20) {
		has[measureBySymbol[found[1]]] = true
	}
	words := wordsOf(title)
	var measure Measure
	for m := Probabilities; m <= CentralRates; m++ {
		if !has[m] && !measureNames[m].MatchString(words) {
			continue
		}
		if measure != 0 || qualifier.MatchString(titleSubject(title)) {
			return 0
		}
		measure = m
	}
	return measure
}

// madeWith starts the part of a title that says how a table was made.
var madeWith = regexp.MustCompile(`(?i)\b(with|without|using|including|after|before|no|projected|and)\b.*`)

// titleSubject returns the part of a title that says what the table is.
func titleSubject(title string) string { return madeWith.ReplaceAllString(title, "") }

const decrements = `(incidence|inception|termination|lapse|withdrawal|surrender|recovery|remarriage|` +
	`turnover|disablement)s?`

var (
	decrementWord  = regexp.MustCompile(`\b` + decrements + `\b`)
	decrementRates = regexp.MustCompile(`\b` + decrements + ` (rate|probabilit|table)|` +
		`\b(rates?|probabilit\w+) of ` + decrements + `|waiver incidence`)
	deathWord    = regexp.MustCompile(`mortality|death|dying`)
	ratesOfDeath = regexp.MustCompile(`(mortality|death) (rate|probabilit)|(of|to|by) (death|dying|mortality)`)
)

// headsOtherDecrement reports whether a header such as "lapse qx" is not of deaths.
func headsOtherDecrement(cell string) bool {
	words := titleSubject(wordsOf(cell))
	return decrementWord.MatchString(words) && !deathWord.MatchString(words)
}

// describesOtherDecrement reports whether a title is of rates of lapse or the like, and not also of death.
func describesOtherDecrement(title string) bool {
	words := wordsOf(title)
	return decrementRates.MatchString(words) && !ratesOfDeath.MatchString(words)
}
