// Package calendar turns dates into ages and times in force, as actuaries count them.
package calendar

import (
	"fmt"
	"time"
)

// Date is a day of the Gregorian calendar, from the year 1 on. The zero value is no date.
type Date struct {
	Year       int32
	Month, Day uint8
}

// New returns a date, and whether there is such a day.
func New(year, month, day int) (Date, bool) {
	validMonth := year >= 1 && year <= 9999 && month >= 1 && month <= 12
	if !validMonth || day < 1 || day > daysIn(year, month) {
		return Date{}, false
	}
	return Date{int32(year), uint8(month), uint8(day)}, true
}

// Of returns the date of a time in its own zone. The zero time, and any outside the years 1
// to 9999, gives no date.
func Of(t time.Time) Date {
	if t.IsZero() {
		return Date{}
	}
	year, month, day := t.Date()
	date, _ := New(year, int(month), day)
	return date
}

// IsZero reports whether d is no date.
func (d Date) IsZero() bool { return d.Month == 0 }

// Time returns the start of the day in UTC, or the zero time.
func (d Date) Time() time.Time {
	if d.IsZero() {
		return time.Time{}
	}
	const unixEpoch = 719_468 // 1 January 1970, as Number counts
	return time.Unix(int64(d.Number()-unixEpoch)*24*60*60, 0).UTC()
}

func (d Date) String() string { return fmt.Sprintf("%04d-%02d-%02d", d.Year, d.Month, d.Day) }

// Number counts days from 1 March of the year 0. Starting in March puts each leap day last.
func (d Date) Number() int {
	year, month := uint(d.Year), uint(d.Month)+9
	if month < 12 {
		year--
	} else {
		month -= 12
	}
	return int(365*year + year/4 - year/100 + year/400 + (153*month+2)/5 + uint(d.Day) - 1)
}

// Before reports whether d is earlier than another date.
func (d Date) Before(other Date) bool { return d.sortKey() < other.sortKey() }

func (d Date) sortKey() int32 { return d.Year<<9 | int32(d.Month)<<5 | int32(d.Day) }

var daysInMonth = [12]int{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}

func daysIn(year, month int) int {
	if month == 2 && year%4 == 0 && (year%100 != 0 || year%400 == 0) {
		return 29
	}
	return daysInMonth[month-1]
}

// AddMonths returns the same day so many months later, or the month's last if it is shorter.
func (d Date) AddMonths(months int) Date {
	months += 12*int(d.Year) + int(d.Month) - 1
	year, month := months/12, months%12+1
	return Date{int32(year), uint8(month), uint8(min(int(d.Day), daysIn(year, month)))}
}

// Anniversary returns the same day in some year. 29 February is 28 February in a common year.
func (d Date) Anniversary(year int32) Date {
	d.Year = year
	if d.Month == 2 && d.Day == 29 {
		d.Day = uint8(daysIn(int(year), 2))
	}
	return d
}

// WholeYears returns the number of anniversaries of d up to another date. It is negative for an earlier one.
func (d Date) WholeYears(to Date) int32 {
	if to.Before(d.Anniversary(to.Year)) {
		return to.Year - d.Year - 1
	}
	return to.Year - d.Year
}

// Time is whole years, plus the days since the last anniversary over the days from that to the next.
type Time struct {
	Years int32
	Share float64
}

// InYears returns the whole years plus the share.
func (t Time) InYears() float64 { return float64(t.Years) + t.Share }

// Less returns the years by which t exceeds another time. They are exactly whole if the shares are equal.
func (t Time) Less(other Time) float64 { return float64(t.Years-other.Years) + (t.Share - other.Share) }

// TimeTo returns the time from d to another date.
func (d Date) TimeTo(to Date) Time {
	years := d.WholeYears(to)
	last, next := d.Anniversary(d.Year+years).Number(), d.Anniversary(d.Year+years+1).Number()
	return Time{years, float64(to.Number()-last) / float64(next-last)}
}

// YearsTo is TimeTo in years.
func (d Date) YearsTo(to Date) float64 { return d.TimeTo(to).InYears() }

// DaysToAnniversary returns the length of the year that ends with d's anniversary in some year.
func (d Date) DaysToAnniversary(year int32) int {
	const february, leapDay = 2, 29
	if d.Month < february || d.Month == february && d.Day < leapDay {
		year-- // its February is that of the year before
	}
	return 365 - 28 + daysIn(int(year), february)
}
