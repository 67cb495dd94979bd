package tabular

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/calendar"
)

// DateReadings holds a cell's date with the day first and with the month first. Either is
// zero if it has none. They are the same for a date that has only one reading.
type DateReadings struct {
	DayFirst, MonthFirst calendar.Date
	// ShortYear says that the year has two digits.
	ShortYear bool
}

// InOrder returns the date in an order. Without one, it is zero unless both agree.
func (d DateReadings) InOrder(order halley.DateOrder) calendar.Date {
	switch {
	case order == halley.MonthFirst:
		return d.MonthFirst
	case order == halley.DayFirst || d.DayFirst == d.MonthFirst:
		return d.DayFirst
	}
	return calendar.Date{}
}

// ShownOrder returns the order that the cell alone allows, if there is just one.
func (d DateReadings) ShownOrder() halley.DateOrder {
	switch {
	case d.DayFirst.IsZero() == d.MonthFirst.IsZero():
		return halley.DetectOrder
	case d.MonthFirst.IsZero():
		return halley.DayFirst
	}
	return halley.MonthFirst
}

// Dates reads a cell as a day, and ignores a time after it. It takes 2003-12-31, 31/12/2003,
// 12/31/2003, 31-Dec-2003, Dec 31, 2003, 20031231 and the like, and a workbook's numbers.
//
// A year of two digits comes last, and is the latest with those digits up to latestYear. If
// that is 0, such a cell has no readings.
func (s *Sheet) Dates(cell string, latestYear int) DateReadings {
	if date, ok := parseISODate(cell); ok {
		return DateReadings{DayFirst: date, MonthFirst: date}
	}
	if s.IsWorkbook() {
		const beyondYear9999 = 3e6 // a larger number may be a date such as 20031231
		if serial, err := strconv.ParseFloat(cell, 64); err == nil && serial < beyondYear9999 {
			return s.serialDate(serial)
		}
	}
	parts, ok := splitDate(cell)
	if !ok {
		return DateReadings{}
	}
	first, second, third := parts[0], parts[1], parts[2]
	if first.digits == 4 {
		return unambiguousDate(first.value, second, third)
	}
	year := third.value
	short := third.digits == 2
	switch {
	case short && latestYear < 100:
		return DateReadings{ShortYear: true}
	case short:
		year = latestYear - (latestYear-year)%100
	case third.digits != 4:
		return DateReadings{}
	}
	var readings DateReadings
	switch {
	case first.isMonthName():
		readings = unambiguousDate(year, first, second)
	case second.isMonthName():
		readings = unambiguousDate(year, second, first)
	default:
		readings.DayFirst = unambiguousDate(year, second, first).DayFirst
		readings.MonthFirst = unambiguousDate(year, first, second).DayFirst
	}
	readings.ShortYear = short
	return readings
}

// parseISODate is the fast path for the commonest form, 2003-12-31.
func parseISODate(cell string) (calendar.Date, bool) {
	if len(cell) != 10 || cell[4] != '-' || cell[7] != '-' {
		return calendar.Date{}, false
	}
	var digits [8]int
	for i, at := range [...]int{0, 1, 2, 3, 5, 6, 8, 9} {
		digits[i] = int(cell[at] - '0')
		if digits[i] > 9 {
			return calendar.Date{}, false
		}
	}
	year := 1000*digits[0] + 100*digits[1] + 10*digits[2] + digits[3]
	return calendar.New(year, 10*digits[4]+digits[5], 10*digits[6]+digits[7])
}

// serialDate reads a workbook's day number. It refuses small ones, which are more likely a year, an age
// or a flag than a day before 1907.
func (s *Sheet) serialDate(serial float64) DateReadings {
	if !(serial > 2200) {
		return DateReadings{}
	}
	const second = 1.0 / (24 * 60 * 60) // midnight may be stored a little early
	date := calendar.Of(s.Date(int(serial + second/2)))
	return DateReadings{DayFirst: date, MonthFirst: date}
}

// unambiguousDate returns the readings of a date whose month and day are known. They are zero if there is no such day.
func unambiguousDate(year int, month, day datePart) DateReadings {
	if day.isMonthName() || month.digits > 2 || day.digits > 2 {
		return DateReadings{}
	}
	date, _ := calendar.New(year, month.value, day.value)
	return DateReadings{DayFirst: date, MonthFirst: date}
}

// datePart is a number, or a month's name, which has no digits.
type datePart struct{ value, digits int }

