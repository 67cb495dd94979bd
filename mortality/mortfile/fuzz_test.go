package mortfile_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/saved"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/mortfile"
)

// optionsFrom returns valid options, each from a few bits.
func optionsFrom(bits uint16) options {
	next := func(choices uint16) int {
		choice := bits % choices
		bits /= choices
		return int(choice)
	}
	return options{
		Sex: mortfile.Sex(next(4)), Measure: mortfile.Measure(next(4)), Abridged: next(2) == 1,
		SelectLayout: mortfile.SelectLayout(next(3)), GridLayout: mortfile.GridLayout(next(3)),
		PeriodsPerYear: []int{0, 1, 12}[next(3)], AgeColumn: []string{"", "#1", "#2", "#9", "age"}[next(5)],
		HeaderLines: []mortality.Span{{}, {First: 1, Last: 1}, {First: 1, Last: 2}, {First: 2, Last: 4}}[next(4)],
		Report:      new(halley.Report),
	}
}

func addTables(f *testing.F) {
	for _, c := range ruleCases {
		f.Add(c.text, uint16(0))
	}
	for _, text := range saved.Forms(byQ) {
		f.Add(text, uint16(0))
	}
	for _, text := range []string{
		byL, soaCSV, projection, numbered, "Women,,,Men\nage,qx,,age,mx\n1-4,0.3,,60+,0.125",
		"Year Age Male\n2000 0 0.1",
		"qx\nYear,60,61\n2020,0.1,1\n2021,0.1,1", "[x],l[x],l[x]+1,lx+2,x+2\n60,1000,950,883,62\n61,900,850,812,63",
		xtbml("Projection Scale", xmlTable(0, "Year Age", "2000: 60=0.01")),
		described(insured(xmlTable(0, "Age Year", "60: 1960=1 1961=1; 61: 1960=0.5 1961=0")), "Generation table"),
	} {
		f.Add(text, uint16(0))
		f.Add(text, uint16(4))
	}
}

func FuzzList(f *testing.F) {
	addTables(f)
	f.Fuzz(func(t *testing.T, text string, bits uint16) {
		opts := optionsFrom(bits)
		entries, err := mortfile.List(strings.NewReader(text), opts)
		testenv.Ours(t, err)
		require.Len(t, *opts.Report, len(entries))
		for _, e := range entries {
			testenv.Ours(t, testenv.Err(e.At(60)))
			testenv.Ours(t, testenv.Err(e.Improvement()))
		}
		opts.Pick = "#2"
		testenv.Ours(t, testenv.Err(read(text, opts)))
	})
}

func FuzzReadSurface(f *testing.F) {
	addTables(f)
	f.Fuzz(func(t *testing.T, text string, bits uint16) {
		surface, err := readSurface(text, optionsFrom(bits))
		testenv.Ours(t, err)
		testenv.Ours(t, testenv.Err(surface.Period(surface.Years().First)))
		testenv.Ours(t, testenv.Err(surface.Cohort(surface.Years().Last-surface.Ages().Last)))
	})
}

func FuzzReadData(f *testing.F) {
	for _, text := range saved.Forms(long) {
		f.Add(text, "", uint16(0))
	}
	f.Add(hmdDeaths, hmdExposures, uint16(2))
	f.Add(gridDeaths, "year,0,1+\n2000,10,20\n2001,40,80", uint16(3))
	f.Add(",age,2000,2005\n1,0,1,2\n2,1,3,4", "2000 2005\n0 10 40\n1 20 80", uint16(0))
	f.Add("sex,country,year,age,mx,deaths\nm,a,2000,0-4,1,1\nf,b,2000,0-4,1,1", "", uint16(3))
	f.Add("Year,Age,Deaths,,Exposure,\n,,Female,Male,Female,Male\n2000,0,1,1,9,9", "", uint16(3))
	f.Fuzz(func(t *testing.T, deaths, exposures string, bits uint16) {
		testenv.Ours(t, testenv.Err(readData(deaths, exposures, optionsFrom(bits))))
	})
}
