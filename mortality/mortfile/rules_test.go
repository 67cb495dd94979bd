package mortfile_test

import (
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality/mortfile"
)

// figure reads one number from a file.
type figure func(text string, opts options) (float64, error)

// qOf gives q at an age, for a life that enters at 60.
func qOf(age int) figure {
	return func(text string, opts options) (float64, error) {
		e, err := mortfile.Read(strings.NewReader(text), opts)
		if err != nil {
			return 0, err
		}
		table, err := e.At(60)
		return table.Q(age), err
	}
}

func lastAge(text string, opts options) (float64, error) {
	table, err := read(text, opts)
	return float64(table.Span().Last), err
}

func kind(text string, opts options) (float64, error) {
	e, err := mortfile.Read(strings.NewReader(text), opts)
	return float64(e.Kind), err
}

func surfaceAt(age, year int) figure {
	return func(text string, opts options) (float64, error) {
		surface, err := mortfile.ReadSurface(strings.NewReader(text), opts)
		return surface.Q(age, year), err
	}
}

func rateAt(age, year int) figure {
	return func(text string, opts options) (float64, error) {
		data, err := readData(text, "", opts)
		return data.Rate(age, year), err
	}
}

// described gives the first table of an XTbML file a description.
func described(text, description string) string {
	return strings.Replace(text, "<MetaData>", "<MetaData><TableDescription>"+description+"</TableDescription>", 1)
}

func insured(tables ...string) string { return xtbml("Insured Lives Mortality", tables...) }

// twoWays is a select table that is in order under either layout. A life selected at 60 has
// a second rate of 0.07 by issue age, and of 0.08 by attained age.
const twoWays = "60,0.05,0.07,0.08\n61,0.06,0.08,0.09\n62,0.07,0.09,0.10\n63,0.08,0.10,0.11\n"

var twoWaysXML = insured(xmlTable(0, "Age Duration", "60: 1=0.05 2=0.07; 61: 1=0.06 2=0.08"),
	xmlTable(0, "Age", "60=0.09 61=0.1 62=0.11 63=1"))

// ruleCases has a file for each rule, with a figure that the rule decides.
var ruleCases = map[string]struct {
	text   string
	opts   options
	figure figure
	want   float64
}{
	"named ages":               {text: "No.,Age,\n,,qx\n1,60,0.1\n2,61,0.2", figure: qOf(61), want: 0.2},
	"age in a header":          {text: ",att_age,qx\n0,60,0.1\n1,61,0.2", figure: qOf(61), want: 0.2},
	"ages in the first column": {text: ",qx\n60,0.1\n61,0.2", figure: qOf(61), want: 0.2},

	"merged header": {
		text: "Age,qx,\n,Male,Female\n60,0.2,0.1", opts: options{Sex: mortfile.Female}, figure: qOf(60), want: 0.1,
	},
	"q before l before m":  {text: "age,mx,lx,qx\n60,0.3,10,0.1\n61,0.3,8,0.1", figure: qOf(60), want: 0.1},
	"measure in the title": {text: "Survivors\nAge,Male\n60,10\n61,8", figure: qOf(60), want: 0.2},
	"falling survivors":    {text: insured(xmlTable(0, "Age", "60=1 61=0.75 62=0.5")), figure: qOf(60), want: 0.25},
	"other decrement": {
		text:   described(xtbml("Group Life", ultimate), "Mortality Table, Waiver Incidence Rates"),
		figure: kind, want: float64(mortfile.Other),
	},
	"improvement scale": {
		text: "Scale MP\n,2016,2017\n60,0.01,0.02", figure: kind, want: float64(mortfile.ImprovementScale),
	},
	"qx and qy": {text: "Alter,qx,qy\n60,0.2,0.1", opts: options{Sex: mortfile.Female}, figure: qOf(60),
		want: 0.1},
	"continued table": {text: "Age,qx,Age,qx\n60,0.1,61,0.2", figure: qOf(61), want: 0.2},

	"unit in the title":   {text: "Rates per 1000\nAge,qx\n60,8", figure: qOf(60), want: 0.008},
	"unit by the values":  {text: "Age,qx\n60,8\nNote: rates per 1000", figure: qOf(60), want: 0.008},
	"period of the rates": {text: "age,monthly qx\n60,0.01", figure: qOf(60), want: 1 - math.Pow(0.99, 12)},
	"central ages":        {text: "Central age,qx\n57,0.1\n62,0.2", figure: qOf(60), want: 0.2},
	"abridged":            {text: "Abridged\nAge,qx\n60,0.19\n62,0.5", figure: qOf(61), want: 0.1},
	"open group":          {text: "Age,qx\n83,0.1\n84,0.1\n85+,1", figure: lastAge, want: 84},

	"misspelt axis": {text: strings.Replace(twoWaysXML, "Duration", "Duation", 1), figure: qOf(61),
		want: 0.07},
	"select layout in words": {text: described(twoWaysXML, "values of q[x-t]+t"), figure: qOf(61), want: 0.08},
	"staircase":              {text: "Age,Duration 0,Duration 1\n60,0.05,\n61,0.06,0.08", figure: qOf(61), want: 0.08},
	// By issue age, a life of 61 would be healthier a year after selection (0.055) than at it (0.06).
	"selection wears off": {text: strings.Replace(twoWaysXML, "0.07", "0.055", 1), figure: qOf(61), want: 0.08},
	"open duration":       {text: "Age,Duration 0,Duration 1,Durations 2+\n" + twoWays, figure: qOf(61), want: 0.08},
	"axis of issue ages":  {text: twoWaysXML, figure: qOf(61), want: 0.07},

	"years in words": {text: "qx by year of birth\nAge,1960,1961\n60,0.2,0.1", figure: surfaceAt(60, 2021), want: 0.1},
	"plain year":     {text: "year,age,qx\n2020,60,0.2\n2021,60,0.1", figure: surfaceAt(60, 2021), want: 0.1},

	"missing years": {text: "year,age,deaths,exposure\n2000,60,1,8\n2005,60,1,4", figure: rateAt(60, 2005), want: 0.25},
	"sexes added": {
		text: "sex,year,age,deaths,exposure\nF,2000,60,1,9\nM,2000,60,3,7", opts: options{Sex: mortfile.Total},
		figure: rateAt(60, 2000), want: 0.25,
	},
}

func TestEveryRuleHasACaseAndIsDocumented(t *testing.T) {
	assert.ElementsMatch(t, mortfile.RuleNames(), slices.Collect(maps.Keys(ruleCases)))
	manual := string(testenv.Must(os.ReadFile("../../docs/files.md")))
	for _, name := range mortfile.RuleNames() {
		assert.True(t, strings.Contains(manual, "| "+name+" |"), "docs/files.md has no row for %q", name)
	}
}

func TestRules(t *testing.T) {
	for name, c := range ruleCases {
		t.Run(name, func(t *testing.T) {
			var report halley.Report
			c.opts.Report = &report
			got, err := c.figure(c.text, c.opts)
			require.NoError(t, err)
			assert.InDelta(t, c.want, got, 1e-15)
			require.Len(t, report, 1)
			assert.Contains(t, report[0].Rules, name)
		})
	}
}
