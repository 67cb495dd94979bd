package mortfile_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/internal/testenv/saved"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/mortfile"
	"github.com/halley/halley/mortality/project"
)

type options = mortfile.Options

func read(text string, opts options) (*mortality.Table, error) {
	return mortfile.ReadTable(strings.NewReader(text), opts)
}

var small = testenv.Must(mortality.NewTable(60, []float64{0.125, 0.5, 1}))

const (
	byQ = "age,qx\n60,0.125\n61,0.5\n62,1\n"
	byL = "age,lx\n60,100000.0\n61,87500\n62,43750\n63,0\n"
)

func ExampleReadTable() {
	file := "Tavola 2020\nEtà;Maschi qx (per mille);Femmine qx (per mille)\n65;11,2;6,1\n66;12,4;6,7\n"
	_, err := mortfile.ReadTable(strings.NewReader(file), mortfile.Options{})
	fmt.Println(err)
	table, _ := mortfile.ReadTable(strings.NewReader(file), mortfile.Options{Pick: "female"})
	fmt.Println(table.Q(66))
	// Output:
	// file: holds 2 that fit; set Options.Pick to pick one of: #1 "Maschi qx (per mille)", #2 "Femmine qx (per mille)"
	// 0.0067
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for _, clean := range []string{byQ, byL} {
		for form, text := range saved.Forms(clean) {
			got, err := read(text, options{})
			assert.Equal(t, small, got, "%s: %v", form, err)
		}
	}
	for _, text := range []string{
		"x,q(x) %\n60,12.5\n61,50\n62+,100", "Age,1000qx\n60.0,125\n61.0,500\n62 and over,1000",
		"age,q\n60,12.5%\n61,500‰\n62,1",
		"Alter;l_x\n60 Jahre;8.000,0\n61 Jahre;7.000\n62 Jahre;3.500\n63 Jahre;0",
		"Age,Lx,lx\n60,9,8\n61,5,7\n62,1,3.5\n63,0,0",
		`"","age","qx"` + "\n\"1\",60,0.125\n\"2\",61,0.5\n\"3\",62,1", "qx,age\n0.125,60\nqx,age\n0.5,61\n1,62",
		"Exact age  Death probability  Number of lives\n60  0.125  1\n61  0.5  1\n62  1  1",
	} {
		got, err := read(text, options{})
		assert.Equal(t, small, got, "%s: %v", text, err)
	}
}

func TestSeveralTablesInAFile(t *testing.T) {
	other := "age,qx\n60,0.3\n"
	for _, text := range []string{
		saved.Workbook("Notes", "nothing here", "Females", other, "Males", byQ),
		"Females\n" + other + "\nMales\n" + byQ, "age,qx\nFemales\n60,0.3\nMales\n60,0.125\n61,0.5\n62,1",
		"sex,age,qx\nF,60,0.3\nM,60,0.125\nM,61,0.5\nM,62,1",
		"Women,,,Men\nage,qx,,age,qx\n60,0.3,,60,0.125\n,,,61,0.5\n,,,62,1",
		"age,qx_male,qx_female\n60,0.125,0.3\n61,0.5,\n62,1,",
	} {
		testenv.Refused(t, testenv.Err(read(text, options{})), halley.ErrAmbiguous, "Options.Pick", "#2")
		got, err := read(text, options{Pick: "male"})
		assert.Equal(t, small, got, "%.60q: %v", text, err)
	}
	for _, text := range []string{"60,0.125\n61,0.5\n62,1", "age,value\n60,0.125\n61,0.5\n62,1"} {
		testenv.Refused(t, testenv.Err(read(text, options{})), halley.ErrAmbiguous, "Options.Measure")
		assert.Equal(t, small, testenv.Must(read(text, options{Measure: mortfile.Probabilities})))
	}
}

