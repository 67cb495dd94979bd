package project_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/project"
)

var span = fixture.Span

func base(age int) float64 { return 1 - fixture.Makeham.Survival(float64(age), 1) }

// recovers checks that a fit to the deaths that a formula expects, at ages 60-79
// in 1971-2010, goes on to follow it, also after being stored.
func recovers[P project.Projection](
	t *testing.T,
	truth func(age, year int) float64,
	fit func(*mortality.Data) (P, error),
) P {
	t.Helper()
	p, err := fit(fixture.Expected(span(60, 79), span(1971, 2010), truth))
	require.NoError(t, err)
	assert.Equal(t, p, testenv.Reloaded(t, p))
	cohort := testenv.Must(testenv.Must(p.Forecast()).Cohort(1960))
	for age := 60; age <= 79; age++ {
		require.InEpsilon(t, truth(age, 1960+age), cohort.Q(age), 2e-4, "age %d", age)
	}
	return p
}

func TestLawTrends(t *testing.T) {
	for _, axis := range []project.Axis{project.ByPeriod, project.ByCohort} {
		law := func(year int) mortality.Makeham {
			t := float64(year - 2000)
			return mortality.Makeham{
				Alpha: 1e-5 * math.Exp(-0.03*t),
				Beta:  0.11 * math.Exp(0.001*t),
				Gamma: 0.003 * math.Exp(-0.01*t),
			}
		}
		l := recovers(t, func(age, year int) float64 { return 1 - law(year-int(axis)*age).Survival(float64(age), 1) },
			func(d *mortality.Data) (project.LawTrend, error) {
				return project.FitLawTrend(mortality.Makeham{}, d, axis)
			})
		assert.InEpsilonSlice(t, []float64{-0.03, 0.001, -0.01}, l.Growth, 1e-3)
		assert.InEpsilon(t, law(1980).Beta, testenv.Must(l.At(1980)).(mortality.Makeham).Beta, 1e-4)
	}
}

func TestAgeCohort(t *testing.T) {
	truth := func(age, year int) float64 { return -math.Expm1(-base(age) * math.Exp(-0.02*float64(year-age-1950))) }
	recovers(t, truth, project.FitAgeCohort)
}

// from returns the q of a survival function.
func from(survival func(age, year int) float64) func(age, year int) float64 {
	return func(age, year int) float64 { return 1 - survival(age+1, year)/survival(age, year) }
}

func TestRelationalModels(t *testing.T) {
	brass := from(func(age, year int) float64 {
		s, t := fixture.Makeham.Survival(60, float64(age-60)), float64(year-1950)
		return 1 / (1 + math.Exp(2*(0.3-0.01*t))*math.Pow((1-s)/s, math.Exp(0.002*t)))
	})
	for _, axis := range []project.Axis{project.ByPeriod, project.ByCohort} {
		truth := func(age, year int) float64 { return brass(age, year-int(axis)*age) }
		recovers(t, truth, func(d *mortality.Data) (project.Brass, error) {
			return project.FitBrass(d, project.BrassOptions{Standard: fixture.Makeham, Axis: axis})
		})
	}
	r := recovers(t, from(func(age, year int) float64 {
		x, t := float64(age-60), float64(year-2000)
		resistance := 0.01 * math.Exp(0.02*t) * math.Pow(x+1e-300, -0.1) * math.Pow(55-x, 1.2+0.001*t)
		return 1 - x/(x+resistance*(55-x))
	}), func(d *mortality.Data) (project.Resistance, error) {
		return project.FitResistance(d, project.ResistanceOptions{})
	})
	assert.True(t, testenv.Must(testenv.Must(r.Forecast()).Period(2030)).Closed())
}

func modelTable(factor float64) *mortality.Table {
	open := testenv.Must(mortality.Tabulate(mortality.ScaleHazard(fixture.Makeham, factor), span(60, 110)))
	return mortality.Close(open).(*mortality.Table)
}

func TestModelTables(t *testing.T) {
	set := project.ModelTables{Tables: []*mortality.Table{modelTable(1), modelTable(4), modelTable(0.2)}}
	between := modelTable(2)
	interpolated := testenv.Must(set.At(testenv.Must(mortality.Expectancy(between, 60))))
	assert.InEpsilon(t, between.Q(70), interpolated.Q(70), 1e-9)
	testenv.Refused(t, testenv.Err(set.At(90)), halley.ErrOutOfRange, "outside the model tables")
	byYear := map[int]*mortality.Table{}
	for year := 1971; year < 2040; year++ {
		byYear[year] = testenv.Must(set.At(20 + 0.15*float64(year-1971)))
	}
	truth := func(age, year int) float64 { return byYear[year].Q(age) }
	m := recovers(t, truth, func(d *mortality.Data) (project.ModelTables, error) {
		return project.FitModelTables(set.Tables, d)
	})
	assert.Less(t, testenv.Must(m.Forecast()).Years().Last, 2150, "the trend leaves the set")
}

