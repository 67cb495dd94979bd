package policyfile_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/internal/testenv/saved"
	"github.com/halley/halley/valuation"
	"github.com/halley/halley/valuation/policyfile"
)

var yearEnd = time.Date(2022, 12, 31, 0, 0, 0, 0, time.UTC)

func only(t *testing.T, list string, opts options) valuation.Policy {
	t.Helper()
	got, err := policies(list, opts)
	require.NoError(t, err, list)
	require.Len(t, got, 1, list)
	return got[0]
}

func ExampleOptions() {
	file := strings.NewReader(`Policy no;Status;Plan;Smoker;Born;Issue date;Term;Sum assured;Monthly premium;Agent
A1;IF;T20;N;25.03.1980;25.03.2020;20;100000;25,50;17
A2;Lapsed;T20;Y;02.11.1975;01.07.2015;20;50000;31,00;4
`)
	var report halley.Report
	for p, err := range policyfile.Policies(file, policyfile.Options{
		ValuationDate: time.Date(2022, 12, 31, 0, 0, 0, 0, time.UTC),
		Columns:       map[policyfile.Field]string{policyfile.Kind: "plan"},
		Products:      map[string]policyfile.Product{"T20": policyfile.TermInsurance},
		Labels:        []string{"smoker"}, Ignore: []string{"agent"},
		InForceOnly: true, Strict: true, ModelPoints: true, Report: &report,
	}) {
		fmt.Printf("%s %s %.2f %.3f %s %v\n", p.ID, p.Product, p.Premium, p.Elapsed, p.Labels.Get("smoker"), err)
	}
	fmt.Println(report[0].LeftOut, report[0].Unread)
	// Output:
	// A1 T20 306.00 2.770 N <nil>
	// [1 row (lapsed, from line 3)] ["Agent"]
}

func TestTheReferenceExtractGivesItsAgesAndTimes(t *testing.T) {
	var report halley.Report
	got := testenv.Must(collect(policyfile.Policies(testenv.Open(t, "data/policies/in-force-3000.csv"), options{
		ValuationDate: yearEnd, InForceOnly: true, Strict: true, ModelPoints: true,
		ClaimsPerYear: valuation.Monthly, Report: &report,
	})))
	want := fixture.Book(t, 1)
	require.Len(t, got, len(want))
	for i, p := range got {
		age := testenv.Must(valuation.Age(want[i].Contract))
		require.InDelta(t, age, testenv.Must(valuation.Age(p.Contract)), 1e-10, p.ID) // the reference has ten decimals
		require.InDelta(t, want[i].Elapsed, p.Elapsed, 1e-10, p.ID)
		p.Contract, p.Elapsed = fixture.AtAge(p.Contract, age), want[i].Elapsed
		require.Equal(t, want[i], p)
	}
	assert.Equal(t, 2793, report[0].Rows)
	lapsed, dead := report[0].LeftOut[0], report[0].LeftOut[1]
	assert.Equal(t, []any{"lapsed", 175, "dead", 32}, []any{lapsed.Reason, lapsed.Rows, dead.Reason, dead.Rows})
}

func TestDatesInEveryStyleGiveOneAge(t *testing.T) {
	// Born on 29 February 1976, so 46 years and 306 of 365 days old; in force for 3 years and 10 of 365 days.
	const list = "product;date of birth;issue date;term;sum;premium\nterm;%s;%s;20;100;1"
	check := func(text string, opts options) {
		opts.ValuationDate = yearEnd
		p := only(t, text, opts)
		assert.InDelta(t, 3+10.0/365, p.Elapsed, 1e-14, text)
		assert.InDelta(t, 43+296.0/365, testenv.Must(valuation.Age(p.Contract)), 1e-14, text)
	}
	birth, issue := time.Date(1976, 2, 29, 0, 0, 0, 0, time.UTC), time.Date(2019, 12, 21, 14, 30, 0, 0, time.UTC)
	for _, style := range []string{
		time.DateOnly, time.RFC3339, "02/01/2006", "1/2/2006 3:04 PM", "02-Jan-2006", "20060102", "2.1.06",
	} {
		check(fmt.Sprintf(list, birth.Format(style), issue.Format(style)), options{LatestYear: 2099})
	}
	check(saved.Workbook("Policies", strings.ReplaceAll(fmt.Sprintf(list, "27819", "43820.6"), ";", ",")), options{})
	short := fmt.Sprintf(list, "29.2.76", "21.12.19")
	_, err := policies(short, options{ValuationDate: yearEnd})
	testenv.Refused(t, err, halley.ErrAmbiguous, "Options.LatestYear")
}