func TestGroupedAges(t *testing.T) {
	for text, opts := range map[string]options{"age,qx\n<1,0.1\n1-4,0.2\n5-9,0.3\n10+,1": {},
		"age,nqx\n0,0.1\n1,0.2\n5,0.3\n10,1": {}, "age,lx\n0,1000\n1,900\n5,720\n10,504": {Abridged: true}} {
		table := testenv.Must(read(text, opts))
		assert.InEpsilonSlice(t, []float64{0.72, 0.504, math.Sqrt(0.8)},
			[]float64{table.Survival(0, 5), table.Survival(0, 10), table.Survival(1, 2)}, 1e-14)
		assert.False(t, table.Closed(), "half are left in the open group")
	}
	assert.InEpsilon(t, math.Exp(-0.3), testenv.Must(read("age,mx\n60,0.1\n61,0.2", options{})).Survival(60, 2), 1e-15)
}

func TestFaultsInATableAreNamed(t *testing.T) {
	for text, words := range map[string][]string{
		"age,qx\n60,0.1\n62,0.2":            {"line 3", "missing the age 61"},
		"age,qx\n60,0.1\n61,\n62,0.2":       {"line 3"},
		"age,qx\n60,0.1\n61,0.2\n60,0.1":    {"line 4", "repeats the age 60 of line 2"},
		"age,qx\n60,0.1\n61,3.5":            {"line 3", "outside [0, 1]"},
		"age,lx\n60,90\n61,91":              {"line 3", "increase"},
		"age,qx,lx\n60,0.1,9\n61,0.":        {"line 3", "truncated"},
		"age,qx\n60,0.1\n61":                {"line 3", "truncated"},
		"age,qx\n":                          {"line 1", "truncated"},
		"age,qx\n60,0.1\n2000000000,0.2":    {"line 3", "2000000000"},
		"age,qx\n60,0.1\n6l,0.2":            {"line 3, column 1", "whole age"},
		"age,qx\n#REF!,0.1\n61,0.2":         {"line 2", "whole age"},
		"age,qx\n60,n/a\n61,0.2":            {"line 2, column 2"},
		"age,qx\n60,0.1\n61,low":            {"line 3, column 2", "expected a number"},
		"age,lx\n60,900\n61,800\n59,1,000":  {"line 4", "quotes"},
		"age;lx\n60;100,000\n61;99,000":     {"Options.Decimal"},
		"<html><body>Sign in</body></html>": {"HTML"},
		"<?xml version='1.0'?><rss/>":       {"not XTbML"},
		"maturity,rate\nshort,low":          {"no life table"},

		saved.Workbook("S", "age,qx\n60,0.1\n61,x"): {`sheet "S", cell B3`},
	} {
		_, err := read(text, options{})
		testenv.Ours(t, err)
		for _, word := range words {
			assert.ErrorContains(t, err, word, "%.60q", text)
		}
	}
}

func xtbml(content string, tables ...string) string {
	return `<?xml version="1.0" encoding="UTF-16"?><XTbML><ContentClassification><ContentType>` + content +
		"</ContentType><TableName>Synthetic</TableName></ContentClassification>" + strings.Join(tables, "") + "</XTbML>"
}

// xmlTable writes values such as "1=0.1 2=", or "60: 1=0.1 2=0.2; 61: 1=0.3".
func xmlTable(scaling int, axes, values string) string {
	text := fmt.Sprintf("<Table><MetaData><ScalingFactor>%d</ScalingFactor>", scaling)
	for _, axis := range strings.Fields(axes) {
		text += "<AxisDef><AxisName>" + axis + "</AxisName></AxisDef>"
	}
	text += "</MetaData><Values>"
	for row := range strings.SplitSeq(values, ";") {
		at, cells, nested := strings.Cut(row, ":")
		if !nested {
			cells = at
		}
		inner := "<Axis>"
		for _, cell := range strings.Fields(cells) {
			inner += `<Y t="` + strings.Replace(cell, "=", `">`, 1) + "</Y>"
		}
		if inner += "</Axis>"; nested {
			inner = `<Axis t="` + at + `">` + inner + "</Axis>"
		}
		text += inner
	}
	return text + "</Values></Table>"
}

