package mortfile_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/saved"
	"github.com/halley/halley/mortality/mortfile"
)

func TestReportOfATable(t *testing.T) {
	const text = "A title\n,Year,Age,Male,Female\n,,,qx (%),qx (%)\n" +
		"0,2020,60,2,1\n1,2021,60,2,1\n2,2021,61,3,2\nSource: an office"
	var report halley.Report
	testenv.Must(read(saved.Workbook("S", text), options{Pick: "2021 female", Report: &report}))
	assert.Equal(t, halley.Report{{
		Sheet: "S", Header: []int{2, 3}, Rows: 2,
		Columns: []halley.Column{
			{Position: 2, Header: "Year", As: "key"},
			{Position: 3, Header: "Age", As: "ages"},
			{Position: 5, Header: "Female qx (%)", As: "death probabilities", Unit: "percent"},
		},
		Unread: []halley.Column{{Position: 1}, {Position: 4, Header: "Male qx (%)"}},
		LeftOut: []halley.LeftOut{{Reason: "note", Rows: 1, FirstLine: 7},
			{Reason: "other tables", Rows: 1, FirstLine: 4}},
		Rules: []string{"named ages"},
	}}, report)

	testenv.Must(mortfile.List(strings.NewReader(text), options{Report: &report, AgeColumn: "Age"}))
	assert.Len(t, report, 1+4, "a list adds each of its tables")
	assert.Equal(t, []halley.Column{{Position: 1}}, report[4].Unread)
	assert.Empty(t, report[4].Rules, "an option settled the ages")
}

func TestReportOfASurface(t *testing.T) {
	var report halley.Report
	testenv.Must(readSurface("year,age,qx,ex\n2020,60,0.1,9\n2021,60,0.1,9\n2021,61,0.1,8", options{Report: &report}))
	assert.Equal(t, `3 rows under the header on line 1: "year" as key, "age" as ages, `+
		`"qx" as death probabilities (by calendar year); not read: "ex"`, report.String())
}

func TestReportOfData(t *testing.T) {
	var report halley.Report
	testenv.Must(readData(hmdDeaths, "Exposures in thousands\n"+gridExposure,
		options{Sex: mortfile.Male, Report: &report}))
	assert.Equal(t, `4 rows under the header on line 3: "Year" as years, "Age" as ages, "Male" as deaths; `+
		`not read: "Female", "Total"`+"\n"+
		`2 rows under the header on line 2: "age" as ages, "2000" as exposures (thousands), "2001" as exposures `+
		`(thousands)`,
		report.String())

	report = nil
	const text = "country,sex,year,age,deaths,exposure\nA,M,2000,60,1,9\nB,F,2000,60,1,9\nB,M,2000,60,1,9\n" +
		"B,M,2000,Total,1,9"
	testenv.Must(readData(text, "", options{Pick: "B", Sex: mortfile.Male, Report: &report}))
	assert.Equal(t, `1 row under the header on line 1: "year" as years, "age" as ages, "sex", "country" as key, `+
		`"deaths", `+
		`"exposure" as exposures; left out: 1 row (other sex, from line 3), 1 row (total, from line 5), `+
		`1 row (other populations, from line 2)`, report.String())
}
