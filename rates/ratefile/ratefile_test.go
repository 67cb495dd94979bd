package ratefile_test

import (
	"fmt"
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

type options = ratefile.Options

const (
	plain   = "maturity,rate\n0.5,-0.005\n2,0.035\n"
	history = "date,yield_pct\n2020-01-01,1.5\n2020-02-01,0.25\n"
	eiopa   = ",Main menu,Euro,Utopia\n,,code,code\n,Coupon_freq,1,0\n,LLP,2,2\n,Convergence,58,58\n" +
		",UFR,3.45,5.5\n,alpha,0.1,0.2\n,CRA,10,10\n,VA,,\n,1,0.01,0.4\n,2,0.02,0.3\n,3,0.025,0.28"
)

func ExampleReadCurve() {
	curve, _ := ratefile.ReadCurve(strings.NewReader("Tenor;Zero rate\n6M;2,1%\n10Y;3,4%\n"), ratefile.Options{})
	fmt.Printf("%.4f\n", curve.Discount(10))
	// Output: 0.7158
}

func curve(text string, opts options) (*rates.Spot, error) {
	return ratefile.ReadCurve(strings.NewReader(text), opts)
}

func TestCurvesAsPeopleSaveThem(t *testing.T) {
	want, forms := testenv.Must(rates.NewSpot([]float64{0.5, 2}, []float64{-0.005, 0.035}, rates.SpotOptions{})),
		saved.Forms(plain)
	for _, text := range []string{"0,0\n0.5,-0.005\n2,0.035", "Term (months),Spot (%)\n6,-0.5\n24,3.5",
		"tenor,bp\n6M,-50\n2 years,350", "rate,years\n-0.5%,0.5\n3.5 %,2",
		"UFR (%): 3.3\nCRA in basis points,10\nMaturity,Up 100 bp\n0.5,-0.005\n2,0.035",
		"Zero rates in %, maturities in months\nMaturity,Rate\n6,-0.5\n24,3.5",
		"Euro area curve, 31 December 2024 (%)\nBy maturity\nDay count: ACT/365\n" +
			"Maturity,Rate\n0.5,-0.5\n2,3.5\nLast liquid point,20",
		"Maturity,Scenario 1 %\n0.5,-0.5\n2,3.5",
		"Publiée par un institut\nMaturité;Taux (%)\n6 mois;-0,5\n2 ans;3,5",
		"Laufzeit;Zins\nin Monaten;in %\n6;-0,5\n24;3,5",
	} {
		forms[text] = text
	}
	for form, text := range forms {
		got, err := curve(text, options{})
		assert.Equal(t, want, got, "%s: %v", form, err)
	}
	percent := "t,r\n0.5,-0.5\n2,3.5"
	testenv.Refused(t, testenv.Err(curve(percent, options{})), halley.ErrAmbiguous, "line 2", "Options.Unit")
	assert.Equal(t, want, testenv.Must(curve(percent, options{Unit: halley.Percent})))
	assert.InEpsilon(t, 0.9, testenv.Must(curve("t,discount factor\n3,0.9", options{})).Discount(3), 1e-15)
	testenv.Refused(t, testenv.Err(curve(saved.Workbook("S", "t,rate %\n1,0.03"), options{})), halley.ErrAmbiguous,
		"only shown")
	for text, word := range map[string]string{
		plain + "2,0.04": "line 4: repeats", plain + "3": "truncated", plain + "1O,0.04": "line 4, column 1", plain +
			"3,": "line 4, column 2", "t,forward\n1,0.01": "zero-coupon", "hello": "no curve",
	} {
		testenv.Refused(t, testenv.Err(curve(text, options{})), halley.ErrFormat, word)
	}
}

func TestWorkbookInEIOPAsLayout(t *testing.T) {
	book := saved.Workbook("RFR_spot_no_VA", eiopa, "RFR_spot_with_VA", strings.Replace(eiopa, "VA,,", "VA,19,5", 1))
	assert.Equal(t, []string{"Euro", "Utopia"}, testenv.Must(ratefile.List(strings.NewReader(book), options{})))
	testenv.Refused(t, testenv.Err(curve(book, options{})), halley.ErrAmbiguous, "Utopia")
	got := testenv.Must(ratefile.ReadEIOPA(strings.NewReader(book), options{Pick: "utopia",
		VolatilityAdjustment: true}))
	assert.InEpsilon(t, 1/1.69, testenv.Must(got.SmithWilson()).Discount(2), 1e-12)
	got.Curve = nil
	assert.Equal(t, ratefile.EIOPA{Country: "Utopia", UFR: 0.055, Alpha: 0.2, LastLiquidPoint: 2,
		ConvergencePeriod: 58, CreditAdjustment: 0.001, VolatilityAdjustment: 0.0005}, got)
	testenv.Refused(t, testenv.Err(curve(plain, options{VolatilityAdjustment: true})), halley.ErrFormat,
		"RFR_spot_with_VA")
	testenv.Refused(t, testenv.Err(ratefile.ReadEIOPA(strings.NewReader(plain), options{})), halley.ErrFormat,
		"ReadCurve")

	weights := "Country,Euro_Maturities,Euro_Values\nLLP,1,1\nConvergence,59,59\nUFR,3,3\nalpha,0.1,0.1\n1,1,0.5\n2,,"
	assert.Equal(t, rates.SmithWilsonParameters{UFR: 0.03, Alpha: 0.1, Maturities: []float64{1},
		Weights: []float64{0.5}},
		testenv.Must(ratefile.ReadSmithWilson(strings.NewReader(weights), options{})).Parameters())
	testenv.Refused(t, testenv.Err(curve(weights, options{})), halley.ErrFormat, "ReadSmithWilson")
}

func TestHistories(t *testing.T) {
	read := func(text string, opts options) (ratefile.History, error) {
		return ratefile.ReadHistory(strings.NewReader(text), opts)
	}
	dates, forms := []time.Time{time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC), time.Date(2020, 2, 1, 0, 0, 0, 0,
		time.UTC)}, saved.Forms(history)
	for _, text := range []string{
		"observation_date,DGS10\n1/1/2020,1.5\n1/31/2020,.\n2/1/2020,0.25",
		"Datum;Zins\n01.01.2020;1,5%\n01.02.2020;0,25%",
		"month,rate\n2020-01,0.015\n2020-02,0.0025", saved.Workbook("S", "Date,rate\n43831,0.015\n43862,0.0025"),
	} {
		forms[text] = text
	}
	for form, text := range forms {
		got, err := read(text, options{})
		assert.Equal(t, dates, got.Dates, "%.60q: %v", form, err)
		assert.Equal(t, []float64{0.015, 0.0025}, got.Rates)
	}
	either := "date,rate\n01/01/2020,0.01\n01/02/2020,0.01"
	testenv.Refused(t, testenv.Err(read(either, options{})), halley.ErrAmbiguous, "line 3", "Options.DateOrder")
	assert.InEpsilon(t, 31/365.25, testenv.Must(read(either, options{DateOrder: ratefile.DayFirst})).Step(), 1e-15)
	assert.True(t, math.IsNaN(ratefile.History{}.Step()))
	for text, word := range map[string]string{history + "2020-01-01,1": "repeats", history +
		"2020-13-01,1": "expected a date", plain: "no history"} {
		testenv.Refused(t, testenv.Err(read(text, options{})), halley.ErrFormat, word)
	}
}

