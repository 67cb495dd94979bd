package mortfile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality/mortfile"
)

func TestLabelsAndUnitsAroundTheHeader(t *testing.T) {
	for _, text := range []string{
		",,Males,,,Females,\nAge,qx,lx,ex,qx,lx,ex\n60,0.125,8,1,0.1,8,1\n61,0.5,7,1,0.1,7,1\n62,1,3,1,1,3,1",
		"Age,qx,qx\n,Females,Males\n60,0.1,0.125\n61,0.1,0.5\n62,1,1",
		"Males and females\nAge,Female qx,Male lx\n60,0.1,16\n61,0.1,14\n62,1,7\n63,,0",
		"Sex,Age,qx\nMale,60,0.125\n,61,0.5\n,62,1\nFemale,60,0.1\n,61,1",
		"Males in 2020\nYear,Age,qx\n2020,60,0.125\n2020,61,0.5\n2020,62,1",
		"Males\nAge,qx,Age,qx\n60,0.125,62,1\n61,0.5,,",
		"Males\nAge,qx\n60-61,0.125\n61-62,0.5\n62-63,1",
		"Males\nAge,qx\n,(%)\n60,12.5\n61,50\n62,100",
		"Males: death probabilities per 1000\nAge,qx\n60,125.0\n61,500\n62,\"1,000\"",
		"Males per 100,000 births\nAge,qx,Standard error of qx\n60,0.125,0\n61,0.5,0\n62,1,0",
		"Males\nAge,qx,,lx\n,value,flag,value\n60,0.125,e,8\n61,0.5,e,7\n62,1,e,3",
		"Males and females\nFemales\nAge,qx\n60,0.1\nSource: an office\nMales\nAge,qx\n60,0.125\n61,0.5\n62,1",
		"Age,qx,\n,Female,Male\n60,0.1,0.125\n61,0.1,0.5\n62,1,1",
		",Hommes,Femmes\nAge,qx,qx\n(1),(2),(3)\n60,0.125,0.1\n61,0.5,0.1\n62,1,1",
		"Males\nInterest rate (%),3\nAge,qx (80% of another)\n60,0.125\n61,0.5\n62 and over (1),1",
		"Rates per 1000\nFemales\nAge,qx\n60,100\nMales\nAge,qx\n60,125\n61,500\n62,1000",
		"Females\n2020\nAge,qx\n60,0.1\nMales\n2020\nAge,qx\n60,0.125\n61,0.5\n62 ans ou plus,1",
		"Males\nAge;qx x 10^5\n60;12.500,0\n61;50.000\n62;100.000",
	} {
		got, err := read(text, options{Sex: mortfile.Male})
		assert.Equal(t, small, got, "%s: %v", text, err)
	}
	// Most are still alive in the open group, so a q of 1 says nothing about a year.
	assert.Equal(t, fixture.Span(83, 84), testenv.Must(read("Age,qx\n83,0.1\n84,0.1\n85+,1", options{})).Span())
}

func TestLabelsOnSeveralRows(t *testing.T) {
	const text = ",2019,,2020,\n,Male,Female,Male,Female\nAge,qx,qx,qx,qx\n60,0.2,0.2,0.125,0.2\n" +
		"61,0.2,0.2,0.5,0.2\n62,1,1,1,1"
	assert.Equal(t, small, testenv.Must(read(text, options{Pick: "2020", Sex: mortfile.Male})))
}

func TestValuesOrTheOptionSettleAUnitInDoubt(t *testing.T) {
	for _, form := range []string{
		"Italy (2020), per 1000\nAge,qx\n%d,%v", "Age,qx\n%d,%v\nNote: rates per 1000",
		"Age,Female qx (per mille),Male qx\n%d,1,%v",
		"Death rates per 1000\nAge,mx,qx\n%d,1,%v", "Life table per 1,000 births\nAge,qx\n%d,%v",
	} {
		q := func(age int, value float64, unit halley.Unit) (float64, error) {
			opts := options{Unit: unit}
			if strings.Contains(form, "Male") {
				opts.Sex = mortfile.Male
			}
			table, err := read(fmt.Sprintf(form, age, value), opts)
			return table.Q(age), err
		}
		testenv.Refused(t, testenv.Err(q(20, 0.5, 0)), halley.ErrAmbiguous, "Options.Unit")
		assert.Equal(t, []float64{0.0005, 0.5, 0.125, 0.5},
			[]float64{testenv.Must(q(20, 0.5, halley.PerMille)), testenv.Must(q(20, 0.5, halley.Fraction)),
				testenv.Must(q(90, 125, 0)), testenv.Must(q(90, 0.5, 0))}, form)
	}
	testenv.Refused(t, testenv.Err(read("Table per 100,000\nAge,qx\n20,0.0005", options{})), halley.ErrAmbiguous,
		"Options.Unit")
	testenv.Refused(t, testenv.Err(read("Age,qx\n60,1", options{Unit: -1})), halley.ErrInvalid, "Options.Unit")
}

