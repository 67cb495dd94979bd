package mortfile_test

import (
	"io"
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

const (
	hmdDeaths = "Utopia, Deaths (period 1x1), \tLast modified: 1 Jan 2020\n\n Year  Age  Female  Male  Total\n" +
		" 2000  0  1.00  1.50  2.50\n 2000  1  2.00  3.00  5.00\n 2001  0  1.00  2.00  3.00\n 2001  1  .  4.00  .\n"
	hmdExposures = "Utopia, Exposure to risk (period 1x1)\n\n Year  Age  Female  Male  Total\n" +
		" 2000  0  1  10  11\n 2000  1  1  20  21\n 2001  0  1  40  41\n 2001  1  1  80  81\n"
	long         = "year,age,deaths,exposure\n2000,0,1.5,10\n2000,1,3,20\n2001,0,2,40\n2001,1,4,80\n"
	gridDeaths   = "age,2000,2001\n0,1.5,2\n1,3,4\n"
	gridExposure = "age,2000,2001\n0,10,40\n1,20,80\n"
)

func readData(deaths, exposures string, opts options) (*mortality.Data, error) {
	var second io.Reader
	if exposures != "" {
		second = strings.NewReader(exposures)
	}
	return mortfile.ReadData(strings.NewReader(deaths), second, opts)
}

func assertMales(t *testing.T, deaths, exposures string, opts options) {
	t.Helper()
	data, err := readData(deaths, exposures, opts)
	var got []float64
	for i := range 4 {
		d, e := data.Cell(i%2, 2000+i/2)
		got = append(got, d, e)
	}
	assert.InDeltaSlice(t, []float64{1.5, 10, 3, 20, 2, 40, 4, 80}, got, 1e-13, "%.100q: %v", deaths, err)
}

func TestLayoutsOfDeathsAndExposures(t *testing.T) {
	male := options{Sex: mortfile.Male}
	for _, clean := range []string{long, gridDeaths} {
		for _, text := range saved.Forms(clean) {
			assertMales(t, text, map[string]string{gridDeaths: gridExposure}[clean], male)
		}
	}
	bySex := "Sex,Year,Age,Dx,Ex\nM,2000,0,1.5,10\nM,2000,1,3,20\nM,2001,0,2,40\nM,2001,1,4,80\nF,2000,0,1,1\n" +
		"F,2000,1,1,1\nF,2001,0,1,1\nF,2001,1,1,1\n"
	rates := "year,age,mx\n2000,0,0.15\n2000,1,0.15\n2001,0,0.05\n2001,1,0.05\n"
	for _, files := range [][2]string{
		{hmdDeaths, hmdExposures}, {long, long}, {bySex, ""}, {rates, hmdExposures}, {hmdDeaths, rates},
		{"year,0,1\n2000,1.5,3\n2001,2,4\n", "\"X2000\" \"X2001\"\n\"0\" 10 40\n\"1\" 20 80\n"},
		{"year,age,value\n2000,0,1.5\n2000,1,3\n2001,0,2\n2001,1,4\n", gridExposure},
		{saved.Workbook("Exposures", gridExposure, "Deaths", gridDeaths), ""},
	} {
		assertMales(t, files[0], files[1], male)
	}
	assertMales(t, strings.NewReplacer("Sex", "Country", "M,", "Utopia,").Replace(bySex), "", options{Pick: "utopia"})
	assert.Equal(t, 2.5/11, testenv.Must(readData(bySex, "", options{Sex: mortfile.Total})).Rate(0, 2000))
	testenv.Refused(t, testenv.Err(readData(bySex, "", options{})), halley.ErrAmbiguous, "Options.Sex")

	females := testenv.Must(mortfile.ReadHMD(strings.NewReader(hmdDeaths),
		strings.NewReader(strings.ReplaceAll(hmdExposures, "  1  1  ", "  1  9  ")), mortfile.Female))
	assert.True(t, math.IsNaN(females.Rate(1, 2001)))
	assert.Equal(t, "Utopia", females.Name())
	grouped := testenv.Must(readData("year,age,deaths,exposure\n2000,80-84,1,9\n2000,85+,1,9", "", male))
	assert.Equal(t, []mortality.Span{fixture.Span(80, 84), fixture.Span(85, 110)}, grouped.Groups())
}

func TestFaultsInDataAreNamed(t *testing.T) {
	edit := func(text, from, to string) string { return strings.Replace(text, from, to, 1) }
	for files, word := range map[[2]string]string{
		{hmdExposures, hmdDeaths}:                                              "swapped",
		{gridExposure, gridDeaths}:                                             "swapped",
		{hmdDeaths, hmdDeaths}:                                                 "both hold deaths",
		{hmdDeaths, ""}:                                                        "second file",
		{hmdDeaths, edit(hmdExposures, "Utopia", "Erewhon")}:                   "Erewhon",
		{hmdDeaths, gridExposure + "2,1,1\n"}:                                  "shape",
		{hmdDeaths[:len(hmdDeaths)-4], hmdExposures}:                           "truncated",
		{edit(long, "2001,1,4,80\n", ""), ""}:                                  "missing the age 1 in 2001",
		{edit(long, "2001,1", "2001,0"), ""}:                                   "line 5: repeats the age 0",
		{strings.ReplaceAll(long, ",1,", ",5,"), ""}:                           "missing",
		{edit(long, "2001,1", "2001,2000000000"), ""}:                          "2000000000",
		{edit(long, "2001,1", "2001-2005,1"), ""}:                              "single calendar year",
		{edit(long, ",80", ",-80"), ""}:                                        "line 5, column 4",
		{edit(hmdDeaths, "period", "cohort"), hmdExposures}:                    "by cohort",
		{hmdDeaths, edit(hmdExposures, "Exposure to risk", "Population size")}: "population sizes",
		{"<!DOCTYPE html><title>Login</title>", hmdExposures}:                  "login page",
		{byQ, hmdExposures}:                                                    "holds no deaths",
	} {
		_, err := readData(files[0], files[1], options{Sex: mortfile.Male})
		testenv.Ours(t, err)
		assert.ErrorContains(t, err, word)
	}
}

func TestHeadersOfSeveralLinesInData(t *testing.T) {
	const rows = "2000,0,1,1.5,9,10\n2000,1,1,3,9,20\n2001,0,1,2,9,40\n2001,1,1,4,9,80\n"
	male := options{Sex: mortfile.Male}
	for _, header := range []string{
		"Year,Age,Deaths,,Exposure,\n,,Female,Male,Female,Male\n",
		"Year,Age,Deaths,,Exposure,\nYear,Age,Female,Male,Female,Male\n",
		",,Deaths,,Exposure,\nYear,Age,Female,Male,Female,Male\n",
		"Deaths, year, sex\nYear,AgeGrp,Female deaths,Male deaths,Female exposure,Male exposure\n",
	} {
		assertMales(t, header+rows, "", male)
	}
	male.HeaderLines, male.AgeColumn = fixture.Span(2, 3), "yrs"
	assertMales(t, "Year,Age,Notes\nYear,yrs,Deaths,,Exposure,\nt,a,Female,Male,Female,Male\n"+rows, "", male)
}

func TestRowNumbersAreNotTheAgesOfData(t *testing.T) {
	const rows = "1,2000,0,1.5,10\n2,2000,1,3,20\n3,2001,0,2,40\n4,2001,1,4,80\n"
	for _, header := range []string{"X,year,age,deaths,exposure\n", ",year,att_age,deaths,exposure\n"} {
		assertMales(t, header+rows, "", options{})
	}
	assertMales(t, ",age,2000,2001\n1,0,1.5,2\n2,1,3,4\n", gridExposure, options{})
	unusual := "no,year,yrs,deaths,exposure\n" + rows
	testenv.Refused(t, testenv.Err(readData(unusual, "", options{})), halley.ErrFormat, "Options.AgeColumn")
	assertMales(t, unusual, "", options{AgeColumn: "#3"})
}

func TestYearsBetweenAreMissing(t *testing.T) {
	data := testenv.Must(readData(strings.ReplaceAll(long, "2001", "2005"), "", options{}))
	assert.Equal(t, fixture.Span(2000, 2005), data.Years())
	assert.Equal(t, 4.0/80, data.Rate(1, 2005))
	assert.True(t, math.IsNaN(data.Rate(1, 2003)))
	_, err := readData("age,2000,2002\n0,1,1", "age,2000,2001,2002\n0,9,9,9", options{})
	testenv.Refused(t, err, halley.ErrInvalid, "only one has the year 2001")
}

func BenchmarkReadHMD(b *testing.B) {
	deaths, exposures := string(testenv.Bytes(b, "data/hmd/ITA.Deaths_1x1.txt")), string(testenv.Bytes(b,
		"data/hmd/ITA.Exposures_1x1.txt"))
	for b.Loop() {
		testenv.Must(readData(deaths, exposures, options{Sex: mortfile.Total}))
	}
}
