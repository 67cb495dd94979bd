package ratefile_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/saved"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/rates/ratefile"
)

func readHistory(text string, opts options) (ratefile.History, error) {
	return ratefile.ReadHistory(strings.NewReader(text), opts)
}

// assertPoints asserts that a file has the rates 3% and 4% at two maturities.
func assertPoints(t *testing.T, text string, opts options, first, second float64) {
	t.Helper()
	got, err := curve(text, opts)
	if assert.NoError(t, err, "%.200q", text) {
		maturities, spot := got.Points()
		assert.Equal(t, [][]float64{{first, second}, {0.03, 0.04}}, [][]float64{maturities, spot}, "%.200q", text)
	}
}

func assertAmbiguous(t *testing.T, text string, opts options, option string) {
	t.Helper()
	err := testenv.Err(curve(text, opts))
	if assert.ErrorIs(t, err, halley.ErrAmbiguous, "%.200q", text) {
		assert.ErrorContains(t, err, option, "%.200q", text)
	}
}

func TestRowsNumberedFromZero(t *testing.T) {
	const rows = "0,0.03\n1,0.04"
	for _, text := range []string{
		rows, ",EUR\n" + rows, "Unnamed: 0,EUR\n" + rows, "index,EUR\n" + rows, "#,EUR\n1,0.04\n0,0.03",
		saved.Workbook("S", ",EUR\n"+rows), "date,0,1\n2024-06-28,0.03,0.04",
	} {
		assertAmbiguous(t, text, options{}, "Options.FirstMaturity")
		assertPoints(t, text, options{FirstMaturity: 1}, 1, 2)
	}
	assertPoints(t, ",EUR\n0,0.02\n1,0.03\n2,0.04", options{MaturityColumn: "#1"}, 1, 2)
	for _, text := range []string{
		",EUR\n0Y,0.02\n1Y,0.03\n2Y,0.04", "date,0Y,1Y,2Y\n2024-06-28,0.02,0.03,0.04",
		",EUR\n1,0.03\n2,0.04", ",EUR\n0,0\n1,0.03\n2,0.04", ",EUR\n0,\n1,0.03\n2,0.04",
		"year,EUR\n0,0.02\n1,0.03\n2,0.04",
	} {
		assertPoints(t, text, options{}, 1, 2)
	}
	testenv.Refused(t, testenv.Err(curve(plain, options{FirstMaturity: 1})), halley.ErrFormat, "Options.FirstMaturity")
}

func TestRowNumbersBesideMaturities(t *testing.T) {
	for _, text := range []string{
		",mat,rate\n0,2,0.03\n1,5,0.04", ",mat,rate\n1,2,0.03\n2,5,0.04", "no,mat,rate\n7,2,0.03\n9,5,0.04",
		"t,years,rate\n1,2,0.03\n2,5,0.04", "k,mat,rate\n1,2,0.03\n2,5,0.04", "1,2,0.03\n2,5,0.04",
	} {
		assertAmbiguous(t, text, options{}, "Options.MaturityColumn")
		if strings.Contains(text, "rate") {
			assertAmbiguous(t, text, options{Pick: "rate"}, "Options.MaturityColumn")
		}
		assertPoints(t, text, options{MaturityColumn: "#2", Pick: "rate"}, 2, 5)
	}
	assertAmbiguous(t, "EUR,mat\n0.03,2\n0.04,5", options{}, "Options.MaturityColumn")
	assertPoints(t, "EUR,Mat.\n0.03,2\n0.04,5", options{MaturityColumn: "mat"}, 2, 5)
	for _, text := range []string{
		",maturity,rate\n0,2,0.03\n1,5,0.04", "index,maturity,rate\n0,2,0.03\n1,5,0.04",
		"term,unit,rate\n24,M,0.03\n5,Y,0.04",
	} {
		assertPoints(t, text, options{}, 2, 5)
	}
	assertPoints(t, "year,months,rate\n1,12,0.03\n2,24,0.04", options{Pick: "rate"}, 1, 2)
	assertPoints(t, "Jahr,EUR,note\n1,3,a\n2,4,b", options{Unit: halley.Percent}, 1, 2)
	testenv.Refused(t, testenv.Err(curve(plain, options{MaturityColumn: "mat"})), halley.ErrFormat, `is "mat"`)
}