func (p datePart) isMonthName() bool { return p.digits == 0 }

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func isASCIILetter(c byte) bool { return c|' ' >= 'a' && c|' ' <= 'z' }

// isLetter counts every byte of a character beyond ASCII as a letter.
func isLetter(c byte) bool { return isASCIILetter(c) || c >= utf8.RuneSelf }

func isDateSeparator(c byte) bool { return strings.IndexByte("-/., ", c) >= 0 }

// prefixLen returns the length of the start of a text whose bytes are all of one kind.
func prefixLen(text string, ofKind func(byte) bool) (n int) {
	for n < len(text) && ofKind(text[n]) {
		n++
	}
	return n
}

// splitDate returns the three parts of a date, if nothing but a time of day follows them.
func splitDate(cell string) (parts [3]datePart, ok bool) {
	if digits := prefixLen(cell, isDigit); digits == 8 || digits == 14 {
		savedAsFloat := cell[digits:] == ".0"
		return splitCompactDate(cell[:8]), savedAsFloat || isTimeOrEmpty(cell[digits:])
	}
	rest := cell
	for i := 0; i < len(parts); {
		if i > 0 {
			separators := min(prefixLen(rest, isDateSeparator), 2)
			rest = rest[separators:]
		}
		if n := prefixLen(rest, isDigit); n > 0 && n <= 4 {
			value, _ := strconv.Atoi(rest[:n])
			parts[i] = datePart{value, n}
			rest = rest[n:]
			i++
			continue
		}
		n := prefixLen(rest, isLetter)
		word := strings.ToLower(rest[:n])
		rest = rest[n:]
		if month := monthNumbers[word]; month > 0 && i < 2 {
			parts[i] = datePart{value: month}
			i++
		} else if i == 0 || !dateFillers[word] {
			return parts, false
		}
	}
	return parts, isTimeOrEmpty(rest)
}

// splitCompactDate splits eight digits. No month is 19 or 20, so they show on which side the year is.
func splitCompactDate(digits string) [3]datePart {
	part := func(from, to int) datePart {
		value, _ := strconv.Atoi(digits[from:to])
		return datePart{value, to - from}
	}
	if century := digits[4:6]; century == "19" || century == "20" {
		return [3]datePart{part(0, 2), part(2, 4), part(4, 8)}
	}
	return [3]datePart{part(0, 4), part(4, 6), part(6, 8)}
}

// isTimeOrEmpty reports whether what follows a date is nothing, or a time of day with any zone.
func isTimeOrEmpty(rest string) bool {
	if rest == "" || rest == "Z" {
		return true
	}
	clock := strings.TrimLeft(rest, "T ,:")
	hours := prefixLen(clock, isDigit)
	if len(clock) == len(rest) || hours == 0 {
		return false
	}
	if rest[0] == 'T' && (hours == 4 || hours == 6) { // T1230 or T123000
		return true
	}
	minutes := strings.TrimLeft(clock[hours:], ":.")
	oneSeparator := len(minutes) == len(clock)-hours-1
	hasMinutes := prefixLen(minutes, isDigit) == 2 && len(minutes) < 30 // seconds and a zone may follow
	return hours <= 2 && oneSeparator && hasMinutes
}

// dateFillers may stand between the parts, as in "1st of May 2003".
var dateFillers = map[string]bool{"st": true, "nd": true, "rd": true, "th": true, "of": true, "er": true, "de": true}

// monthNumbers has the names and short names in English, German, French, Italian, Spanish and Dutch.
var monthNumbers = func() map[string]int {
	numbers := map[string]int{}
	for i, names := range [12]string{
		"jan january januar jän jänner janv janvier gen gennaio ene enero januari",
		"feb february februar févr fevr fév février fevrier febbraio febrero februari",
		"mar march mär mrz märz mars marzo mrt maart",
		"apr april avr avril aprile abr abril",
		"may mai mag maggio mayo mei",
		"jun june juni juin giu giugno junio",
		"jul july juli juil juillet lug luglio julio",
		"aug august août aout ago agosto augustus",
		"sep sept september septembre set settembre septiembre",
		"oct october okt oktober octobre ott ottobre octubre",
		"nov november novembre noviembre",
		"dec december dez dezember déc décembre decembre dic dicembre diciembre",
	} {
		for _, name := range strings.Fields(names) {
			numbers[name] = i + 1
		}
	}
	return numbers
}()
