package mortfile_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/internal/testenv/saved"
	"github.com/halley/halley/mortality/mortfile"
	"github.com/halley/halley/mortality/project"
)

const numbered = "1,60,0.125\n2,61,0.5\n3,62,1\n"

func TestRowNumbersAreNotAges(t *testing.T) {
	for _, header := range []string{
		",att_age,qx", ",AgeGrp,qx", "X,age,qx", "X,att_age,qx", "Unnamed: 0,Issue age,qx", "No.,Age,Male\n,,qx",
		"Age, sex and year\n,att_age,qx", ",,qx\nNo.,Age,Male", ",Exact,qx\n,age,", "No.,Age,qx\nNo.,Age,qx",
	} {
		got, err := read(header+"\n"+numbered, options{})
		assert.Equal(t, small, got, "%s: %v", header, err)
	}
	got, err := read("X,qx,age\n1,0.125,60\n2,0.5,61\n3,1,62", options{})
	assert.Equal(t, small, got, err)
}

func TestAgesInDoubtNeedTheirColumn(t *testing.T) {
	for _, header := range []string{",yrs,qx\n", "X,yrs,qx\n", "no,yrs,qx\n", "entry age,att_age,qx\n",
		"x,att_age,qx\n", ",,qx\n", ""} {
		opts := options{Measure: mortfile.Probabilities}
		testenv.Refused(t, testenv.Err(read(header+numbered, opts)), halley.ErrAmbiguous, "Options.AgeColumn")
		opts.AgeColumn = "#2"
		got, err := read(header+numbered, opts)
		assert.Equal(t, small, got, "%s: %v", header, err)
	}
	unusual := "no,Yrs,qx\n" + numbered
	testenv.Refused(t, testenv.Err(read(unusual, options{})), halley.ErrAmbiguous, "Options.AgeColumn")
	assert.Equal(t, small, testenv.Must(read(unusual, options{AgeColumn: "yrs"})))
	testenv.Refused(t, testenv.Err(read(unusual, options{AgeColumn: "years"})), halley.ErrFormat, "Options.AgeColumn")
	testenv.Refused(t, testenv.Err(read(unusual, options{AgeColumn: "#0"})), halley.ErrInvalid, "Options.AgeColumn")
	testenv.Refused(t, testenv.Err(read("Age (months),qx\n0,0.1\n1,0.1", options{})), halley.ErrFormat, "in years")
}

func names(t *testing.T, text string, opts options) (list []string) {
	t.Helper()
	entries, err := mortfile.List(strings.NewReader(text), opts)
	assert.NoError(t, err, text)
	for _, e := range entries {
		list = append(list, e.Name)
	}
	return list
}

func TestNoColumnVanishes(t *testing.T) {
	const rows = "\n60,0.1,0.125\n61,0.2,0.5\n62,1,1"
	opts := options{Measure: mortfile.Probabilities}
	for header, want := range map[string][]string{
		"Age,Table A,\n,Female,Male":    {"Female", "Male"},
		"Age,Table A\nAge,Female,Male":  {"Female", "Male"},
		"Age,qx,\nAge,Female,Male":      {"Female", "Male"},
		",Female,Male\nAge,qx,":         {"Female", "Male"},
		"TableID,1,1\nSex,F,M":          {"F", "M"},
		"Age,Female,":                   {"Female", "column 3"},
		"A table without a header, yet": {"column 2", "column 3"},
	} {
		for _, text := range []string{header + rows, saved.Workbook("Sheet1", header+rows)} {
			assert.Equal(t, want, names(t, text, opts), header)
			got, err := read(text, options{Measure: mortfile.Probabilities, Pick: "#2"})
			assert.Equal(t, small, got, "%s: %v", header, err)
		}
	}
}

func TestEveryLineOfAHeaderCanNameATable(t *testing.T) {
	const text = ",A,A,B,B\n,qx,qx,qx,qx\n,first,first,first,first\nAlter,Männer,Frauen,Männer,Frauen\n" +
		"60,0.1,0.1,0.125,0.1\n61,0.1,0.1,0.5,0.1\n62,1,1,1,1"
	assert.Equal(t, []string{"A, Männer", "A, Frauen", "B, Männer", "B, Frauen"}, names(t, text, options{}))
	assert.Equal(t, small, testenv.Must(read(text, options{Pick: "B", Sex: mortfile.Male})))
}

func TestHeaderLinesCanBeStated(t *testing.T) {
	const text = "age,qx\n1,0.9\nAge,Rates\n,1,2\n,3.5,4.5\n60,0.1,0.125\n61,0.1,0.5\n62,1,1"
	opts := options{HeaderLines: fixture.Span(3, 5), Measure: mortfile.Probabilities, Pick: "#2"}
	assert.Equal(t, small, testenv.Must(read(text, opts)))
	opts.HeaderLines = fixture.Span(20, 21)
	testenv.Refused(t, testenv.Err(read(text, opts)), halley.ErrFormat, "Options.HeaderLines")
	opts.HeaderLines = fixture.Span(0, 2)
	testenv.Refused(t, testenv.Err(read(text, opts)), halley.ErrInvalid, "Options.HeaderLines")
}