func TestAPercentSignThatMaySpanColumns(t *testing.T) {
	assertAmbiguous(t, "term,EUR,JPY\n,%\n1,3,0.1", options{Pick: "JPY"}, "Options.Unit")
	assertPoints(t, "term,EUR,JPY\n,%\n1,5,3\n2,5,4", options{Pick: "JPY"}, 1, 2)
}

func TestAStatedHeader(t *testing.T) {
	const text = "1,2\nmat,EUR\n2,0.03\n5,0.04"
	assertPoints(t, text, options{HeaderLine: 2}, 2, 5)
	testenv.Refused(t, testenv.Err(curve(text, options{HeaderLine: 9})), halley.ErrFormat, "Options.HeaderLine is 9")
	const dated = "Rates as of,2024\nas at,rate\n2024-06-28,0.03"
	for _, opts := range []options{{DateColumn: "As at"}, {DateColumn: "#1"}, {DateColumn: "#1", HeaderLine: 2}} {
		assert.Equal(t, []float64{0.03}, testenv.Must(readHistory(dated, opts)).Rates)
	}
	for name, opts := range map[string]options{
		"HeaderLine": {HeaderLine: -1}, "LatestYear": {LatestYear: 24}, "Compounding": {Compounding: -1},
		"FirstMaturity": {FirstMaturity: -1},
	} {
		testenv.Refused(t, testenv.Err(curve(plain, opts)), halley.ErrInvalid, "Options."+name)
	}
}

func TestCompounding(t *testing.T) {
	rateOf := func(text string, opts options) float64 {
		got, err := curve(text, opts)
		require.NoError(t, err, text)
		return rates.SpotRate(got, 10)
	}
	continuous := math.Exp(0.05) - 1
	for text, want := range map[string]float64{
		"term,rate,compounding\n1,0.03,annual\n10,0.05,Continuous": continuous,
		"term,basis,rate\n10,continuously compounded,0.05":         continuous,
		"date,1Y,10Y,comp\n2024-06-28,0.03,0.05,continuous":        continuous,
		"term,rate,compounding\n10,0.05,semi-annual":               1.025*1.025 - 1,
		"term,rate,compounding frequency\n10,0.05,2":               1.025*1.025 - 1,
		"term,rate,compounding\n10,0.05,annual":                    0.05,
		"term,zero rate,instrument,frequency\n10,0.05,swap,daily":  0.05,
	} {
		assert.InEpsilon(t, want, rateOf(text, options{}), 1e-13, text)
	}
	for _, text := range []string{
		"term,rate (continuous)\n10,0.05", "term,zero_cont\n10,0.05", "Compounding: continuous\nterm,rate\n10,0.05",
		"term,rate\n,continuous\n10,0.05", "term,rate\n(years),(continuous)\n10,0.05",
		"term,rate,continuous\n10,0.05,TRUE",
		"term,rate\n10,0.05\nRates are continuously compounded", "term,rate,compounding\n10,0.05,simple",
		"term,rate,note\n10,0.05,ACT/365 continuous", "term,rate,type\n10,0.05,forward",
		"term,annual rate,compounding,comp\n10,0.05,continuous,2", saved.Workbook("Continuous", "term,rate\n10,0.05"),
	} {
		assertAmbiguous(t, text, options{}, "Options.Compounding")
		assert.InEpsilon(t, continuous, rateOf(text, options{Compounding: rates.Continuous}), 1e-13, text)
		assert.InEpsilon(t, 0.05, rateOf(text, options{Compounding: rates.Yearly}), 1e-13, text)
	}
	assert.InEpsilon(t, 0.05, rateOf("term,a,b\n,annual,continuous\n10,0.05,0.04", options{Pick: "a"}), 1e-13)
}