func TestAColumnsOwnDatesSettleTheirOrder(t *testing.T) {
	list := "product,dob,sum\n" + strings.Repeat("annuity,01/02/1950,5\n", 5000) // beyond the rows that show the layout
	opts := options{ValuationDate: time.Date(2020, 2, 1, 0, 0, 0, 0, time.UTC)}
	testenv.Refused(t, testenv.Err(policies(list, opts)), halley.ErrAmbiguous, "Options.DateOrder")
	for last, want := range map[string]float64{"13/02/1950": 70, "02/13/1950": 70 + 30.0/366} {
		got := testenv.Must(policies(list+"annuity,"+last+",5", opts))
		assert.Equal(t, want, testenv.Must(valuation.Age(got[0].Contract)))
		assert.Len(t, got, 5001)
	}
	assert.ErrorContains(t, testenv.Err(policies(list+"annuity,13/02/1950,5\nannuity,02/13/1950,5", opts)), "line 5003")
	opts.DateOrder = halley.DayFirst
	assert.Equal(t, 70.0, testenv.Must(valuation.Age(testenv.Must(policies(list, opts))[0].Contract)))
}

func TestTermsFromDatesAndAges(t *testing.T) {
	const (
		insured   = "product,dob,issue date,sum,annual premium\nendowment,1970-03-15,2010-03-15,1000,30"
		annuitant = "product,dob,issue date,annual pension,frequency,annual premium\nannuity,1970-03-15,2010-03-15,600,4,30"
	)
	annuity := func(deferral, term float64, timing valuation.Timing) valuation.Contract {
		return valuation.Annuity{Age: 40, Deferral: deferral, Term: term, PerYear: 4, Timing: timing}
	}
	const forLife, due, arrears = valuation.ForLife, valuation.Due, valuation.Arrears
	monthlyClaims := valuation.Endowment{Age: 40, Term: 25, PerYear: 12}
	for list, want := range map[string]valuation.Contract{
		more(insured, "maturity date", "2030-09-15"):                             valuation.Endowment{Age: 40, Term: 20.5},
		more(insured, "maturity date", "2030-03-14", "term", "20"):               valuation.Endowment{Age: 40, Term: 20},
		more(insured, "maturity age", "65", "claims paid", "end of month"):       monthlyClaims,
		more(annuitant, "retirement age", "65", "maturity date", "9999-12-31"):   annuity(25, forLife, due),
		more(annuitant, "first payment date", "2035-06-15", "timing", "arrears"): annuity(25, forLife, arrears),
		more(annuitant, "vesting date", "2035-03-15", "timing", "arrears"):       annuity(25, forLife, arrears),
		more(annuitant, "first payment", "2035-03-15", "expiry age", "85"):       annuity(25, 20, due),
	} {
		assert.Equal(t, want, only(t, list, options{ValuationDate: yearEnd}).Contract, list)
	}
	for list, cause := range map[string]string{
		more(insured, "maturity date", "2030-03-15", "term", "25"):       "has the term 25",
		more(insured, "term", "20", "issue age", "45"):                   "has the issue age 45",
		more(insured, "term", "20", "months in force", "12"):             "has the elapsed 1,",
		more(insured, "maturity date", "2009-03-15"):                     "before the issue",
		more(annuitant, "maturity date", "2035-03-15"):                   "its start or its end",
		more(strings.Replace(insured, "1970", "2011", 1), "term", "9"):   "after the policy's issue",
		more(strings.Replace(insured, "03-15", "02-30", 1), "term", "9"): "expected a date",
		more(cover, "attained age", "52"):                                "has the attained age 52",
	} {
		assert.ErrorContains(t, testenv.Err(policies(list, options{ValuationDate: yearEnd})), cause, list)
	}
}

