package tabular

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/halley/halley"
)

// IsMissing reports whether a cell is one of the usual marks for no value.
func IsMissing(cell string) bool {
	if cell != "" && isDigit(cell[0]) {
		return false
	}
	switch strings.ToLower(cell) {
	case "", ".", "..", "...", "…", "-", "–", "—", ":", "na", "n/a", "#n/a", "n.a.", "nan", "null", "nd":
		return true
	}
	return false
}

// numberReadings is a cell's value under each decimal mark, NaN where it has none.
type numberReadings struct {
	point, comma float64
	unit         float64 // 100 after %, 1000 after ‰, or 0
}

// plainPunctuation replaces typographic dashes, spaces and apostrophes by plain ones, and drops currency signs.
var plainPunctuation = strings.NewReplacer(
	"−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'", "€", "", "$", "", "£", "",
)

// parseNumber reads a cell under both decimal marks.
func parseNumber(cell string) numberReadings {
	if v, at, ok := parsePlain(cell); ok {
		r := numberReadings{point: v, comma: v}
		if at >= 0 {
			r.comma = math.NaN()
			mayGroupThousands := len(cell)-at == 4 && at >= 1 && at <= 3 && cell[0] != '0' // as in 1.234
			if mayGroupThousands {
				r.comma = math.Round(1000 * v)
			}
		}
		return r
	}
	r := numberReadings{math.NaN(), math.NaN(), 0}
	if len(cell) > 64 || !strings.ContainsAny(cell, "0123456789") {
		return r
	}
	cell = strings.TrimPrefix(strings.TrimSpace(plainPunctuation.Replace(cell)), "'")
	if rest, found := strings.CutSuffix(cell, "%"); found {
		cell, r.unit = strings.TrimSpace(rest), 100
	} else if rest, found := strings.CutSuffix(cell, "‰"); found {
		cell, r.unit = strings.TrimSpace(rest), 1000
	}
	r.point, r.comma = parseWithMark(cell, ".", ","), parseWithMark(cell, ",", ".")
	return r
}

// parsePlain reads up to 15 digits with at most one point, whose place it returns.
// Both operands of its division are exact, so it rounds as strconv does.
func parsePlain(cell string) (value float64, point int, ok bool) {
	if len(cell) == 0 || len(cell) > 15 || cell == "." {
		return 0, 0, false
	}
	digits, scale, point := 0.0, 1.0, -1
	for i := range len(cell) {
		switch c := cell[i]; {
		case c >= '0' && c <= '9':
			digits = 10*digits + float64(c-'0')
			if point >= 0 {
				scale *= 10
			}
		case c == '.' && point < 0:
			point = i
		default:
			return 0, 0, false
		}
	}
	return digits / scale, point, true
}

