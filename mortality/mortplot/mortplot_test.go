package mortplot_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/experience"
	"github.com/halley/halley/mortality/gapc"
	"github.com/halley/halley/mortality/mortplot"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/valuation/synthetic"
)

func ExampleSurvival() {
	p, _ := mortplot.Survival(65, mortplot.Curve{Name: "de Moivre", Model: mortality.DeMoivre{Omega: 100}})
	fmt.Println(p.Title.Text, p.X.Min, p.X.Max) // then p.Save(16*vg.Centimeter, 10*vg.Centimeter, "survival.svg")
	// Output: Survival from age 65 65 99
}

func render(p *plot.Plot, format string) string {
	var out strings.Builder
	testenv.Must(testenv.Must(p.WriterTo(450, 280, format)).WriteTo(&out))
	return out.String()
}

func TestEveryChartRendersWithItsLabels(t *testing.T) {
	data, law := fixture.Synthetic(60, 89), mortplot.Curve{Name: "Makeham", Model: fixture.Makeham}
	lc := testenv.Must(mortality.FitLeeCarter(data, mortality.LeeCarterOptions{}))
	m7 := testenv.Must(gapc.Fit(gapc.M7(), data, gapc.Options{Clip: 3}))
	boot := testenv.Must(lc.Bootstrap(mortality.BootstrapOptions{}))
	refits := testenv.Must(simulate.Collect(t.Context(), simulate.Options{Scenarios: 20}, boot.Refit))
	terms := testenv.Must(mortplot.Parameters(m7))
	require.Len(t, terms, 6)
	fan := mortplot.FanOptions{Years: 30, Simulation: simulate.Options{Scenarios: 100}}
	for p, words := range map[*plot.Plot][]string{
		testenv.Must(mortplot.Rates(data, 2000, law)):              {"Observed", "Makeham", ">0.02<", ">85<"},
		testenv.Must(mortplot.Deaths(65, law)):                     {"Share dying"},
		testenv.Must(mortplot.Fan(t.Context(), m7, data, 65, fan)): {"95% of paths", ">2040<"},
		testenv.Must(mortplot.Residuals(m7)):                       {"above 2.5"},
		testenv.Must(mortplot.Parameters(lc, refits...))[1]:        {"95% of refits"},
		terms[5]: {"Year of birth"},
	} {
		svg := render(p, "svg")
		for _, word := range words {
			assert.True(t, strings.Contains(svg, word), "%s: %s", p.Title.Text, word)
		}
		assert.Equal(t, [2]string{"\x89PNG", "%PDF"}, [2]string{render(p, "png")[:4], render(p, "pdf")[:4]})
	}
	testenv.Refused(t, testenv.Err(mortplot.Rates(data, 1900)), halley.ErrOutOfRange, "1900")
	_, err := mortplot.Fan(t.Context(), lc, data, 20, mortplot.FanOptions{})
	testenv.Refused(t, err, halley.ErrOutOfRange, "age 20")
	testenv.Refused(t, testenv.Err(mortplot.Parameters(m7, nil)), halley.ErrInvalid, "refits[0]")
	testenv.Refused(t, testenv.Err(mortplot.Survival(65)), halley.ErrInvalid, "curves")
}

func TestChartsOfAnExperienceStudy(t *testing.T) {
	study := experience.Study{
		From: time.Date(2019, 1, 1, 0, 0, 0, 0, time.UTC),
		To:   time.Date(2024, 12, 31, 0, 0, 0, 0, time.UTC),
	}
	exposures := testenv.Must(study.Expose(t.Context(), synthetic.Census(3000, fixture.Makeham, 1)))
	bySex := experience.CompareOptions{By: []experience.Dimension{experience.Population}}
	ratios := testenv.Must(exposures.Compare(experience.OnModel(fixture.Makeham), bySex))
	assert.Contains(t, render(testenv.Must(mortplot.ActualToExpected(ratios, experience.Population)), "svg"), ">female<")
	testenv.Refused(t, testenv.Err(mortplot.ActualToExpected(ratios, experience.Age)), halley.ErrInvalid, "twice")

	g := testenv.Must(experience.Graduate(t.Context(), testenv.Must(exposures.Data()), experience.GraduationOptions{}))
	assert.Contains(t, render(testenv.Must(mortplot.Graduation(g, 2020)), "svg"), "2019-2024")
	testenv.Refused(t, testenv.Err(mortplot.Graduation(g, 2018)), halley.ErrOutOfRange, "2018")
}
