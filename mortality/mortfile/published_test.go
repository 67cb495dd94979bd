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

func TestPublishedLifeTables(t *testing.T) {
	for _, c := range []struct {
		file, pick       string
		issue, age, last int
		q                float64
	}{
		{"xtbml/t17.xml", "", 0, 99, 100, 0.64743}, {"soa-csv/t17.csv", "", 0, 70, 100, 0.01779}, {"xtbml/t217.xml", "", 0, 1, 99, 0.00399},
		{"xtbml/t1076.xml", "", 98, 120, 120, 1}, {"xtbml/t1076.xml", "", 0, 119, 120, 0.94922}, {"xtbml/t1152.xml", "", 100, 120, 120, 0.897},
		{"soa-csv/t1152.csv", "", 70, 71, 120, 0.00512}, {"soa-csv/t3302.csv", "", 40, 80, 120, 0.02796}, {"soa-csv/t428.csv", "", 70, 84, 105, 0.10117},
		{"xtbml/t2360.xml", "", 17, 18, 120, 0.000552}, {"xtbml/t2360.xml", "", 17, 19, 120, 0.000587}, {"xtbml/t2585.xml", "", 0, 0, 120, 0.001605},
		{"xtbml/t2704.xml", "", 0, 4, 118, 9.7e-5}, {"xtbml/t3123.xml", "healthy", 0, 50, 120, 0.004064},
		{"xtbml/t2975.xml", "", 0, 3, 79, 1 - math.Pow(1-0.04053, 0.25)}, {"xtbml/t23004.xml", "", 0, 77, 79, 1 - math.Pow(1-0.40764, 0.2)},
		{"national/Italia_2014_Maschi.csv", "", 0, 119, 119, 0.90141299}, {"national/Sterbetafel2022-2024.csv", "female", 0, 1, 100, 0.00022229},
		{"national/PerLifeTables_M_Alt2_TR2020.csv", "2019 male", 0, 0, 119, 0.005932}, {"national/nationallifetables3yruk.xlsx", "1980-1982 females", 0, 100, 100, 0.360578},
		{"tables/IPS55M.csv", "", 0, 0, 117, 0.0031794}, {"tables/RG48M.csv", "", 0, 109, 110, 1 - 1.57/3.59},
		{"hmd/ITA.mltper_1x1.txt", "1872", 0, 1, 110, 0.12923},
	} {
		table, err := entry(t, c.file, c.pick).At(c.issue)
		require.NoError(t, err, c.file)
		assert.InEpsilon(t, c.q, table.Q(c.age), 1e-12, c.file)
		assert.Equal(t, c.last, table.Span().Last, c.file)
	}
	assert.Equal(t, testenv.Must(entry(t, "xtbml/t1152.xml", "").Select()), testenv.Must(entry(t, "soa-csv/t1152.csv", "").Select()))
	assert.InEpsilon(t, math.Exp(-0.293463), testenv.Must(entry(t, "hmd/ITA.Mx_1x1.txt", "1872 male").Table()).Survival(0, 1), 1e-12)
	assert.InEpsilon(t, math.Exp(-4*0.008218), testenv.Must(entry(t, "hmd/CAN.Mx_5x1.txt", "1921 female").Table()).Survival(1, 4), 1e-12)
	for _, file := range []string{"hmd/ITA.Mx_1x1.txt", "hmd/CAN.Mx_5x1.txt", "national/nationallifetables3yruk.xlsx"} {
		for _, e := range testenv.Must(mortfile.List(testenv.Open(t, "data/"+file), options{})) {
			require.NoError(t, testenv.Err(e.Table()), file)
		}
	}
}

func TestPublishedTablesThatAreNotQ(t *testing.T) {
	assert.Equal(t, []float64{0.002}, testenv.Must(entry(t, "xtbml/t2583.xml", "").Improvement()).Rates[100])
	mp := testenv.Must(entry(t, "xtbml/t3608.xml", "").Improvement())
	assert.Equal(t, []float64{20, 1951, -0.0065}, []float64{float64(mp.FirstAge), float64(mp.FirstYear), mp.Rates[0][1]})
	// The file of Halley's own table has 624 at age 14, where he printed 634.
	assert.Equal(t, mortfile.Cell{Row: 2, Value: 855}, entry(t, "xtbml/t2718.xml", "").Cells()[1])
	testenv.Refused(t, testenv.Err(entry(t, "xtbml/t2718.xml", "").Table()), halley.ErrInvalid, "increase at age 15")
	claims, lapses := entry(t, "xtbml/t1158.xml", "months"), entry(t, "xtbml/t1505.xml", "#1")
	assert.Equal(t, []mortfile.Cell{{Row: 4, Column: 20, Value: 0.28322}, {Row: 1, Value: 0.11}}, []mortfile.Cell{claims.Cells()[0], lapses.Cells()[0]})
	testenv.Refused(t, testenv.Err(claims.At(40)), halley.ErrFormat, "Claim Termination")
	testenv.Refused(t, testenv.Err(mortfile.ReadTable(testenv.Open(t, "data/xtbml/t1505.xml"), options{})), halley.ErrAmbiguous, "Termination Voluntary (not mortality)")
}

func TestPublishedPopulations(t *testing.T) {
	cell := func(d *mortality.Data, age, year int) []float64 {
		deaths, exposure := d.Cell(age, year)
		return []float64{deaths, exposure}
	}
	for country, want := range map[string][]float64{"BEL": {4156, 56064.21}, "ISL": {31.78, 703.05}, "ITA": {38997.43, 282278.77}, "JMD": {29649.24, 792206.96}} {
		data := fixture.Country(t, country, "male")
		assert.Equal(t, want, cell(data, 1, data.Years().First), country)
		assert.Equal(t, fixture.Span(0, 110), data.Ages())
	}
	pair := func(first, second string) (*mortality.Data, error) {
		return mortfile.ReadHMD(testenv.Open(t, "data/hmd/"+first), testenv.Open(t, "data/hmd/"+second), mortfile.Female)
	}
	assert.InEpsilonSlice(t, []float64{3527.30, 3527.30 / 0.008218}, cell(testenv.Must(pair("CAN.Deaths_5x1.txt", "CAN.Mx_5x1.txt")), 3, 1921), 1e-15)

	// The file without a title is of a later vintage, with more years.
	untitled := string(testenv.Bytes(t, "data/hmd/ITA.Deaths_1x1.title-removed.txt"))
	exposures := string(testenv.Bytes(t, "data/hmd/ITA.Exposures_1x1.txt"))
	testenv.Refused(t, testenv.Err(readData(untitled, exposures, options{Sex: mortfile.Female})), halley.ErrInvalid, "shape")
	lines := strings.SplitAfter(untitled, "\n")[:strings.Count(exposures, "\n")-2]
	assert.Equal(t, []float64{37541.38, 275745.66}, cell(testenv.Must(readData(strings.Join(lines, ""), exposures, options{Sex: mortfile.Female})), 1, 1872))
}
