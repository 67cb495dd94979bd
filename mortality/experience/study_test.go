package experience_test

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality/experience"
)

// yearOf returns the whole years from an origin to a day, and the next anniversary and the one before.
func yearOf(origin, day time.Time) (years int, start, end time.Time) {
	anniversary := func(years int) time.Time {
		date := origin.AddDate(years, 0, 0)
		if date.Month() != origin.Month() { // 29 February has run over
			return date.AddDate(0, 0, -1)
		}
		return date
	}
	for years = day.Year() - origin.Year(); anniversary(years).After(day); {
		years--
	}
	return years, anniversary(years), anniversary(years + 1)
}

// walkEachDay is the study by brute force, in cells of age, calendar year and policy year.
func walkEachDay(
	s experience.Study,
	policies []experience.Policy,
	rateYear experience.Dimension,
) map[experience.Key]experience.Totals {
	cells := map[experience.Key]experience.Totals{}
	for _, p := range policies {
		for d := s.From; !d.After(s.To) && (p.Exit.IsZero() || !d.After(p.Exit)); d = d.AddDate(0, 0, 1) {
			duration, anniversary, _ := yearOf(p.Issue, d)
			if d.Before(p.Issue) || s.FromAnniversary && anniversary.Before(s.From) {
				continue
			}
			age, _, _ := yearOf(p.Birth, d)
			_, start, end := yearOf([]time.Time{p.Birth, day("1900-01-01"), p.Issue}[rateYear], d)
			weight, length := p.Amount*p.Count, end.Sub(start).Hours()
			key := experience.Key{Age: age, CalendarYear: d.Year(), PolicyYear: duration + 1}
			cell := cells[key]
			cell.Central += weight * 24 / length
			cell.InitialDeath += weight * 24 / length
			cell.InitialLapse += weight * 24 / length
			if rest := weight * (end.Sub(d).Hours() - 24) / length; d.Equal(p.Exit) && p.Cause == experience.Death {
				cell.Deaths, cell.InitialDeath = cell.Deaths+weight, cell.InitialDeath+rest
			} else if d.Equal(p.Exit) && p.Cause == experience.Lapse {
				cell.Lapses, cell.InitialLapse = cell.Lapses+weight, cell.InitialLapse+rest
			}
			cells[key] = cell
		}
	}
	return cells
}

// drawDay favours the days on which the conventions matter.
func drawDay(t *rapid.T, firstYear, lastYear int) time.Time {
	dayOfYear := rapid.OneOf(rapid.SampledFrom([]int{1, 59, 60, 61, 365, 366}), rapid.IntRange(1, 365)).Draw(t, "day")
	return time.Date(rapid.IntRange(firstYear, lastYear).Draw(t, "year"), time.January, dayOfYear, 0, 0, 0, 0, time.UTC)
}

func TestExposuresEqualAWalkOverEveryDay(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		s := experience.Study{
			From:            drawDay(t, 1998, 1999),
			To:              drawDay(t, 2000, 2001),
			FromAnniversary: rapid.Bool().Draw(t, "whole"),
		}
		policies := []experience.Policy{{Birth: day("1960-02-29"), Issue: s.To, Amount: 1, Count: 1}}
		for range 2 {
			p := experience.Policy{Birth: drawDay(t, 1951, 1952), Issue: drawDay(t, 1996, 2000), Amount: 7, Count: 1.5}
			if exit := drawDay(t, 1997, 2002); !exit.Before(p.Issue) {
				p.Exit, p.Cause = exit, rapid.SampledFrom(
					[]experience.Cause{experience.Death, experience.Lapse, experience.OtherExit},
				).Draw(
					t,
					"cause",
				)
			}
			policies = append(policies, p)
		}
		rateYear := experience.Dimension(rapid.IntRange(0, 2).Draw(t, "rate year"))
		exposures := testenv.Must(s.Expose(context.Background(), experience.Stream(policies...)))
		got := testenv.Must(exposures.By(rateYear, experience.Age, experience.CalendarYear, experience.PolicyYear))
		want := walkEachDay(s, policies, rateYear)
		require.Len(t, got, len(want))
		for _, cell := range got {
			require.InDeltaSlice(
				t,
				figures(experience.Cell{Amount: want[cell.Key]})[6:],
				figures(cell)[6:],
				1e-9,
				"%+v",
				cell.Key,
			)
		}
	})
}

func TestManyPoliciesAddUpToTheirCount(t *testing.T) {
	var copies, counted []experience.Policy
	for _, birth := range []string{"1950-06-01", "1951-06-01"} {
		p := experience.Policy{
			Birth:  day(birth),
			Issue:  day("2017-03-01"),
			Exit:   day("2019-01-01"),
			Cause:  experience.Death,
			Amount: 3,
		}
		for range 5000 { // more than one batch
			copies = append(copies, p)
		}
		p.Count = 5000
		counted = append(counted, p)
	}
	total := func(policies []experience.Policy) []float64 {
		return figures(testenv.Must(testenv.Must(studies["A"].Expose(t.Context(), experience.Stream(policies...))).By())[0])
	}
	near(t, total(counted), total(copies), 1e-12)
}

func TestOnlyTheDateOfATimeCounts(t *testing.T) {
	late := time.Date(2021, time.December, 31, 23, 30, 0, 0, time.FixedZone("west", -5*3600))
	exposures := testenv.Must(
		studies["A"].Expose(t.Context(), experience.Stream(experience.Policy{Birth: day("1950-01-01"), Issue: late})),
	)
	assert.InDelta(t, 1, testenv.Must(exposures.By())[0].Days, 0)
}

func TestBadPoliciesAreNamed(t *testing.T) {
	good := experience.Policy{ID: "X7", Birth: day("1950-01-01"), Issue: day("2010-01-01")}
	for words, spoil := range map[string]func(*experience.Policy){
		"before the issue": func(p *experience.Policy) { p.Exit, p.Cause = day("2009-12-31"), experience.Lapse },
		"before the birth": func(p *experience.Policy) { p.Issue = day("1949-12-31") },
		"has ended":        func(p *experience.Policy) { p.Cause = experience.Death },
		"Policy.Cause":     func(p *experience.Policy) { p.Exit = day("2018-01-01") },
		"Policy.Amount":    func(p *experience.Policy) { p.Amount = math.NaN() },
		"over 129":         func(p *experience.Policy) { p.Birth = day("1850-01-01") },
	} {
		bad := good
		spoil(&bad)
		testenv.Refused(
			t,
			testenv.Err(studies["A"].Expose(t.Context(), experience.Stream(good, bad))),
			halley.ErrInvalid,
			"policy 2 (X7)",
			words,
		)
	}
	extracted := good
	extracted.AsOf = day("2021-06-30")
	_, err := studies["A"].Expose(t.Context(), experience.Stream(extracted))
	testenv.Refused(t, err, halley.ErrOutOfRange, "known only up to 2021-06-30")
	backward := experience.Study{From: studies["A"].To, To: studies["A"].From}
	testenv.Refused(t, testenv.Err(backward.Expose(t.Context(), experience.Stream(good))), halley.ErrInvalid, "Study.To")
	testenv.Refused(
		t,
		testenv.Err(studies["A"].Expose(t.Context(), experience.Stream())),
		halley.ErrOutOfRange,
		"none at risk",
	)
}