func TestPublishedFiles(t *testing.T) {
	for file, want := range map[string][]float64{"20221231": {0.0345, 0.120275, 0.03295, 0.03485, 0.0019},
		"20260630": {0.033, 0.073103, 0.02607, 0.02747, 0.0014}} {
		name := "data/eiopa/EIOPA_RFR_" + file + "_Term_Structures.xlsx"
		basic := testenv.Must(ratefile.ReadEIOPA(testenv.Open(t, name), options{Pick: "Euro"}))
		adjusted := testenv.Must(ratefile.ReadEIOPA(testenv.Open(t, name), options{Pick: "belgium",
			VolatilityAdjustment: true}))
		assert.InEpsilonSlice(t, want, []float64{basic.UFR, basic.Alpha, rates.SpotRate(basic.Curve, 2),
			rates.SpotRate(adjusted.Curve, 2), adjusted.VolatilityAdjustment}, 1e-12)
		assert.InDelta(t, rates.SpotRate(basic.Curve, 100), rates.SpotRate(testenv.Must(basic.SmithWilson()), 100),
			3e-5)
	}
	for _, country := range testenv.Must(ratefile.List(testenv.Open(t, "data/eiopa/Curves_no_VA.csv"), options{})) {
		printed := testenv.Must(ratefile.ReadCurve(testenv.Open(t, "data/eiopa/Curves_no_VA.csv"),
			options{Pick: country}))
		rebuilt := testenv.Must(ratefile.ReadSmithWilson(testenv.Open(t, "data/eiopa/Param_no_VA.csv"),
			options{Pick: country}))
		for _, year := range []float64{1, 25, 150} {
			require.InDelta(t, rates.SpotRate(printed, year), rates.SpotRate(rebuilt, year), 6e-6, country)
		}
	}
	monthly, daily := testenv.Must(ratefile.ReadHistory(testenv.Open(t, "data/rates/TB3MS.csv"), options{})),
		testenv.Must(ratefile.ReadHistory(testenv.Open(t, "data/rates/DTB3.csv"), options{}))
	assert.Equal(t, []float64{0.0072, 0.0133, 0.0404}, []float64{monthly.Rates[0], daily.Rates[0],
		daily.Rates[len(daily.Rates)-1]})
	assert.InEpsilonSlice(t, []float64{12, 250}, []float64{1 / monthly.Step(), 1 / daily.Step()}, 2e-3)
}