func TestMaturitiesAcross(t *testing.T) {
	const byDate = "Date,6M,10Y\n2024-06-27,0.01,0.02\n2024-06-28,0.03,0.04\n"
	forms := saved.Forms(byDate)
	for _, text := range []string{
		"Date,1 Mo,6 Mo,10 Yr\n06/28/2024,N/A,3%,4%", ",0.5,10\n28 Jun 2024,0.03,0.04",
		"months,6,120\n20240628,0.03,0.04",
		"Date,Spot 6M (%),Spot 10-Year (%)\n2024-06-28,3,4", "Rates in %\nid,Date,10Y,6M\n7,2024-06-28,4,3",
		saved.Workbook("S", "Date,0.5,10\n45470,0.01,0.02\n45471,0.03,0.04"),
	} {
		forms[text] = text
	}
	for _, text := range forms {
		assertPoints(t, text, options{Pick: "2024-06-28"}, 0.5, 10)
	}
	for _, pick := range []string{"28/06/2024", "28 June 2024", "#2"} {
		assertPoints(t, byDate, options{Pick: pick}, 0.5, 10)
	}
	const currencies = "date,currency,6M,10Y\n2024-06-28,USD,0.01,0.02\n2024-06-28,CHF,0.03,0.04"
	assertPoints(t, currencies, options{Pick: "CHF 2024-06-28"}, 0.5, 10)
	assertAmbiguous(t, currencies, options{Pick: "2024-06-28"}, "CHF")
	assertAmbiguous(t, byDate, options{}, "2024-06-27")
	assertAmbiguous(t, byDate, options{Pick: "06/07/2024"}, "Options.Pick")
	assertAmbiguous(t, "Date,6M,10Y\n2024-06-28,3,4", options{}, "Options.Unit")
	assert.Equal(t, []string{"2024-06-27", "2024-06-28"}, testenv.Must(ratefile.List(strings.NewReader(byDate),
		options{})))
	for text, cause := range map[string]string{
		byDate + "2024-07-06,0.03,0.04":             "matches no date",
		"term,2024-07-06\n1,0.03":                   "matches no date",
		byDate + "2024-06-07,0.03":                  "truncated",
		"Date,1Y,12M\n2024-06-07,0.03,0.04":         "repeats",
		"Date,1Y,1Y6M,2Y\n2024-06-07,0.03,0.03,0.0": "expected a maturity",
		"Par yields\nDate,1Y,2Y\n2024-06-07,3%,4%":  "zero-coupon",
	} {
		testenv.Refused(t, testenv.Err(curve(text, options{Pick: "2024-06-07"})), halley.ErrFormat, cause)
	}
}

func TestYearsOfTwoDigits(t *testing.T) {
	for cell, want := range map[string]string{
		"17 Nov 24": "2024-11-17", "17-Nov-75": "1975-11-17", "11/17/24": "2024-11-17", "07.11.24": "2024-11-07",
		"Nov-24": "2024-11-01", "17-11-75": "1975-11-17",
	} {
		text := "date,rate\n" + cell + ",0.03"
		testenv.Refused(t, testenv.Err(readHistory(text, options{})), halley.ErrAmbiguous, "Options.LatestYear")
		got := testenv.Must(readHistory(text, options{LatestYear: 2030}))
		assert.Equal(t, want, got.Dates[0].Format(time.DateOnly))
	}
	const either = "date,rate\n24-11-07,0.03" // 24 November 2007, or 7 November 2024
	testenv.Refused(t, testenv.Err(readHistory(either, options{LatestYear: 2030})), halley.ErrAmbiguous,
		"start with the year")
}

func TestParametersUnderOtherNames(t *testing.T) {
	read := func(text string) (ratefile.EIOPA, error) {
		return ratefile.ReadEIOPA(strings.NewReader(text), options{Pick: "Euro"})
	}
	assert.Equal(t, 0.1, testenv.Must(read(strings.Replace(eiopa, "alpha", "alpha_fit", 1))).Alpha)
	renamed := strings.Replace(eiopa, "CRA", "Credit", 1)
	testenv.Refused(t, testenv.Err(read(renamed)), halley.ErrFormat, "Credit")
	assert.InEpsilon(t, 0.02, rates.SpotRate(testenv.Must(curve(renamed, options{Pick: "Euro"})), 2), 1e-13)
}

