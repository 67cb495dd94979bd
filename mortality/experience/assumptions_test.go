package experience_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/experience"
	"github.com/halley/halley/valuation/synthetic"
)

func expose(t *testing.T, policies ...experience.Policy) *experience.Exposures {
	t.Helper()
	return testenv.Must(
		experience.Study{From: day("2021-01-01"), To: day("2022-12-31")}.Expose(t.Context(), experience.Stream(policies...)),
	)
}

func TestEachBasisIsReadAtItsOwnCell(t *testing.T) {
	// The life is 60 for the first 181 days of 2021, and 61 for the other 184.
	exposures := expose(t, experience.Policy{
		Birth: day(
			"1960-07-01",
		),
		Issue:      day("2021-01-01"),
		Exit:       day("2021-12-31"),
		Cause:      experience.OtherExit,
		Population: "female",
	})
	selected := testenv.Must(mortality.NewSelectTable(60, [][]float64{{0.01, 0.03}}, nil))
	surface := testenv.Must(
		mortality.NewSurface(fixture.Span(60, 61), fixture.Span(2020, 2021), func(age, year int) float64 {
			return float64(age-59) * float64(year-2019) / 100
		}),
	)
	bySex := experience.ByPopulation(map[string]experience.Expected{"female": experience.OnSurface(surface)})
	for name, c := range map[string]struct {
		expected   experience.Expected
		at60, at61 float64
	}{
		"table":          {experience.OnModel(testenv.Must(mortality.NewTable(60, []float64{0.1, 0.2}))), 0.1, 0.2},
		"by policy year": {experience.OnSelectTable(selected, experience.PolicyYear), 0.01, 0.01},
		"by birthday":    {experience.OnSelectTable(selected, experience.Age), 0.01, 0.03},
		"by population":  {bySex, 0.02, 0.04},
	} {
		got := testenv.Must(exposures.Compare(c.expected, experience.CompareOptions{}))[0]
		assert.InEpsilon(t, (181*c.at60+184*c.at61)/365, got.Initial.Expected, 1e-12, name)
		// Without deaths the exact bound solves exp(-mean) = 0.025.
		assert.InEpsilon(t, -math.Log(0.025), got.Central.High*got.Central.Expected, 1e-9, name)
	}

	for words, expected := range map[string]experience.Expected{
		"exposure at age 61": experience.OnModel(testenv.Must(mortality.NewTable(60, []float64{0.1}))),
		"certain death":      experience.OnModel(testenv.Must(mortality.NewTable(60, []float64{0.1, 1}))),
		"no ratio":           func(experience.Key) (float64, error) { return 0, nil },
	} {
		testenv.Refused(t, testenv.Err(exposures.Compare(expected, experience.CompareOptions{})), halley.ErrOutOfRange, words)
	}
	byAmount := experience.CompareOptions{ByAmount: true}
	testenv.Refused(
		t,
		testenv.Err(exposures.Compare(experience.OnSurface(surface), byAmount)),
		halley.ErrOutOfRange,
		"no amounts",
	)
	testenv.Refused(
		t,
		testenv.Err(exposures.Compare(experience.ByPopulation(nil), byAmount)),
		halley.ErrInvalid,
		`"female"`,
	)
}

func TestOneDeathIsNotCredible(t *testing.T) {
	exposures := expose(
		t,
		experience.Policy{
			Birth: day("1960-01-01"),
			Issue: day("2021-01-01"),
			Exit:  day("2021-05-01"),
			Cause: experience.Death,
		},
	)
	got := testenv.Must(exposures.Compare(experience.OnModel(fixture.Makeham), experience.CompareOptions{}))[0]
	assert.InDelta(t, 1, got.ObservedRate, 1e-12)
	assert.Less(t, got.Credibility, 0.04)
}

func TestUpdateIsThatOfTheSameLivesAndDeaths(t *testing.T) {
	alive := experience.Policy{Birth: day("1960-01-01"), Issue: day("2022-01-01"), Count: 990}
	dead := alive
	dead.Exit, dead.Cause, dead.Count = day("2022-03-01"), experience.Death, 10
	prior := mortality.PoissonGamma{Shape: 50, Rate: 60}
	want := testenv.Must(prior.Update(mortality.Experience{Age: 62, Lives: 1000, Deaths: 10, Mortality: fixture.Makeham}))
	got := testenv.Must(expose(t, alive, dead).Update(prior, experience.OnModel(fixture.Makeham)))
	near(t, []float64{want.Shape, want.Rate}, []float64{got.Shape, got.Rate}, 1e-12)
}