// The published rates have five decimals, which leaves about two digits of alpha.
func TestSwedenConvergesAtTwentyYears(t *testing.T) {
	for _, date := range []string{"20221231", "20260630"} {
		file := testenv.Open(t, "data/eiopa/EIOPA_RFR_"+date+"_Term_Structures.xlsx")
		sweden := testenv.Must(ratefile.ReadEIOPA(file, options{Pick: "Sweden"}))
		assert.Equal(t, []float64{10, 10}, []float64{sweden.LastLiquidPoint, sweden.ConvergencePeriod})
		maturities, spot := sweden.Curve.Points()
		alpha := func(point float64) float64 {
			opts := rates.SmithWilsonOptions{UFR: sweden.UFR, ConvergencePoint: point}
			return testenv.Must(rates.FitSmithWilson(maturities[:10], spot[:10], opts)).Parameters().Alpha
		}
		assert.InEpsilon(t, sweden.Alpha, alpha(20), 0.01)
		assert.Less(t, alpha(0), sweden.Alpha/4, "the default point is not Sweden's")
	}
}

func TestUnitsOutsideTheHeaderCell(t *testing.T) {
	for _, text := range []string{
		"Zero rates in percent\nMaturity,Rate\n0.5,0.1", "Laufzeit (Monate);Zins (%)\n6;0,1",
		"TermMonths,Rate\n6,0.001", "Maturity,Rate\n(months),(%)\n6,0.1",
		"Spot rates from swaps, UFR 3.45%\nTerm (m),Rate (bp)\n6,10",
	} {
		maturities, spot := testenv.Must(curve(text, options{})).Points()
		assert.Equal(t, [][]float64{{0.5}, {0.001}}, [][]float64{maturities, spot}, text)
	}
	for text, word := range map[string]string{
		"Term,ForwardRate\n1,0.03": "zero-coupon", "Par swap rates\nTerm,Rate\n1,0.03": "title",
		"Continuously compounded zero rates\nTerm,Rate\n1,0.03": "title",
		"Term,Rate\n1,-0.15": "Options.Unit", "Term,Rate (bp)\n1,\"1,050\"": "Options.Decimal",
	} {
		assert.ErrorContains(t, testenv.Err(curve(text, options{})), word)
	}
	read := func(text string) (ratefile.History, error) {
		return ratefile.ReadHistory(strings.NewReader(text), options{})
	}
	got := testenv.Must(read("Unit:,Percent\nTime Period,SERIES\n2020-Q2,0.09"))
	assert.Equal(t, ratefile.History{Name: "SERIES", Dates: []time.Time{time.Date(2020, 4, 1, 0, 0, 0, 0, time.UTC)},
		Rates: []float64{0.0009}}, got)
	testenv.Refused(t, testenv.Err(read("date,SERIES\n2020-04-01,0.09")), halley.ErrAmbiguous, "Options.Unit")
	testenv.Refused(t, testenv.Err(read("date,rate\n03 Aug 23,0.09")), halley.ErrAmbiguous, "four digits")
}

