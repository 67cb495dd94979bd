package calendar_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/internal/calendar"
	"github.com/halley/halley/internal/testenv"
)

func date(text string) calendar.Date {
	return calendar.Of(testenv.Must(time.Parse(time.DateOnly, text)))
}

func TestEveryDayAgreesWithPackageTime(t *testing.T) {
	before := date("1895-12-31")
	for day := before.Time().AddDate(0, 0, 1); day.Year() < 2105; day = day.AddDate(0, 0, 1) {
		got := calendar.Of(day)
		if got.Number() != before.Number()+1 || !got.Time().Equal(day) || !before.Before(got) || got.Before(before) {
			require.Fail(t, "wrong day", "%v after %v", got, before)
		}
		before = got
	}
	for _, day := range [][3]int{{1900, 2, 29}, {2023, 4, 31}, {2023, 13, 1}, {2023, 1, 0}, {0, 1, 1}} {
		_, exists := calendar.New(day[0], day[1], day[2])
		assert.False(t, exists, day)
	}
}

func TestYearsBetweenDates(t *testing.T) {
	for _, c := range []struct {
		from, to string
		want     float64 // days counted by hand
	}{
		{"2003-12-31", "2022-12-31", 19},
		{"2019-12-21", "2022-12-31", 3 + 10.0/365},
		{"2019-12-21", "2020-01-01", 11.0 / 366},
		{"1976-02-29", "2023-02-28", 47},
		{"1976-02-29", "2024-02-28", 47 + 365.0/366},
		{"2023-01-10", "2022-12-31", -10.0 / 365},
	} {
		assert.InDelta(t, c.want, date(c.from).YearsTo(date(c.to)), 1e-14, c)
	}
	assert.Equal(t, date("2024-02-29"), date("2023-10-31").AddMonths(4))
	assert.Equal(t, date("2022-11-30"), date("2023-10-31").AddMonths(-11))
}
