package tabular

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/halley/halley"
)

// Missing reports whether a cell is one of the usual marks for no value.
func Missing(cell string) bool {
	if cell != "" && cell[0] >= '0' && cell[0] <= '9' {
		return false
	}
	switch strings.ToLower(cell) {
	case "", ".", "..", "...", "…", "-", "–", "—", ":", "na", "n/a", "#n/a", "n.a.", "nan", "null", "nd":
		return true
	}
	return false
}

// reading is a cell's value under each decimal mark, NaN where it has none.
type reading struct {
	point, comma float64
	unit         float64 // 100 after %, 1000 after ‰, or 0
}

var tidy = strings.NewReplacer(
	"−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'", "€", "", "$", "", "£", "",
)

func parse(cell string) reading {
	if v, at, ok := plain(cell); ok {
		r := reading{point: v, comma: v}
		if at >= 0 {
			r.comma = math.NaN()
			if len(cell)-at == 4 && at >= 1 && at <= 3 && cell[0] != '0' {
				r.comma = math.Round(1000 * v)
			}
		}
		return r
	}
	r := reading{math.NaN(), math.NaN(), 0}
	if len(cell) > 64 || !strings.ContainsAny(cell, "0123456789") {
		return r
	}
	cell = strings.TrimPrefix(strings.TrimSpace(tidy.Replace(cell)), "'")
	if rest, found := strings.CutSuffix(cell, "%"); found {
		cell, r.unit = strings.TrimSpace(rest), 100
	} else if rest, found := strings.CutSuffix(cell, "‰"); found {
		cell, r.unit = strings.TrimSpace(rest), 1000
	}
	r.point, r.comma = under(cell, ".", ","), under(cell, ",", ".")
	return r
}

// plain reads up to 15 digits with at most one point, whose place it returns.
// Both operands of its division are exact, so it rounds as strconv does.
func plain(cell string) (value float64, point int, ok bool) {
	if len(cell) == 0 || len(cell) > 15 || cell == "." {
		return 0, 0, false
	}
	digits, scale, point := 0.0, 1.0, -1
	for i := range len(cell) {
		switch c := cell[i]; {
		case c >= '0' && c <= '9':
			if digits = 10*digits + float64(c-'0'); point >= 0 {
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

// under reads a number with one mark for decimals, and the other, a space or an
// apostrophe between groups of three digits.
func under(cell, mark, other string) float64 {
	unsigned := strings.TrimLeft(cell, "+-")
	whole, fraction, _ := strings.Cut(unsigned, mark)
	if at := strings.IndexAny(whole, other+" '"); at >= 0 {
		groups := strings.Split(whole, whole[at:at+1])
		for i, group := range groups {
			// India groups all but the last three digits in twos.
			n, first, last := len(group), i == 0, i == len(groups)-1
			if n == 0 || n > 3 || first && group[0] == '0' || last && n != 3 || !first && n == 1 {
				return math.NaN()
			}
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

// LooksNumeric reports whether a cell is a number under either decimal mark.
func LooksNumeric(cell string) bool {
	r := parse(cell)
	return !math.IsNaN(r.point) || !math.IsNaN(r.comma)
}

// mark returns the decimal mark that the sheet's other numbers show, if they agree.
func (s *Sheet) mark() halley.Decimal {
	if s.evidence != nil {
		return *s.evidence
	}
	var points, commas bool
	for _, row := range s.Rows {
		for j, cell := range row.Cells {
			if s.Numeric != nil && !slices.Contains(s.Numeric, j) || s.Workbook() && s.stored.isNumber(row, j) {
				continue
			}
			if r := parse(cell); math.IsNaN(r.point) != math.IsNaN(r.comma) {
				points, commas = points || math.IsNaN(r.comma), commas || math.IsNaN(r.point)
			}
		}
	}
	s.evidence = new(halley.DetectDecimal)
	if points && !commas {
		*s.evidence = halley.DecimalPoint
	} else if commas && !points {
		*s.evidence = halley.DecimalComma
	}
	return *s.evidence
}

func (s *Sheet) read(row Row, column int, what string, small bool) (value, unit float64, err error) {
	cell := row.Cell(column)
	r, mark := parse(cell), s.decimal
	switch {
	case s.Workbook() && !math.IsNaN(r.point) && s.stored.isNumber(row, column):
		mark = halley.DecimalPoint
	case mark != halley.DetectDecimal:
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
		mark = s.mark()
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
	case column >= len(row.Cells) && !s.Workbook():
		return 0, 0, Bad(s.Where(row, -1), "ends before its %s; the file may be truncated", what)
	case math.IsNaN(value):
		return 0, 0, Bad(s.Where(row, column), "has %.40q, expected a number for the %s", cell, what)
	}
	return value, r.unit, nil
}

// Number reads a cell that may be in the thousands. what names it in errors.
func (s *Sheet) Number(row Row, column int, what string) (float64, error) {
	value, unit, err := s.read(row, column, what, false)
	if unit != 0 {
		return 0, Bad(s.Where(row, column), "has %.40q, expected a plain number for the %s", row.Cell(column), what)
	}
	return value, err
}

// Small reads a cell that cannot be in the thousands, so that a single mark is
// the decimal one. unit is 100 after %, 1000 after ‰, and otherwise 0.
func (s *Sheet) Small(row Row, column int, what string) (value, unit float64, err error) {
	return s.read(row, column, what, true)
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
		value, unit, err := s.Small(row, column, "")
		return err == nil && unit == 0 && math.Abs(value) > size
	})
}
