package tabular

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/calendar"
)

func TestDatesAsSystemsWriteThem(t *testing.T) {
	var sheet Sheet
	want := calendar.Date{Year: 2003, Month: 12, Day: 31}
	for _, cell := range []string{
		"2003-12-31", "2003/12/31", "2003.12.31", "20031231", "20031231.0", "20031231235959", "2003-Dec-31",
		"31-Dec-2003",
		"31 December 2003", "31st December 2003", "31. Dez. 2003", "31 de diciembre de 2003", "31DEC2003",
		"31DEC2003:00:00:00",
		"Dec 31, 2003", "December 31st, 2003", "31-Dec-03", "2003-12-31 00:00:00", "2003-12-31T23:30:00.000+01:00",
		"20031231T120000Z",
	} {
		assert.Equal(t, want, sheet.Dates(cell, 2050).InOrder(halley.DetectOrder), cell)
	}
	for cell, order := range map[string]halley.DateOrder{
		"31/12/2003": halley.DayFirst, "31.12.2003 9:05": halley.DayFirst, "31122003": halley.DayFirst,
		"31-12-03":   halley.DayFirst,
		"12/31/2003": halley.MonthFirst, "12/31/2003 12:00:00 AM": halley.MonthFirst, "12312003": halley.MonthFirst,
	} {
		assert.Equal(t, order, sheet.Dates(cell, 2050).ShownOrder(), cell)
		assert.Equal(t, want, sheet.Dates(cell, 2050).InOrder(order), cell)
	}
	for _, cell := range []string{"", "2003", "2003-12", "2003-02-29", "31/13/2003", "Dec Jan 2003", "37986",
		"1/2/203", "1/2/2003 4", "1/2/2003/4"} {
		assert.Zero(t, sheet.Dates(cell, 2050), cell)
	}
}

// FuzzDates checks that a reading is a real day, which reads back as itself.
func FuzzDates(f *testing.F) {
	for _, cell := range []string{"2003-12-31T23:30Z", "01/02/03", "31st of Dec 2003", "20031231.0", "37986.5",
		"31DEC03"} {
		f.Add(cell, 2050, false)
		f.Add(cell, 0, true)
	}
	f.Fuzz(func(t *testing.T, cell string, latestYear int, inWorkbook bool) {
		var sheet Sheet
		if inWorkbook {
			sheet.worksheet = &worksheet{book: new(workbook)}
		}
		readings := sheet.Dates(cell, latestYear)
		for _, date := range []calendar.Date{readings.DayFirst, readings.MonthFirst} {
			if date.IsZero() {
				continue
			}
			assert.Equal(t, date.String(), date.Time().Format(time.DateOnly))
			assert.Equal(t, date, sheet.Dates(date.String(), 0).InOrder(halley.DetectOrder))
			if readings.ShortYear {
				assert.LessOrEqual(t, int(date.Year), latestYear)
				assert.Greater(t, int(date.Year), latestYear-100)
			}
		}
	})
}

func TestDatesWithTwoReadings(t *testing.T) {
	var sheet Sheet
	both := sheet.Dates("01/02/2024", 0)
	assert.Equal(t, DateReadings{DayFirst: calendar.Date{Year: 2024, Month: 2, Day: 1},
		MonthFirst: calendar.Date{Year: 2024, Month: 1, Day: 2}}, both)
	assert.Zero(t, both.InOrder(halley.DetectOrder))
	assert.Equal(t, DateReadings{ShortYear: true}, sheet.Dates("07 Nov 24", 0))
	assert.EqualValues(t, 2024, sheet.Dates("07 Nov 24", 2024).DayFirst.Year)
	assert.EqualValues(t, 1924, sheet.Dates("07 Nov 24", 2023).DayFirst.Year)
}