func TestImprovementScales(t *testing.T) {
	table := testenv.Must(mortality.NewTable(59, []float64{0.1, 0.1, 0.2, 0.3, 1}))
	scale := project.Improvement{FirstAge: 60, FirstYear: 2001, Rates: [][]float64{{0.5, 0.2}, {0.1, -0.1}}}
	s := testenv.Must(testenv.Reloaded(t, scale).Apply(table, 2001))
	want := []float64{0.1 / 0.5, 0.1, 0.1 * 0.8 * 0.8, 0.1 * 0.8, 0.3 * 1.1, 1}
	got := []float64{s.Q(60, 2000), s.Q(60, 2001), s.Q(60, 2003), s.Q(59, 2002), s.Q(62, 2002), s.Q(63, 2050)}
	assert.InEpsilonSlice(t, want, got, 1e-14)
	testenv.Refused(t, testenv.Err(scale.Apply(table, 1990)), halley.ErrOutOfRange, "baseYear")

	data := fixture.Expected(span(60, 62), span(1991, 2010), func(age, year int) float64 {
		return base(age) * math.Pow(0.97, float64(max(year-2000, 0)))
	})
	byYear := testenv.Must(project.FitImprovement(data, project.ImprovementOptions{Window: 5}))
	assert.InDelta(t, 0, byYear.Rates[1][1995-byYear.FirstYear], 1e-6)
	assert.InDelta(t, 0.03, byYear.Rates[1][2010-byYear.FirstYear], 1e-6)
	recent := testenv.Must(data.Subset(data.Ages(), span(2000, 2010)))
	byAge := testenv.Must(project.FitImprovement(recent, project.ImprovementOptions{}))
	assert.InEpsilon(t, 0.1*0.97*0.97, testenv.Must(byAge.Apply(table, 2010)).Q(60, 2012), 1e-6)
}

func as[P project.Projection](p P, err error) project.Projection { return testenv.Must(p, err) }

func TestEveryMethodProjectsItalyPlausibly(t *testing.T) {
	data := fixture.Population{Country: "ITA", Sex: "male", Ages: [2]int{40, 99}, Years: [2]int{1970, 2018}}.Load(t)
	for i, p := range []project.Projection{
		as(project.FitExponential(data, project.ExponentialOptions{})),
		as(project.FitExponential(data, project.ExponentialOptions{Formula: project.General})),
		as(project.FitExponential(data, project.ExponentialOptions{Formula: project.CommonFactor})),
		as(project.FitSachs(data)),
		as(project.FitAgeCohort(data)),
		as(project.FitLawTrend(mortality.Makeham{}, data, project.ByPeriod)),
		as(project.FitLawTrend(mortality.Gompertz{}, data, project.ByCohort)),
		as(project.FitBrass(data, project.BrassOptions{})),
		as(project.FitBrass(data, project.BrassOptions{Axis: project.ByCohort})),
		as(project.FitResistance(data, project.ResistanceOptions{})),
	} {
		cohort := testenv.Must(testenv.Must(p.Forecast()).Cohort(1954))
		// The period expectancy at 65 was 19.3 years in 2018.
		assert.InDelta(t, 21, testenv.Must(mortality.Expectancy(mortality.Close(cohort), 65)), 3, "method %d", i)
	}
}

func TestBadInputNamesTheCause(t *testing.T) {
	short := fixture.Expected(span(60, 70), span(2000, 2001), func(int, int) float64 { return 0.01 })
	for _, err := range []error{
		testenv.Err(project.FitExponential(short, project.ExponentialOptions{})),
		testenv.Err(project.FitSachs(short)),
		testenv.Err(project.FitAgeCohort(short)),
		testenv.Err(project.FitBrass(short, project.BrassOptions{})),
		testenv.Err(project.FitLawTrend(mortality.Gompertz{}, short, project.ByPeriod)),
		testenv.Err(project.FitBrassChain(short)),
	} {
		testenv.Refused(t, err, halley.ErrInvalid, "too few years")
	}
	for _, p := range []project.Projection{
		project.Exponential{}, project.Sachs{}, project.LawTrend{}, project.AgeCohort{},
		project.Brass{}, project.Resistance{}, project.ModelTables{},
	} {
		testenv.Refused(t, testenv.Err(p.Forecast()), halley.ErrInvalid)
	}
	highLimit := project.ExponentialOptions{Formula: project.LimitTable, Limit: modelTable(50)}
	_, err := project.FitExponential(fixture.Synthetic(60, 70), highLimit)
	testenv.Refused(t, err, halley.ErrInvalid, "not below")
	testenv.Refused(t, project.Improvement{Rates: [][]float64{{1.5}}}.Validate(), halley.ErrInvalid, "0.015")
}
