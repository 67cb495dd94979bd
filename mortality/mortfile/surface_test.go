package mortfile_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/internal/testenv/saved"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/mortfile"
)

func readSurface(text string, opts options) (*mortality.Surface, error) {
	return mortfile.ReadSurface(strings.NewReader(text), opts)
}

func ExampleReadSurface() {
	file := "Survivors by year of birth\nAge,1960,1961\n64,,1000\n65,1000,990\n66,980,975\n"
	var report halley.Report
	surface, _ := mortfile.ReadSurface(strings.NewReader(file), mortfile.Options{Report: &report})
	born1960, _ := surface.Cohort(1960)
	fmt.Println(born1960.Span(), born1960.Q(65), report[0].Rules)
	// Output: 65-65 0.02 [named ages measure in the title years in words]
}

// projection has the table small on its diagonal.
const projection = "Age,2020,2021,2022\n60,0.125,0.1,0.1\n61,0.6,0.5,0.4\n62,1,1,1\n"

func TestLayoutsOfASurface(t *testing.T) {
	files := []string{
		"Death probabilities by calendar year\n" + projection,
		saved.Workbook("qx by calendar year", projection),
		"qx\nYear,60,61,62\n2020,0.125,0.6,1\n2021,0.1,0.5,1\n2022,0.1,0.4,1",
		"qx\nAge,Calendar year,,\n" + strings.TrimPrefix(projection, "Age"),
		"year,age,qx\n2020,60,0.125\n2021,61,0.5\n2022,62,1",
		"year,age,cohort,qx\n2020,60,1960,0.125\n2020,61,1959,0.9\n2021,61,1960,0.5\n2022,62,1960,1",
		"year of birth,age,qx\n1960,60,0.125\n1960,61,0.5\n1960,62,1\n1961,60,0.1",
		"Cohort life tables\nYear,Age,qx\n1960,60,0.125\n1960,61,0.5\n1960,62,1\n1961,60,0.1",
		"Generation table\nAge,lx1960,lx1961\n59,0,9\n60,16,8\n61,14,7\n62,7,6\n63,0,5",
		described(xtbml("Generational Mortality", xmlTable(0, "Age Year",
			"59: 1960= 1961=1; 60: 1960=1 1961=0.9; 61: 1960=0.875 1961=0.8; 62: 1960=0.4375; 63: 1960=0")),
			"Generation table"),
	}
	for _, text := range files {
		surface, err := readSurface(text, options{})
		cohort, _ := surface.Cohort(1960)
		assert.Equal(t, small, cohort, "%.200q: %v", text, err)
		e := testenv.Must(mortfile.Read(strings.NewReader(text), options{Pick: "#1"}))
		assert.Equal(t, 0.5, testenv.Must(e.Surface()).Q(61, 2021))
	}
}

func TestYearsInDoubtNeedTheOption(t *testing.T) {
	testenv.Refused(t, testenv.Err(readSurface(projection, options{})), halley.ErrAmbiguous, "Options.Measure")
	for _, title := range []string{"", "Generational projection\n", "Period and cohort rates\n"} {
		opts := options{Measure: mortfile.Probabilities}
		testenv.Refused(t, testenv.Err(readSurface(title+projection, opts)), halley.ErrAmbiguous, "Options.GridLayout")
		opts.GridLayout = mortfile.ByCalendarYear
		assert.Equal(t, 0.5, testenv.Must(readSurface(title+projection, opts)).Q(61, 2021))
		opts.GridLayout = mortfile.ByBirthYear
		assert.Equal(t, 0.5, testenv.Must(readSurface(title+projection, opts)).Q(61, 2021+61))
	}
	testenv.Refused(t, testenv.Err(readSurface(byQ, options{})), halley.ErrFormat, "no table by age and year")
}

func TestASurfaceForEachSex(t *testing.T) {
	for _, text := range []string{
		"year,age,sex,qx\n2020,60,F,0.1\n2021,60,F,0.2\n2020,60,M,0.3\n2021,60,M,0.4",
		"By calendar year\n,2020,,2021,\n,Female,Male,Female,Male\nAge,qx,qx,qx,qx\n60,0.1,0.3,0.2,0.4",
	} {
		testenv.Refused(t, testenv.Err(readSurface(text, options{})), halley.ErrAmbiguous, "Options.Pick")
		assert.Equal(t, 0.4, testenv.Must(readSurface(text, options{Sex: mortfile.Male})).Q(60, 2021))
	}
}

func TestASurfaceInventsNoRate(t *testing.T) {
	const generations = "qx by year of birth\nAge,1960,1961,1963\n60,,0.1,0.1\n61,0.2,0.2,0.2\n62,0.3,0.3,"
	read := testenv.Must(readSurface(generations, options{}))
	for _, surface := range []*mortality.Surface{read, testenv.Reloaded(t, read)} {
		assert.Equal(t, fixture.Span(61, 62), testenv.Must(surface.Cohort(1960)).Span())
		assert.True(t, math.IsNaN(surface.Q(60, 2020)))
		testenv.Refused(t, testenv.Err(surface.Cohort(1962)), halley.ErrOutOfRange, "not on the surface")
		testenv.Refused(t, testenv.Err(surface.Period(2023)), halley.ErrOutOfRange, "age 61 in 2023")
		// The last generation runs out of years, and must not be closed as if it had run out of ages.
		cutShort := mortality.Close(testenv.Must(surface.Cohort(1963)))
		testenv.Refused(t, testenv.Err(mortality.Tabulate(cutShort, fixture.Span(60, 61))), halley.ErrOutOfRange,
			"2024")
	}
}
