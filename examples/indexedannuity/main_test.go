package main

import (
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/examples/internal/clitest"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
)

func TestRunsOnTheSyntheticPopulation(t *testing.T) {
	assert.Contains(t, clitest.Text(t, run, "-scenarios", "400"), "No sign of reversion: true")
	clitest.Fails(t, run, "years of the cohort", "-years", "1990-2018")
}

func TestRollsOverTheYearsThatTheDataAllow(t *testing.T) {
	calibrations := func(flags ...string) []string {
		text := clitest.Text(t, run, append(flags, "-scenarios", "400")...)
		return regexp.MustCompile(`(?m)^\d{4} `).FindAllString(text, -1)
	}
	assert.Len(t, calibrations(), 30)
	assert.Len(t, calibrations("-years", "1958-2007"), 25)
	assert.Contains(t, clitest.Text(t, run, "-scenarios", "400", "-ages", "64-88"), "No rolling calibrations: ages")
}

// Survival was 0.8 in both years, and the model is 0.03 too high at one age and 0.04 too low at the other.
func TestForecastErrors(t *testing.T) {
	data := fixture.Expected(rollingAges, fixture.Span(1999, 2000), func(int, int) float64 { return 0.2 })
	var e forecastErrors
	e.add(data, mortality.CIRYear{Year: 2000, Forecast: []float64{0.83, 0.76}, Observed: []float64{0.8, 0.8}})
	assert.Equal(t, []string{"-0.00500", "0.03536", "0.00000"}, e.cells())
}
