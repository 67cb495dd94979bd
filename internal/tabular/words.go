package tabular

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Words returns the words of a text in lower case, without accents or punctuation.
func Words(text string) []string {
	return strings.FieldsFunc(strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(text)), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// Key returns a header's words run together, so that "Sum_Insured" and
// "sum insured" are the same.
func Key(header string) string { return strings.Join(Words(header), "") }

// camelCaseBreak matches the start of a word within a name such as "TermMonths".
var camelCaseBreak = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)

// HeaderWords returns a header's words, also where they are run together as in "TermMonths".
func HeaderWords(header string) []string {
	return Words(camelCaseBreak.ReplaceAllString(header, "$1 $2"))
}

// SexName returns "female" or "male" for a word in lower case that means one, or "".
func SexName(word string) string {
	switch word {
	case "f", "w", "female", "females", "woman", "women", "weiblich", "frauen", "frau",
		"femmine", "femmina", "donne", "donna", "femmes", "femme", "feminin", "féminin", "mujeres", "mujer":
		return "female"
	case "m", "male", "males", "man", "men", "mannlich", "männlich", "manner", "männer", "mann",
		"maschi", "maschio", "uomini", "uomo", "hommes", "homme", "masculin", "hombres", "hombre":
		return "male"
	}
	return ""
}
