package tabular

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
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

var capital = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)

// Parts returns a header's words, also where they are run together as in "TermMonths".
func Parts(header string) []string { return Words(capital.ReplaceAllString(header, "$1 $2")) }

// Text returns a row's cells as one line.
func (r Row) Text() string { return strings.Join(strings.Fields(strings.Join(r.Cells, " ")), " ") }

// Lines returns each row's Text.
func Lines(rows []Row) (lines []string) {
	for _, row := range rows {
		lines = append(lines, row.Text())
	}
	return lines
}

// Filled returns the cells that are not empty.
func (r Row) Filled() []string {
	return slices.DeleteFunc(slices.Clone(r.Cells), func(cell string) bool { return cell == "" })
}

// Heading returns a header with the text below it, which may be its unit.
func Heading(header, below string) string { return header + " (" + below + ")" }

// Top returns the rows among which to look for a header.
func (s *Sheet) Top() []Row { return s.Rows[:min(len(s.Rows), 50)] }

// Above returns the rows of the Top before a header.
func (s *Sheet) Above(header Row) []Row {
	rows := s.Top()
	if i := slices.IndexFunc(rows, func(row Row) bool { return row.Line >= header.Line }); i >= 0 {
		return rows[:i]
	}
	return rows
}

// IsNote reports whether a row is a title, footnote or comment rather than
// data, given the columns that data has numbers in.
func (r Row) IsNote(columns ...int) bool {
	first := r.Cells[slices.IndexFunc(r.Cells, func(cell string) bool { return cell != "" })]
	if first == "#" || first[0] == '#' && first != strings.ToUpper(first) {
		return true // and not a spreadsheet's #N/A or #REF!
	}
	prose := (strings.Contains(first, ":") || strings.Count(first, " ") > 1 && !r.hasValues(columns)) && !LooksNumeric(first) && first == r.Cells[0]
	return prose && slices.Contains(columns, 0) || !slices.ContainsFunc(columns, func(c int) bool { return LooksNumeric(r.Cell(c)) })
}

// ageOrTime starts a phrase such as "90 ans ou plus", "under 1 year" or "end of May".
var ageOrTime = regexp.MustCompile(`(?i)^(\d|[<>≥]|(ages?|aged|under|over|less|more|from|up|unter|über|ab|moins|plus|fino|meno|oltre|end|start|mid)\s|` +
	`(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\pL*\.? \d)`)

// hasValues reports whether a phrase is an age or a time with values beside it.
func (r Row) hasValues(columns []int) bool {
	return strings.Count(r.Cells[0], " ") < 6 && ageOrTime.MatchString(r.Cells[0]) && strings.Count(r.Cells[r.Width()-1], " ") < 2 &&
		slices.ContainsFunc(columns, func(c int) bool { return c > 0 && LooksNumeric(r.Cell(c)) })
}

// Fits checks that a row of data has no more cells than its header, as it would
// with an unquoted thousands separator or decimal comma.
func (s *Sheet) Fits(row, header Row) error {
	if !s.Workbook() && len(row.Cells) > len(header.Cells) && row.Width() > len(header.Cells) {
		return Bad(s.Where(row, -1), "has %d cells, but the header on line %d has %d; put quotes around a cell that holds the separator", row.Width(), header.Line, len(header.Cells))
	}
	return nil
}

// Whole checks that a row of a loaded sheet was not cut short. Only the last can be,
// unless spaces separate the cells, so that none can be left empty.
func (s *Sheet) Whole(row, header Row) error {
	if !s.Workbook() && len(row.Cells) < header.Width() && (s.Aligned() || row.Line == s.Rows[len(s.Rows)-1].Line) {
		return Bad(s.Where(row, -1), "has %d cells of %d; the file may be truncated", len(row.Cells), header.Width())
	}
	return nil
}

// Pick returns the one name that some text picks, or the only name if the text
// is empty. It tries the whole name, then whole words, then parts of words, and
// then "#2" or "2" for the second. canonical makes words of one meaning equal.
// Errors name the option and show the choices.
func Pick(names []string, text, option string, canonical func(word string) string) (int, error) {
	words := func(text string) []string {
		list := Words(text)
		for i := 0; canonical != nil && i < len(list); i++ {
			list[i] = canonical(list[i])
		}
		return list
	}
	wanted, all := words(text), make([][]string, len(names))
	for i, name := range names {
		all[i] = words(name)
	}
	each := func(has func(name []string, word string) bool) func([]string) bool {
		return func(name []string) bool {
			return !slices.ContainsFunc(wanted, func(w string) bool { return !has(name, w) })
		}
	}
	number, err := strconv.Atoi(strings.TrimPrefix(strings.TrimSpace(text), "#"))
	numbered := err == nil && number >= 1 && number <= len(names)
	if numbered && strings.Contains(text, "#") {
		return number - 1, nil
	}
	for stage, matches := range []func([]string) bool{
		func(name []string) bool { return len(wanted) > 0 && slices.Equal(name, wanted) },
		each(slices.Contains[[]string]),
		each(func(name []string, w string) bool {
			return slices.ContainsFunc(name, func(n string) bool { return len(w) > 1 && strings.HasPrefix(n, w) && !unicode.IsDigit(rune(w[0])) })
		}),
	} {
		var found []int
		for i := range all {
			if matches(all[i]) {
				found = append(found, i)
			}
		}
		switch {
		case len(found) == 1:
			return found[0], nil
		case stage == 1 && numbered:
			return number - 1, nil
		case len(found) > 1:
			return 0, Ambiguous("file", "holds %d that fit; set %s to pick one of: %s", len(found), option, choices(names, found))
		}
	}
	return 0, Bad(option, "%q matches nothing in the file, which holds: %s", text, choices(names, nil))
}

func choices(names []string, among []int) string {
	const shown = 100
	var list []string
	for i, name := range names {
		if _, found := slices.BinarySearch(among, i); among == nil || found {
			if len(list) == shown {
				list = append(list, "and more")
				break
			}
			if letters := []rune(name); len(letters) > 120 { // long names differ at either end
				name = string(letters[:60]) + "…" + string(letters[len(letters)-60:])
			}
			list = append(list, fmt.Sprintf("#%d %q", i+1, name))
		}
	}
	return strings.Join(list, ", ")
}

// SexName returns "female" or "male" for a word in lower case that means one, or "".
func SexName(word string) string {
	switch word {
	case "f", "w", "female", "females", "woman", "women", "weiblich", "frauen", "frau", "femmine", "femmina", "donne", "donna", "femmes", "femme", "feminin", "féminin", "mujeres", "mujer":
		return "female"
	case "m", "male", "males", "man", "men", "mannlich", "männlich", "manner", "männer", "mann", "maschi", "maschio", "uomini", "uomo", "hommes", "homme", "masculin", "hombres", "hombre":
		return "male"
	}
	return ""
}
