package mortfile_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/mortfile"
)

func entry(t *testing.T, file, pick string) mortfile.Entry {
	t.Helper()
	e, err := mortfile.Read(testenv.Open(t, "data/"+file), options{Pick: pick})
	require.NoError(t, err, file)
	return e
}

// Each q is a value of its file, or follows from such values by the formula shown.
func TestPublishedLifeTables(t *testing.T) {
	for _, c := range []struct {
		file, pick       string
		issue, age, last int
		q                float64
	}{
		{"xtbml/t17.xml", "", 0, 99, 100, 0.64743}, {"soa-csv/t17.csv", "", 0, 70, 100, 0.01779},
		{"xtbml/t217.xml", "", 0, 1, 99, 0.00399},
		{"xtbml/t1076.xml", "", 98, 120, 120, 1}, {"xtbml/t1076.xml", "", 0, 119, 120, 0.94922},
		{"xtbml/t1152.xml", "", 100, 120, 120, 0.897},
		{"soa-csv/t1152.csv", "", 70, 71, 120, 0.00512}, {"soa-csv/t3302.csv", "", 40, 80, 120, 0.02796},
		{"soa-csv/t428.csv", "", 70, 84, 105, 0.10117},
		{"xtbml/t2360.xml", "", 17, 18, 120, 0.000548}, {"xtbml/t2360.xml", "", 17, 19, 120, 0.000587},
		{"xtbml/t2585.xml", "", 0, 0, 120, 0.001605},
		{"xtbml/t2704.xml", "", 0, 4, 118, 9.7e-5}, {"xtbml/t3123.xml", "healthy", 0, 50, 120, 0.004064},
		{"xtbml/t2975.xml", "", 0, 3, 79, 1 - math.Pow(1-0.04053, 0.25)},
		{"xtbml/t23004.xml", "", 0, 77, 79, 1 - math.Pow(1-0.40764, 0.2)},
		{"national/Italia_2014_Maschi.csv", "", 0, 119, 119, 0.90141299},
		{"national/Sterbetafel2022-2024.csv", "female", 0, 1, 100, 0.00022229},
		{"national/PerLifeTables_M_Alt2_TR2020.csv", "2019 male", 0, 0, 119, 0.005932},
		{"national/nationallifetables3yruk.xlsx", "1980-1982 females", 0, 100, 100, 0.360578},
		{"tables/IPS55M.csv", "", 0, 0, 117, 0.0031794}, {"tables/RG48M.csv", "", 0, 109, 110, 1 - 1.57/3.59},
		{"hmd/ITA.mltper_1x1.txt", "1872", 0, 1, 110, 0.12923},
	} {
		table, err := entry(t, c.file, c.pick).At(c.issue)
		require.NoError(t, err, c.file)
		assert.InEpsilon(t, c.q, table.Q(c.age), 1e-12, c.file)
		assert.Equal(t, c.last, table.Span().Last, c.file)
	}
	assert.Equal(t, testenv.Must(entry(t, "xtbml/t1152.xml", "").Select()),
		testenv.Must(entry(t, "soa-csv/t1152.csv", "").Select()))
	assert.InEpsilon(t, math.Exp(-0.293463),
		testenv.Must(entry(t, "hmd/ITA.Mx_1x1.txt", "1872 male").Table()).Survival(0, 1), 1e-12)
	assert.InEpsilon(t, math.Exp(-4*0.008218),
		testenv.Must(entry(t, "hmd/CAN.Mx_5x1.txt", "1921 female").Table()).Survival(1, 4), 1e-12)
	for _, file := range []string{"hmd/ITA.Mx_1x1.txt", "hmd/CAN.Mx_5x1.txt", "national/nationallifetables3yruk.xlsx"} {
		for _, e := range testenv.Must(mortfile.List(testenv.Open(t, "data/"+file), options{})) {
			require.NoError(t, testenv.Err(e.Table()), file)
		}
	}
}

func TestPublishedTablesThatAreNotQ(t *testing.T) {
	assert.Equal(t, []float64{0.002}, testenv.Must(entry(t, "xtbml/t2583.xml", "").Improvement()).Rates[100])
	mp := testenv.Must(entry(t, "xtbml/t3608.xml", "").Improvement())
	assert.Equal(t, []float64{20, 1951, -0.0065},
		[]float64{float64(mp.FirstAge), float64(mp.FirstYear), mp.Rates[0][1]})
	// The file of Halley's own table has 624 at age 14, where he printed 634.
	assert.Equal(t, mortfile.Cell{Row: 2, Value: 855}, entry(t, "xtbml/t2718.xml", "").Cells()[1])
	testenv.Refused(t, testenv.Err(entry(t, "xtbml/t2718.xml", "").Table()), halley.ErrInvalid, "increase at age 15")
	claims, lapses := entry(t, "xtbml/t1158.xml", "months"), entry(t, "xtbml/t1505.xml", "#1")
	assert.Equal(t, []mortfile.Cell{{Row: 4, Column: 20, Value: 0.28322}, {Row: 1, Value: 0.11}},
		[]mortfile.Cell{claims.Cells()[0], lapses.Cells()[0]})
	testenv.Refused(t, testenv.Err(claims.At(40)), halley.ErrFormat, "Claim Termination")
	testenv.Refused(t, testenv.Err(mortfile.ReadTable(testenv.Open(t, "data/xtbml/t1505.xml"), options{})),
		halley.ErrAmbiguous, "Termination Voluntary (not mortality)")
}