func TestOnlyPoliciesInForceAreValued(t *testing.T) {
	const list = `id,status,exit date,product,issue_age,term,elapsed,sum,premium
A,In force,,term,40,20,5,1,7
B,PAID-UP,,term,40,20,5,2,7
C,Lapsed,2020-01-01,term,40,20,5,n/a,7
D,07,,term,40,20,5,4,7
E,Death claim,2023-01-01,term,40,20,5,5,7
F,Surrendered,2022-12-31,term,40,20,5,6,7
`
	opts := options{ValuationDate: yearEnd, InForceOnly: true}
	assert.ErrorContains(t, testenv.Err(policies(list, opts)), "Options.Statuses")
	opts.Statuses = map[string]policyfile.Status{"07": policyfile.Matured}
	var amountsAndPremiums []float64
	for _, p := range testenv.Must(policies(list, opts)) {
		amountsAndPremiums = append(amountsAndPremiums, p.Amount, p.Premium)
	}
	assert.Equal(t, []float64{1, 7, 2, 0, 5, 7}, amountsAndPremiums, "E died after the valuation date")
	assert.Equal(t, []float64{1, 2, 5}, testenv.Must(policyfile.ReadSums(strings.NewReader(list), opts)))

	opts.InForceOnly = false
	whole := strings.Replace(list, "n/a", "3", 1)
	testenv.Refused(t, testenv.Err(policies(whole, opts)), halley.ErrOutOfRange, "line 4: Status: is lapsed")
	testenv.Refused(t, testenv.Err(policyfile.ReadSums(strings.NewReader(whole), opts)), halley.ErrOutOfRange, "line 4")

	opts = options{ValuationDate: yearEnd, InForceOnly: true}
	assert.Empty(t, testenv.Must(policies(more(cover, "date of death", "2021-01-01"), opts)))
	assert.Empty(t, testenv.Must(policies(more(cover, "active", "N"), opts)))
	contradictory := more(cover, "status", "active", "lapse date", "2021-01-01")
	assert.ErrorContains(t, testenv.Err(policies(contradictory, opts)), "but the status is")
}

func TestPremiumsAsSystemsStateThem(t *testing.T) {
	const bare = "product,issue_age,term,elapsed,sum\nendowment,40,20,5,1000"
	type terms struct {
		premium float64
		plan    valuation.Plan
	}
	monthly, once := terms{36, valuation.Plan{PerYear: 12}}, terms{580, valuation.Plan{Single: true}}
	for list, want := range map[string]terms{
		more(bare, "Monthly premium", "3"):                                 monthly,
		more(bare, "Modal premium", "3", "Mode", "M"):                      monthly,
		more(bare, "Annualised premium", "36", "Premium mode", "12"):       monthly,
		more(bare, "Quarterly premium", "9", "Frequency", "monthly"):       monthly,
		more(bare, "Premium", "580", "Premium type", "Single"):             once,
		more(bare, "Premium", "580", "Frequency", "single"):                once,
		more(bare, "Premium", "580", "Single premium", "Y"):                once,
		more(bare, "Annual premium", "0", "Single premium", "580"):         once,
		more(bare, "Premium", "70", "Premium paying term (months)", "120"): {70, valuation.Plan{Years: 10}},
	} {
		p := only(t, list, options{})
		assert.Equal(t, want, terms{p.Premium, p.Plan}, list)
	}
	doubtful := more(bare, "Premium", "3", "Mode", "Monthly")
	testenv.Refused(t, testenv.Err(policies(doubtful, options{})), halley.ErrAmbiguous, "Options.Premiums")
	assert.Equal(t, 36.0, only(t, doubtful, options{Premiums: policyfile.ForEachInstalment}).Premium)
	assert.Equal(t, 3.0, only(t, doubtful, options{Premiums: policyfile.ForTheYear}).Premium)
	noFrequency := more(bare, "Modal premium", "3")
	assert.ErrorContains(t, testenv.Err(policies(noFrequency, options{})), "how many there are in a year")
}