const soaCSV = `Table Name:,Synthetic
Table Identity:,0
Content Type:,Annuitant Mortality

Table # ,1
Scaling Factor:,0
"Row, Column (if applicable)->AxisName:",Age,Duration
"Row, Column (if applicable)->MinScaleValue:",59,1
Row\Column,1,2
59,,0.3
60,0.125,0.5

Table # ,2
"Row, Column (if applicable)->AxisName:",Age,Duration
"Row, Column (if applicable)->MinScaleValue:",61,3
"Row, Column (if applicable)->MaxScaleValue:",62,3
Row\Column,1
61,0.7
62,1
`

var ultimate = xmlTable(0, "Age", "61=0.7 62=1")

func TestShapesOfSOATables(t *testing.T) {
	for _, text := range []string{
		soaCSV,
		xtbml("CSO/CET", xmlTable(3, "Age", "60=125 61=500 62=1000")),
		xtbml("Life Table", xmlTable(0, "Age", "60=800 61=700 62=350 63=0")),
		xtbml("Insured Lives Mortality", xmlTable(0, "Age Duration", "59: 0= 1=0.3; 60: 0=0.125 1=0.5"), ultimate),
		xtbml("Insured Lives Mortality", xmlTable(0, "Duration Age", "1: 59=0.1 60=0.125; 2: 59=0.3 60=0.5"),
			xmlTable(0, "Age Duration", "61: 3=0.7; 62: 3=1")),
		xtbml("Group Life", xmlTable(0, "Age Duration", "50: 1=0.1 2=0.1"),
			xmlTable(0, "Age Duration", "55: 1=0.1 2=0.1; 60: 1=0.125 2=0.5"), ultimate),
		xtbml("Generational Mortality", xmlTable(0, "Age Year", "60: 2000=0.125; 61: 2000=0.5; 62: 2000=1")),
	} {
		got, err := testenv.Must(mortfile.Read(strings.NewReader(text), options{})).At(60)
		assert.Equal(t, small, got, "%s: %v", text, err)
	}
	scale := testenv.Must(mortfile.Read(strings.NewReader(xtbml("Projection Scale",
		xmlTable(0, "Year Age", "2000: 60=0.01; 2001: 60=-0.02"))), options{}))
	assert.Equal(t, project.Improvement{FirstAge: 60, FirstYear: 2000, Rates: [][]float64{{0.01, -0.02}}},
		testenv.Must(scale.Improvement()))
	for text, word := range map[string]string{
		xtbml("Projection Scale", ultimate): "improvement scale", xtbml("Remarriage", ultimate): "Remarriage",
		xtbml("ADB, AD&amp;D", ultimate):                             "AD&D",
		xtbml("Population Mortality", xmlTable(0, "Month", "1=0.1")): "cannot be used",
		xtbml("Life Table", xmlTable(0, "Age", "0=70 1=69.5")):       "cannot be used",
		xtbml("CSO/CET", xmlTable(0, "Age", "60=0.1 65=0.2")):        "Options.Abridged",
		xtbml("CSO/CET", xmlTable(0, "Age", "60=x")):                 "expected a number",
		xtbml("CSO/CET", ultimate)[:250]:                             "truncated",
		strings.TrimSuffix(soaCSV, "62,1\n"):                         "truncated",
		soaCSV:                                                       "Entry.At",
	} {
		testenv.Refused(t, testenv.Err(read(text, options{})), halley.ErrFormat, word)
	}
	testenv.Refused(t, testenv.Err(read(xtbml("CSO/CET", xmlTable(3, "Age", "60=0.1")), options{})),
		halley.ErrAmbiguous, "scaling factor")
}

func TestWrittenTablesReadBack(t *testing.T) {
	var plain, full strings.Builder
	table := testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(20, 99)))
	require.NoError(t, mortfile.WriteTable(&plain, table))
	assert.Equal(t, table, testenv.Must(read(plain.String(), options{})))
	require.NoError(t, mortfile.WriteLifeTable(&full, testenv.Must(mortality.LifeTableOf(small))))
	assert.Equal(t, small, testenv.Must(read(full.String(), options{})))
}