// lapsingBook has no noise: of the policies sold on each of some days, exactly 20%, 10% and then 5%
// lapse in each policy year, some days after its anniversary. The rest mature after five years.
func lapsingBook(firstSale, lastSale string, everyDays, lapseAfter int) (policies []experience.Policy) {
	for issue := day(firstSale); !issue.After(day(lastSale)); issue = issue.AddDate(0, 0, everyDays) {
		p := experience.Policy{Birth: day("1970-05-05"), Issue: issue, Amount: 3, Cause: experience.Lapse}
		inForce := 1000.0
		for year, rate := range []float64{0.2, 0.1, 0.05, 0.05} {
			_, _, anniversary := yearOf(issue, issue.AddDate(year, 1, 0))
			p.Exit, p.Count = anniversary.AddDate(0, 0, lapseAfter), rate*inForce
			policies = append(policies, p)
			inForce -= p.Count
		}
		_, _, p.Exit = yearOf(issue, issue.AddDate(4, 1, 0))
		p.Cause, p.Count = experience.OtherExit, inForce
		policies = append(policies, p)
	}
	return policies
}

func TestLapsesAtRenewalGiveTheirRatesInAnyStudy(t *testing.T) {
	for _, lapseAfter := range []int{0, -1} {
		for name, policies := range map[string][]experience.Policy{
			"steady sales": lapsingBook("2015-01-01", "2024-12-31", 11, lapseAfter),
			"closed book":  lapsingBook("2015-01-01", "2021-12-31", 7, lapseAfter),
			"new book":     lapsingBook("2021-06-01", "2024-12-31", 5, lapseAfter),
		} {
			for _, whole := range []bool{false, true} {
				study := experience.Study{From: day("2021-03-01"), To: day("2024-12-31"), FromAnniversary: whole}
				exposures := testenv.Must(study.Expose(t.Context(), experience.Stream(policies...)))
				got := testenv.Must(exposures.LapseRates(experience.LapseOptions{Years: 3, ByAmount: whole}))
				near(t, []float64{0.2, 0.1, 0.05}, got, 1e-9, name, lapseAfter, whole)
			}
		}
	}
}

func TestLapseRatesByCountAndAmount(t *testing.T) {
	stays := experience.Policy{Birth: day("1960-05-05"), Issue: day("2021-01-01"), Count: 72, Amount: 1}
	early, atRenewal := stays, stays
	early.Exit, early.Cause, early.Count, early.Amount = day("2021-06-01"), experience.Lapse, 8, 9
	atRenewal.Exit, atRenewal.Cause, atRenewal.Count = day("2022-01-01"), experience.Lapse, 20
	study := experience.Study{From: day("2021-01-01"), To: day("2023-01-01")}
	exposures := testenv.Must(study.Expose(t.Context(), experience.Stream(stays, early, atRenewal)))
	rates := func(years int, byAmount bool) ([]float64, error) {
		return exposures.LapseRates(experience.LapseOptions{Years: years, ByAmount: byAmount})
	}
	near(t, []float64{28.0 / 100, 0}, testenv.Must(rates(2, false)), 1e-12)
	near(t, []float64{92.0 / 164, 0}, testenv.Must(rates(2, true)), 1e-12)
	testenv.Refused(t, testenv.Err(rates(3, false)), halley.ErrOutOfRange, "policy year 3")
	none := testenv.Err(expose(t, stays).LapseRates(experience.LapseOptions{Years: 1}))
	testenv.Refused(t, none, halley.ErrOutOfRange, "no lapses")
}

func TestAListOfSurvivorsUpdatesNothing(t *testing.T) {
	survivors := expose(t, experience.Policy{Birth: day("1940-01-01"), Issue: day("2020-01-01"), Count: 1000})
	_, err := survivors.Update(mortality.PoissonGamma{Shape: 1, Rate: 1}, experience.OnModel(fixture.Makeham))
	testenv.Refused(t, err, halley.ErrInvalid, "no deaths")
}

func TestIntervalsCoverTheTruthOfSyntheticCensuses(t *testing.T) {
	const censuses = 100
	truth := mortality.ScaleHazard(fixture.Makeham, 1.3)
	study := experience.Study{From: day("2010-01-01"), To: day("2024-12-31")}
	var all []*experience.Exposures
	for seed := range uint64(censuses) {
		all = append(all, testenv.Must(study.Expose(t.Context(), synthetic.Census(1000, truth, seed))))
	}
	for _, byAmount := range []bool{false, true} {
		covered := 0
		for _, exposures := range all {
			opts := experience.CompareOptions{ByAmount: byAmount, Level: 0.8}
			if r := testenv.Must(exposures.Compare(experience.OnModel(fixture.Makeham), opts))[0].Central; r.Low < 1.3 &&
				1.3 < r.High {
				covered++
			}
		}
		assert.InDelta(t, 0.8*censuses, covered, 12, "by amount: %v", byAmount) // three binomial deviations
	}
}