func TestAnnuitiesAsSystemsStateThem(t *testing.T) {
	const list = "product,issue_age,elapsed,benefit amount,payment frequency\nannuity,65,2.5,500,Monthly"
	testenv.Refused(t, testenv.Err(policies(list, options{})), halley.ErrAmbiguous, "Options.Annuities")
	opts := options{Annuities: policyfile.ForEachInstalment}
	assert.Equal(t, 6000.0, only(t, list, opts).Amount)
	const monthly = "product,issue_age,elapsed,monthly pension\nannuity,65,2.5,500"
	assert.Equal(t, only(t, list, opts), only(t, monthly, options{}))

	growing := more(list, "Escalation (%)", "10", "Guarantee period", "5")
	testenv.Refused(t, testenv.Err(policies(growing, opts)), halley.ErrAmbiguous, "Options.Escalating")
	opts.Escalating = policyfile.CurrentAmount
	p := only(t, growing, opts)
	want := valuation.Annuity{Age: 65, Term: valuation.ForLife, PerYear: 12, Guarantee: 5, Growth: 0.1}
	assert.Equal(t, want, p.Contract)
	assert.InDelta(t, 6000/1.21, p.Amount, 1e-9) // before two rises of 10%
	testenv.Refused(t, testenv.Err(policies(more(list, "escalation", "3"), opts)), halley.ErrAmbiguous, "percent")

	assert.Zero(t, only(t, more(pension, "single premium", "9000"), options{}).Premium, "it was paid before now")
	deferred := only(t, more(pension, "deferral", "20", "annual premium", "90", "premium frequency", "12"), options{})
	assert.Equal(t, valuation.Plan{PerYear: 12}, deferred.Plan)
	noDeferral := strings.Replace(pension, "annuity", "deferred annuity", 1)
	assert.ErrorContains(t, testenv.Err(policies(noDeferral, options{})), "no deferral")
}

func TestAUsersOwnCodes(t *testing.T) {
	const list = "product,sex,issue_age,term,sum,premium,count\nWL,2,40,,1000,13,2.5"
	opts := options{
		Products:    map[string]policyfile.Product{"wl": policyfile.WholeLife},
		Sexes:       map[string]string{"2": "female"},
		ModelPoints: true,
	}
	want := valuation.Policy{
		Contract: valuation.WholeLife{Age: 40}, Amount: 1000, Premium: 13,
		Population: "female", Count: 2.5, ID: "line 2", Product: "wl",
	}
	assert.Equal(t, want, only(t, list, opts))
	assert.ErrorContains(t, testenv.Err(policies(strings.Replace(list, "WL,2", "WL,9", 1), opts)), "Options.Sexes")
	assert.ErrorContains(t, testenv.Err(policies(list, options{})), "Options.Products")
}

func TestAListHasOneCurrency(t *testing.T) {
	for _, list := range []string{
		"sum\n£5\n$5", "sum,currency\n5,EUR\n5,usd", "sum (EUR)\n5\n£5", "sum,ccy\n$5,USD\n$5,CAD",
	} {
		assert.ErrorContains(t, testenv.Err(policyfile.ReadSums(strings.NewReader(list), options{})), "each currency", list)
	}
	for _, list := range []string{"sum\n£5\n5", "sum,currency\n$5,USD\n5,usd", "sum (EUR),currency\n5,GBP\n5,USD"} {
		assert.Equal(t, []float64{5, 5}, testenv.Must(policyfile.ReadSums(strings.NewReader(list), options{})), list)
	}
}

func TestStrictReading(t *testing.T) {
	twice := cover + "\n" + strings.Split(cover, "\n")[1]
	assert.Len(t, testenv.Must(policies(twice, options{})), 2)
	assert.ErrorContains(t, testenv.Err(policies(twice, options{Strict: true})), `repeats the ID "A" of line 2`)
	unnamed := more(cover, "", "7")
	assert.ErrorContains(t, testenv.Err(policies(unnamed, options{Strict: true})), `"#8"`)
	only(t, unnamed, options{Strict: true, Ignore: []string{"#8"}})
}

func TestAStatedHeader(t *testing.T) {
	const list = "Sum of the book\nx,y\na,b\n40,5"
	opts := options{
		HeaderLine: 3,
		Product:    policyfile.Annuity,
		Columns:    map[policyfile.Field]string{policyfile.Age: "a", policyfile.Amount: "#2"},
	}
	want := valuation.Policy{Contract: valuation.Annuity{Age: 40, Term: valuation.ForLife}, Amount: 5}
	assert.Equal(t, want, only(t, list, opts))
}

func TestCountsBeyondTheLimitAreRefusedBeforeAnyCopy(t *testing.T) {
	list := "product,issue_age,sum,count\n" + strings.Repeat("annuity,65,7,1000000\n", 60)
	for _, err := range policyfile.Policies(strings.NewReader(list), options{}) {
		require.ErrorIs(t, err, halley.ErrTooLarge)
	}
	assert.ErrorIs(t, testenv.Err(policyfile.ReadSums(strings.NewReader(list), options{})), halley.ErrTooLarge)
	assert.Len(t, testenv.Must(policies(list, options{ModelPoints: true})), 60)
}