func TestFormulasWithoutAValue(t *testing.T) {
	withFormulas := func(cells ...string) string {
		book := testenv.Must(excelize.OpenReader(strings.NewReader(saved.Workbook("S",
			"term,rate,df\n2,0.03\n5,0.04"))))
		for _, cell := range cells {
			require.NoError(t, book.SetCellValue("S", cell, nil))
			require.NoError(t, book.SetCellFormula("S", cell, "1+1"))
		}
		return testenv.Must(book.WriteToBuffer()).String()
	}
	for _, cells := range [][]string{{"B3"}, {"A3"}, {"A3", "B3"}, {"B2", "B3"}, {"A2", "A3", "B2", "B3"}} {
		testenv.Refused(t, testenv.Err(curve(withFormulas(cells...), options{})), halley.ErrFormat, "spreadsheet")
	}
	unread := withFormulas("C2", "C3")
	assertPoints(t, unread, options{}, 2, 5)
	testenv.Refused(t, testenv.Err(curve(unread, options{Pick: "df"})), halley.ErrFormat, "spreadsheet")
}

func TestReport(t *testing.T) {
	var report halley.Report
	opts := options{Report: &report}
	book := saved.Workbook("S", "Curve\nterm,rate,source\nmonths,%\n0,1,a\n6,2,b\nNo warranty")
	testenv.Must(curve(book, opts))
	assert.Equal(t, halley.Report{{
		Sheet: "S", Header: []int{2, 3}, Rows: 1,
		Columns: []halley.Column{
			{Position: 1, Header: "term", As: "maturities", Unit: "months"},
			{Position: 2, Header: "rate", As: "spot rates", Unit: "percent, compounded annually"},
		},
		Unread: []halley.Column{{Position: 3, Header: "source"}},
		LeftOut: []halley.LeftOut{{Reason: "note", Rows: 1, FirstLine: 6}, {Reason: "maturity 0", Rows: 1,
			FirstLine: 4}},
		Rules: []string{"maturity header", "stated period", "stated unit"},
	}}, report)

	report = nil
	require.Error(t, testenv.Err(curve(plain+"3,x", opts)))
	testenv.Must(ratefile.List(strings.NewReader(plain), opts))
	testenv.Must(readHistory(history+"2020-03-01,.", opts))
	testenv.Must(ratefile.ReadSmithWilson(strings.NewReader(calibration), opts))
	testenv.Must(ratefile.ReadEIOPA(strings.NewReader(eiopa), options{Report: &report, Pick: "Euro"}))
	testenv.Must(curve("date,1Y,2Y\n2024-06-27,1%,2%\n2024-06-28,3%,4%", options{Report: &report, Pick: "#1"}))
	var rows [][2]int // taken and left out
	for _, reading := range report {
		leftOut := 0
		for _, some := range reading.LeftOut {
			leftOut += some.Rows
		}
		rows = append(rows, [2]int{reading.Rows, leftOut})
	}
	assert.Equal(t, [][2]int{{2, 0}, {2, 1}, {5, 0}, {10, 1}, {1, 1}}, rows)
}

func TestPublishedLayouts(t *testing.T) {
	early := testenv.Open(t, "data/eiopa/EIOPA_RFR_20150630_Term_Structures.xlsx")
	euro := testenv.Must(ratefile.ReadEIOPA(early, options{Pick: "Euro"}))
	assert.InEpsilonSlice(t, []float64{-0.00022, 0.130976}, []float64{rates.SpotRate(euro.Curve, 1), euro.Alpha}, 1e-12)

	indexed := string(testenv.Bytes(t, "data/rates/risk_free_202312.xlsx"))
	assertAmbiguous(t, indexed, options{Pick: "BASE EUR"}, "Options.FirstMaturity")
	base := testenv.Must(curve(indexed, options{Pick: "BASE EUR", FirstMaturity: 1}))
	assert.InEpsilon(t, 0.03357, rates.SpotRate(base, 1), 1e-12)
}
