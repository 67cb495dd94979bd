package tabular

import (
	"regexp"
	"slices"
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
	wordy := strings.Contains(first, ":") || strings.Count(first, " ") > 1 && !r.hasValues(columns)
	if wordy && !LooksNumeric(first) && first == r.Cells[0] && slices.Contains(columns, 0) {
		return true
	}
	if slices.ContainsFunc(columns, func(c int) bool { return LooksNumeric(r.Cell(c)) }) {
		return false
	}
	if !slices.ContainsFunc(columns, func(c int) bool { return Unsaved(r.Cell(c)) }) {
		return true
	}
	// A formula without a stored value may be a number, so its row is data unless it plainly is not.
	return summary.MatchString(first) || len(columns) > 1 && len(r.Filled()) == 1
}

var summary = regexp.MustCompile(`(?i)^(grand |sub-?)?(totale?|sum|summe|gesamt|average|mean)\b`)

// ageOrTime starts a phrase such as "90 ans ou plus", "under 1 year" or "end of May".
var ageOrTime = regexp.MustCompile(`(?i)^(\d|[<>≥]|` +
	`(ages?|aged|under|over|less|more|from|up|unter|über|ab|moins|plus|fino|meno|oltre|end|start|mid)\s|` +
	`(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\pL*\.? \d)`)

// hasValues reports whether a phrase is an age or a time with values beside it.
func (r Row) hasValues(columns []int) bool {
	first, last := r.Cells[0], r.Cells[r.Width()-1]
	return strings.Count(first, " ") < 6 && ageOrTime.MatchString(first) && strings.Count(last, " ") < 2 &&
		slices.ContainsFunc(columns, func(c int) bool { return c > 0 && LooksNumeric(r.Cell(c)) })
}

// Fits checks that a row of data has no more cells than its header, as it would
// with an unquoted thousands separator or decimal comma.
func (s *Sheet) Fits(row, header Row) error {
	if !s.Workbook() && len(row.Cells) > len(header.Cells) && row.Width() > len(header.Cells) {
		return Bad(s.Where(row, -1),
			"has %d cells, but the header on line %d has %d; put quotes around a cell that holds the separator",
			row.Width(), header.Line, len(header.Cells))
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