func TestWorkbookCellsKeepTheirTypeAndFormat(t *testing.T) {
	book := excelize.NewFile()
	require.NoError(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)}))
	require.NoError(t, book.SetSheetRow("Sheet1", "A1", &[]string{"date", "shown (%)", "stored (%)", "typed (bp)"}))
	require.NoError(t, book.SetSheetRow("Sheet1", "A2", &[]float64{43_860, 0.125, 2.125}))
	require.NoError(t, book.SetCellStr("Sheet1", "D2", "1.250"))
	require.NoError(t, book.SetCellStyle("Sheet1", "B2", "B2",
		testenv.Must(book.NewStyle(&excelize.Style{NumFmt: 10}))))
	for pick, want := range map[string]float64{"shown": 0.125, "stored": 0.02125, "typed": 0.125} {
		got := testenv.Must(ratefile.ReadHistory(testenv.Must(book.WriteToBuffer()), options{Pick: pick,
			Decimal: halley.DecimalComma}))
		assert.Equal(t, []float64{want}, got.Rates, pick)
		assert.Equal(t, "2024-01-31", got.Dates[0].Format(time.DateOnly))
	}
}

func TestDiscountFactorsTakeNoUnitOfRates(t *testing.T) {
	const text = "Zero rates in %\nMaturity,Zero rate,Discount factor (at 25%)\n1,25,0.8\n2,25,0.64"
	for _, unit := range []halley.Unit{0, halley.Percent} {
		assert.InEpsilon(t, 0.64, testenv.Must(curve(text, options{Pick: "discount", Unit: unit})).Discount(2), 1e-14)
	}
	testenv.Refused(t, testenv.Err(curve("Maturity,DF\n1,80", options{})), halley.ErrOutOfRange, "percent")
}

func TestCurvesInDoubtAreRefused(t *testing.T) {
	for text, word := range map[string]string{
		plain + "Note: in percent": "Options.Unit", "Japan in %\n" + plain: "Options.Unit", plain +
			"1 year 6 months,0.03": "line 4",
		"Maturity,Zero rate (semi-annual)\n1,0.03": "annual zero-coupon",
		"Laufzeit;Terminzins\n1;0,03":              "annual zero-coupon",
	} {
		assert.ErrorContains(t, testenv.Err(curve(text, options{})), word)
	}
}

func TestHistoriesLoseNoRow(t *testing.T) {
	read := func(text, pick string) (ratefile.History, error) {
		return ratefile.ReadHistory(strings.NewReader(text), options{Pick: pick})
	}
	const text = "Date,Rate\n,%\n\"Jun. 28, 2024\",1\n\"Sept 30, 2024\",2\nOctober 2024,3\n"
	assert.Equal(t, []float64{0.01, 0.02, 0.03}, testenv.Must(read(text, "")).Rates)
	assert.ErrorContains(t, testenv.Err(read(text+"end of November,4", "")), "line 6")
	assert.Equal(t, []float64{0.05}, testenv.Must(read(saved.Workbook("EUR", history, "USD",
		"date,yield_pct\n2020-01-01,5"), "USD")).Rates)
}

func TestEveryUnit(t *testing.T) {
	for unit, rate := range map[halley.Unit]string{
		halley.Fraction: "0.25", halley.Percent: "25", halley.PerMille: "250", halley.BasisPoints: "2500",
		halley.PerHundredThousand: "25000", halley.PerMillion: "250000",
	} {
		assert.InEpsilon(t, 0.8, testenv.Must(curve("maturity,rate\n1,"+rate, options{Unit: unit})).Discount(1),
			1e-15, rate)
	}
}