func TestPeriodsShorterThanAYear(t *testing.T) {
	for header, periods := range map[string]float64{
		"age,monthly qx": 12, "age,qx_month": 12, "age,qx\n,(per month)": 12, "age,Quarterly qx": 4,
		"Monthly mortality rates\nage,qx": 12, "Rates are monthly\nage,qx": 12, "age,annual qx": 1,
		"Monthly bulletin of statistics\nage,qx": 1, "Annuities payable monthly\nage,qx": 1,
		"Monthly rate of interest\nage,qx": 1,
	} {
		got, err := qOf(60)(header+"\n60,0.01", options{})
		assert.InEpsilon(t, 1-math.Pow(0.99, periods), got, 1e-13, "%s: %v", header, err)
	}
	merged := "Age,Monthly,\n,Male,Female\n60,0.02,0.01"
	female := options{Measure: mortfile.Probabilities, Sex: mortfile.Female}
	assert.InEpsilon(t, 1-math.Pow(0.99, 12), testenv.Must(qOf(60)(merged, female)), 1e-13)
	for _, text := range []string{
		"Monthly COI rates\nage,qx\n60,0.01", "age,qx(12)\n60,0.01",
		"Basis: monthly\nage,qx\n60,0.01", "age,annualised monthly qx\n60,0.01", "age,qx\n60,0.01\nNote: monthly rates",
	} {
		testenv.Refused(t, testenv.Err(read(text, options{})), halley.ErrAmbiguous, "Options.PeriodsPerYear")
		assert.Equal(t, 0.01, testenv.Must(qOf(60)(text, options{PeriodsPerYear: 1})))
	}
	// A yearly rate holds at each age of its group, and so does a monthly one once it is made yearly.
	assert.Equal(t, 0.1, testenv.Must(qOf(61)("age,annual qx\n60-64,0.1", options{})))
	grouped := described(xtbml("Group Life", xmlTable(0, "Age", "57=0.001 62=0.01")), "Monthly Rates by Central Age")
	for _, opts := range []options{{}, {Abridged: true}} {
		assert.InEpsilon(t, 1-math.Pow(0.99, 12), testenv.Must(qOf(60)(grouped, opts)), 1e-13)
	}
}

func TestValuesThatAreNotQ(t *testing.T) {
	const survivors = "age,qx\n60,1\n61,0.875\n62,0.4375\n63,0"
	testenv.Refused(t, testenv.Err(read(survivors, options{})), halley.ErrAmbiguous, "Options.Measure")
	assert.Equal(t, small, testenv.Must(read(survivors, options{Measure: mortfile.Survivors})))
	testenv.Refused(t, testenv.Err(read("age,lapse qx\n60,0.1", options{})), halley.ErrFormat, "not a life table")
	both := xtbml("Group Life", described(ultimate, "Mortality Rates"), described(ultimate, "Termination Rates"))
	assert.Equal(t, 0.7, testenv.Must(read(both, options{Pick: "mortality"})).Q(61))
}

func TestImprovementScalesInSheets(t *testing.T) {
	byYear := project.Improvement{FirstAge: 20, FirstYear: 2016, Rates: [][]float64{{0.01, 0.02}, {-0.03, 0.04}}}
	byAge := project.Improvement{FirstAge: 20, Rates: [][]float64{{0.01}}}
	for text, want := range map[string]project.Improvement{
		"\"Scale MP, Males\"\n,2016,2017+\n<= 20,0.01,0.02\n21,-0.03,0.04":              byYear,
		"Improvement rates (%)\nAge,2016,2017\n20,1,2\n21,-3,4":                         byYear,
		"year,age,improvement\n2016,20,0.01\n2016,21,-0.03\n2017,20,0.02\n2017,21,0.04": byYear,
		"Projection Scale G2\nAge,Male\n20,0.01":                                        byAge,
	} {
		got, err := testenv.Must(mortfile.Read(strings.NewReader(text), options{})).Improvement()
		assert.Equal(t, want, got, "%s: %v", text, err)
	}
	for text, word := range map[string]string{
		"Scale MP\n,2016,2017\n20,0.9,0.8": "Options.Unit", "Scale MP\n,2016,2018\n20,0.01,0.01": "age 20 in 2017",
	} {
		scale := testenv.Must(mortfile.Read(strings.NewReader(text), options{}))
		assert.ErrorContains(t, testenv.Err(scale.Improvement()), word)
	}
	projected := "Death probabilities projected with Scale MP\nAge,2016,2017\n60,0.2,0.1"
	assert.Equal(t, 0.1, testenv.Must(qOf(60)(projected, options{Pick: "2017"})))
	assert.Equal(t, small, testenv.Must(read(saved.Workbook("Improvement", "Age,Male\n60,0.01", "Base", byQ),
		options{})))
}