func TestRowsWithValuesAreNeverNotes(t *testing.T) {
	for _, label := range []string{"over 61 years old", "62 and the rest"} {
		assert.ErrorContains(t, testenv.Err(read("Age,lx\n60,9000\n61,7000\n"+label+",1500", options{})), "line 4")
	}
	for _, note := range []string{"Office for Statistics, 2021, London", "Radix of 100,000",
		"Life expectancy at birth,81.2"} {
		assert.NoError(t, testenv.Err(read("Age,lx\n60,9000\n61,7000\n"+note, options{})), note)
	}
}

func TestSexesOfAPopulation(t *testing.T) {
	for text, sex := range map[string]mortfile.Sex{
		"Year,Age,Male deaths,Female deaths,Male exposure,Female exposure\n2000,60,5,3,900,1100": mortfile.Total,
		"Year,Age,Male deaths,Male exposure\n2000,60,8,2000":                                     0,
		"Year,Age,Sex,Total deaths,Total exposure\n2000,60,F,8,2000\n2000,60,M,9,900":            mortfile.Female,
		"Isle of Man: total deaths, all causes\nYear,Age,Deaths,Exposure\n2000,60,8,2000":        mortfile.Female,
	} {
		deaths, exposure := testenv.Must(readData(text, "", options{Sex: sex})).Cell(60, 2000)
		assert.Equal(t, []float64{8, 2000}, []float64{deaths, exposure}, text)
	}
}

func TestColumnsThatAreNotOneYearQ(t *testing.T) {
	for _, header := range []string{"1-qx", "qx improvement", "Probability of surviving", "5qx"} {
		assert.Error(t, testenv.Err(read("Age,"+header+"\n60,0.9\n61,0.8\n62,0.7", options{})), header)
	}
	testenv.Refused(t, testenv.Err(read("For males, see Table 3 for females\nAge,qx\n60,1",
		options{Sex: mortfile.Female})), halley.ErrFormat, "matches nothing")
	factors := strings.Replace(xtbml("Group Life", xmlTable(0, "Age", "60=0.6")), "Synthetic", "Adjustment Factors", 1)
	testenv.Ours(t, testenv.Err(read(factors, options{})))
	assert.ErrorContains(t, testenv.Err(read(factors, options{})), "not a life table")
}

func TestPopulationsWithUnitsAndExtraColumns(t *testing.T) {
	const exposures = "Age,2000,2001\n60,2000,2000"
	for _, files := range [][2]string{
		{"Year,Age,Cohort,Expected deaths,Deaths,Exposure (thousands),qx\n2000,60,1940,9,8,2,0.1"},
		{"Experience (exposure in thousands)\nYear,Age,Deaths,Exposure\n2000,60,8,2\n2000,All ages,8,2"},
		{"All figures in thousands\nYear,Age,Deaths,Exposure\n2000,60,0.008,2"},
		{"Deaths, and exposure in thousands\nYear,Age,Deaths,Exposure\n2000,60,8,2"},
		{"Portfolio of 1.2 million lives\nYear,Age,Deaths,Exposure\n2000,60,8,2000"},
		{"Year,Age,Deaths,Population (thousands)\n2000,60,8,2"},
		{"Year,Age,Exposure,Death rate\n,,(thousands),(per 1000)\n2000,60,2,4"},
		{"Age / death rate per 1000,2000,2001\n60,4,4", exposures},
		{"Deaths\nAge,2000,2001\n60,8,8", "Exposures in thousands\nAge,2000,2001\n60,2,2"},
		{"Death rates per 1000\nAge,2000,2001\n60,4,4", exposures}, {"Age,2000,2001,Total\n60,8,8,16", exposures},
	} {
		deaths, exposure := testenv.Must(readData(files[0], files[1], options{})).Cell(60, 2000)
		assert.Equal(t, []float64{8, 2000}, []float64{deaths, exposure}, files[0])
	}
	for files, word := range map[[2]string]string{
		{"Females\nYear,Age,Deaths,Exposure\n2000,60,1,9"}:                 "title says",
		{"Year,Age,Deaths,Initial exposure\n2000,60,1,9"}:                  "central",
		{"Large towns (thousands)\nYear,Age,Deaths,Exposure\n2000,60,1,9"}: "in the header",
		{"Females, all causes\nYear,Age,Deaths,Exposure\n2000,60,1,9"}:     "title says",
		{"Year,Age,Male deaths,Female deaths,Exposure\n2000,60,1,1,9"}:     "no one sex",
		{"Year,Age,Deaths,Exposure,Ex\n2000,60,1,9,9"}:                     "could both be",
	} {
		assert.ErrorContains(t, testenv.Err(readData(files[0], files[1], options{Sex: mortfile.Male})), word)
	}
	testenv.Refused(t, testenv.Err(readData("Deaths, males\nAge,2000,2001\n60,8,8", "Females\n"+exposures,
		options{})), halley.ErrInvalid, "different sexes")
}