func TestPublishedPopulations(t *testing.T) {
	cell := func(d *mortality.Data, age, year int) []float64 {
		deaths, exposure := d.Cell(age, year)
		return []float64{deaths, exposure}
	}
	for country, want := range map[string][]float64{"BEL": {4156, 56064.21}, "ISL": {31.78, 703.05},
		"ITA": {38997.43, 282278.77}, "JMD": {29649.24, 792206.96}} {
		data := fixture.Country(t, country, "male")
		assert.Equal(t, want, cell(data, 1, data.Years().First), country)
		assert.Equal(t, fixture.Span(0, 110), data.Ages())
	}
	pair := func(first, second string) (*mortality.Data, error) {
		return mortfile.ReadHMD(testenv.Open(t, "data/hmd/"+first), testenv.Open(t, "data/hmd/"+second),
			mortfile.Female)
	}
	assert.InEpsilonSlice(t, []float64{3527.30, 3527.30 / 0.008218},
		cell(testenv.Must(pair("CAN.Deaths_5x1.txt", "CAN.Mx_5x1.txt")), 3, 1921), 1e-15)

	// The file without a title is of a later vintage, with more years.
	untitled := string(testenv.Bytes(t, "data/hmd/ITA.Deaths_1x1.title-removed.txt"))
	exposures := string(testenv.Bytes(t, "data/hmd/ITA.Exposures_1x1.txt"))
	testenv.Refused(t, testenv.Err(readData(untitled, exposures, options{Sex: mortfile.Female})), halley.ErrInvalid,
		"shape")
	lines := strings.SplitAfter(untitled, "\n")[:strings.Count(exposures, "\n")-2]
	assert.Equal(t, []float64{37541.38, 275745.66},
		cell(testenv.Must(readData(strings.Join(lines, ""), exposures, options{Sex: mortfile.Female})), 1, 1872))
}

func TestPublishedSelectLayouts(t *testing.T) {
	// The figures are those of the Formulae and Tables of the UK profession.
	am92 := testenv.Must(entry(t, "xtbml/t2360.xml", "").At(40))
	assert.Equal(t, 0.000962, am92.Q(41))
	assert.InEpsilon(t, 8821.2612/9854.3036, am92.Survival(40, 25), 1e-7)
	// The file lacks q[90]+1.
	assert.Equal(t, fixture.Span(17, 89), testenv.Must(entry(t, "xtbml/t2360.xml", "").Select()).IssueAges())

	// These are cells of the files: a diagonal of the first, and a row of the second.
	for file, want := range map[string][]float64{
		"xtbml/t2362.xml": {0.000691, 0.000929, 0.001008},
		"xtbml/t2319.xml": {0.000626, 0.000873, 0.000944},
	} {
		table := testenv.Must(entry(t, file, "").At(40))
		assert.Equal(t, want, []float64{table.Q(40), table.Q(41), table.Q(42)}, file)
	}
	assert.Equal(t, 0.00065, testenv.Must(entry(t, "xtbml/t1041.xml", "").At(18)).Q(19))
	assert.Equal(t, 0.00177, testenv.Must(entry(t, "xtbml/t1041.xml", "ultimate").Table()).Q(43))

	lifelib := testenv.Open(t, "data/basicterm/mortality.csv")
	e := testenv.Must(mortfile.Read(lifelib, options{SelectLayout: mortfile.ByAttainedAge}))
	assert.Equal(t, testenv.Column(t, "data/basicterm/mortality.csv", 2)[1], testenv.Must(e.At(18)).Q(19))
}

func TestPublishedGenerationTable(t *testing.T) {
	surface := testenv.Must(mortfile.ReadSurface(testenv.Open(t, "data/xtbml/t1578.xml"), options{}))
	assert.InDelta(t, 0.0043822, surface.Q(65, 1960+65), 5e-8)
	years := testenv.Must(mortfile.List(testenv.Open(t, "data/xtbml/t1578.xml"), options{}))
	require.Len(t, years, 106)
	for _, e := range years {
		born := e.Cells()[0].Column
		cohort := testenv.Must(surface.Cohort(born))
		assert.Equal(t, testenv.Must(e.Table()).Span(), cohort.Span(), born)
		for _, cell := range e.Cells() { // which are survivors out of 1
			first := cohort.Span().First
			assert.InDelta(t, cell.Value, cohort.Survival(float64(first), float64(cell.Row-first)), 1e-12)
		}
	}
	testenv.Refused(t, testenv.Err(surface.Cohort(2006)), halley.ErrOutOfRange)
}

func TestPublishedHeadersAndPeriods(t *testing.T) {
	annuitants := testenv.Open(t, "data/tables/USA_Annuities_Annuity2000.csv")
	entries := testenv.Must(mortfile.List(annuitants, options{Measure: mortfile.Probabilities}))
	require.Len(t, entries, 4)
	assert.Equal(t, "Female*, Annuity 2000 Basic Table", entries[1].Name)
	assert.Equal(t, 0.007017, testenv.Must(entries[1].Table()).Q(65))

	dav := entry(t, "tables/Germany_Annuities_DAV2004R.csv", "Aggregattafel 1. Ordnung male")
	assert.Equal(t, 0.008886, testenv.Must(dav.Table()).Q(65))

	mp := testenv.Must(entry(t, "tables/USA_PensionPlans_MP2014_Male.csv", "").Improvement())
	assert.Equal(t, 0.0023, mp.Rates[65-mp.FirstAge][2017-mp.FirstYear])

	group := testenv.Must(entry(t, "xtbml/t1473.xml", "thousand lives").Table())
	assert.InEpsilon(t, 1-math.Pow(1-6.3e-5, 12), group.Q(37), 1e-11)
	assert.Equal(t, mortfile.Other, entry(t, "xtbml/t1473.xml", "waiver").Kind)
}