// parseWithMark reads a number with one mark for decimals, and the other, a space or an
// apostrophe between groups of three digits.
func parseWithMark(cell, mark, other string) float64 {
	unsigned := strings.TrimLeft(cell, "+-")
	whole, fraction, _ := strings.Cut(unsigned, mark)
	if at := strings.IndexAny(whole, other+" '"); at >= 0 {
		groups := strings.Split(whole, whole[at:at+1])
		if !areDigitGroups(groups) {
			return math.NaN()
		}
		whole = strings.Join(groups, "")
	}
	text := cell[:len(cell)-len(unsigned)] + whole
	if fraction != "" {
		text += "." + fraction
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || strings.Trim(text, "0123456789+-.eE") != "" || strings.ContainsAny(text, "_xX") {
		return math.NaN()
	}
	return v
}

// areDigitGroups reports whether two or more pieces have the lengths of a number's groups of digits.
// Those in the middle may have two digits, as in India's 12,34,567.
func areDigitGroups(groups []string) bool {
	first, last := groups[0], groups[len(groups)-1]
	if first == "" || len(first) > 3 || first[0] == '0' {
		return false
	}
	for _, middle := range groups[1 : len(groups)-1] {
		if len(middle) != 2 && len(middle) != 3 {
			return false
		}
	}
	return len(last) == 3
}

// LooksNumeric reports whether a cell is a number under either decimal mark.
func LooksNumeric(cell string) bool {
	r := parseNumber(cell)
	return !math.IsNaN(r.point) || !math.IsNaN(r.comma)
}

// shownDecimalMark returns the decimal mark that the sheet's other numbers show, if they agree.
func (s *Sheet) shownDecimalMark() halley.Decimal {
	if s.shownMark != nil {
		return *s.shownMark
	}
	var points, commas bool
	for _, row := range s.Rows {
		for j, cell := range row.Cells {
			excluded := s.Numeric != nil && !slices.Contains(s.Numeric, j)
			if excluded || s.IsWorkbook() && s.worksheet.isNumber(row, j) {
				continue
			}
			r := parseNumber(cell)
			fitsPoint, fitsComma := !math.IsNaN(r.point), !math.IsNaN(r.comma)
			points = points || fitsPoint && !fitsComma
			commas = commas || fitsComma && !fitsPoint
		}
	}
	s.shownMark = new(halley.DetectDecimal)
	if points && !commas {
		*s.shownMark = halley.DecimalPoint
	} else if commas && !points {
		*s.shownMark = halley.DecimalComma
	}
	return *s.shownMark
}

// readNumber settles a cell's decimal mark, and returns its value with the unit of any sign after it.
// small says that the value cannot be in the thousands, so that the smaller of two readings is right.
func (s *Sheet) readNumber(row Row, column int, what string, small bool) (value, unit float64, err error) {
	cell := row.Cell(column)
	r := parseNumber(cell)
	mark := s.decimal
	switch {
	case s.IsWorkbook() && !math.IsNaN(r.point) && s.worksheet.isNumber(row, column):
		mark = halley.DecimalPoint
	case mark != halley.DetectDecimal: // the options give it
	case r.point == r.comma || math.IsNaN(r.comma):
		mark = halley.DecimalPoint
	case math.IsNaN(r.point):
		mark = halley.DecimalComma
	case small || r.unit != 0:
		mark = halley.DecimalPoint
		if math.Abs(r.comma) < math.Abs(r.point) {
			mark = halley.DecimalComma
		}
	default:
		mark = s.shownDecimalMark()
		// Where commas separate the cells, a point is taken for the decimal mark.
		if mark == halley.DetectDecimal && (s.separator != ',' || strings.Contains(cell, ",")) {
			return 0, 0, Ambiguous(s.Where(row, column),
				"%q could be %v or %v; set Options.Decimal to DecimalPoint or DecimalComma", cell, r.point, r.comma)
		}
	}
	value = r.point
	if mark == halley.DecimalComma {
		value = r.comma
	}
	switch {
	case column >= len(row.Cells) && !s.IsWorkbook():
		return 0, 0, Bad(s.Where(row, -1), "ends before its %s; the file may be truncated", what)
	case math.IsNaN(value):
		return 0, 0, Bad(s.Where(row, column), "has %.40q, expected a number for the %s", cell, what)
	}
	return value, r.unit, nil
}

// Number reads a cell that may be in the thousands. what names it in errors.
func (s *Sheet) Number(row Row, column int, what string) (float64, error) {
	value, unit, err := s.readNumber(row, column, what, false)
	if unit != 0 {
		return 0, Bad(s.Where(row, column), "has %.40q, expected a plain number for the %s", row.Cell(column), what)
	}
	return value, err
}

// SmallNumber reads a cell that cannot be in the thousands, so that a single mark is
// the decimal one. unit is 100 after %, 1000 after ‰, and otherwise 0.
func (s *Sheet) SmallNumber(row Row, column int, what string) (value, unit float64, err error) {
	return s.readNumber(row, column, what, true)
}

// Divide returns value / unit for a power of ten, as if its decimal mark had moved.
func Divide(value, unit float64) float64 {
	if unit <= 1 {
		return value
	}
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(value, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	power -= int(math.Round(math.Log10(unit)))
	if moved, err := strconv.ParseFloat(digits+"e"+strconv.Itoa(power), 64); err == nil {
		return moved
	}
	return value / unit
}

// Exceeds reports whether a column has a number beyond some size.
func (s *Sheet) Exceeds(rows []Row, column int, size float64) bool {
	return slices.ContainsFunc(rows, func(row Row) bool {
		value, unit, err := s.SmallNumber(row, column, "")
		return err == nil && unit == 0 && math.Abs(value) > size
	})
}
