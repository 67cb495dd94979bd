package policyfile_test

import (
	"context"
	"fmt"
	"iter"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/internal/testenv/saved"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
	"github.com/halley/halley/valuation/policyfile"
)

type options = policyfile.Options

const mixed = `policy,product,issue_age,term,duration_mth,sum_insured,annual_premium,frequency,timing,count
A1,term,40,20,18,250000,400.5,monthly,due,1
A2,annuity,65.5,life,0,12000,0,4,arrears,1.5
A3,whole_life,30,life,24,1000,10,1,due,1
`

var (
	basis = valuation.Basis{Mortality: fixture.Makeham, Curve: rates.Flat(0.03)}
	want  = []valuation.Policy{
		{Contract: valuation.TermInsurance{Age: 40, Term: 20}, Amount: 250000, Premium: 400.5, Elapsed: 1.5, Plan: valuation.Plan{PerYear: 12}},
		{Contract: valuation.Annuity{Age: 65.5, Term: valuation.ForLife, PerYear: 4, Timing: valuation.Arrears}, Amount: 12000},
		{Contract: valuation.Annuity{Age: 65.5, Term: valuation.ForLife, PerYear: 4, Timing: valuation.Arrears}, Amount: 6000},
		{Contract: valuation.WholeLife{Age: 30}, Amount: 1000, Premium: 10, Elapsed: 2, Plan: valuation.Plan{PerYear: 1}},
	}
)

func collect[T any](all iter.Seq2[T, error]) (values []T, err error) {
	for v, err := range all {
		if err != nil {
			return nil, err
		}
		values = append(values, v)
	}
	return values, nil
}

func policies(text string, opts options) ([]valuation.Policy, error) {
	return collect(policyfile.Policies(strings.NewReader(text), opts))
}

func ExamplePolicies() {
	file := strings.NewReader("Product;Issue age;Term;Sum insured;Premium\nendowment;40;20;100.000,00;4.100\nannuity;65;life;12.000;0\n")
	basis := valuation.Basis{Mortality: mortality.DeMoivre{Omega: 100}, Curve: rates.Flat(0.03)}
	total, _ := basis.ValuePortfolio(context.Background(), policyfile.Policies(file, policyfile.Options{}), valuation.PortfolioOptions{})
	fmt.Printf("%d policies, worth %.0f\n", total.Policies, total.Value)
	// Output: 2 policies, worth 166869
}

func TestPoliciesAsPeopleSaveThem(t *testing.T) {
	for form, text := range saved.Forms(mixed) {
		got, err := policies(text, options{})
		assert.ElementsMatch(t, want, got, "%s: %v", form, err)
	}
	sums := saved.Forms("id,sum\n1,1000.5\n2,20\n")
	for _, text := range []string{"sum\n1000,5\n20", "1000.5\n20", "id,Sum Assured (EUR)\n# a comment\n1,\"1,000.50\"\n2,20\nTotal,1020.5"} {
		sums[text] = text
	}
	for form, text := range sums {
		got, err := policyfile.ReadSums(strings.NewReader(text), options{})
		assert.ElementsMatch(t, []float64{1000.5, 20}, got, "%s: %v", form, err)
	}
}

func TestOptionsSettleWhatTheFileLeavesOpen(t *testing.T) {
	const text = "Age,Term,Elapsed,Kapital\n45,10,5,100\n45,10,-1,100\n"
	var opts options
	for word, settle := range []struct {
		word string
		then func()
	}{
		{"Options.Columns", func() { opts.Columns = map[policyfile.Field]string{policyfile.Amount: "kapital"} }},
		{"Options.Product", func() { opts.Product = policyfile.PureEndowment }},
		{"at issue or now", func() { opts.Columns[policyfile.AttainedAge] = "Age" }},
		{"Options.Pricing", func() { opts.Pricing = &basis }},
		{"line 3: Elapsed", func() { opts.InForceOnly = true }},
	} {
		require.ErrorContains(t, testenv.Err(policies(text, opts)), settle.word, word)
		settle.then()
	}
	priced := testenv.Must(basis.Price(valuation.PureEndowment{Age: 40, Term: 10}, 100, valuation.Plan{}))
	priced.Elapsed = 5
	assert.Equal(t, []valuation.Policy{priced}, testenv.Must(policies(text, opts)))
	book := saved.Workbook("Old", "sum\n1", "New", mixed)
	testenv.Refused(t, testenv.Err(policies(book, options{})), halley.ErrAmbiguous, `"Old"`)
	assert.Equal(t, want, testenv.Must(policies(book, options{Pick: "new"})))
}

func TestFaultsNameTheLine(t *testing.T) {
	edit := func(from, to string) string { return strings.Replace(mixed, from, to, 1) }
	for text, word := range map[string]string{
		edit("12000", "-1"): "line 3, column 6", edit("12000", "n/a"): "line 3, column 6", edit("12000", "12,000"): "line 3: has 11 cells", edit("annuity", "bond"): "line 3, column 2",
		edit(",20,", ",,"): "line 2: Term", edit("monthly", "0"): "line 2, column 8", edit("1.5", "1e9"): "limit", mixed[:len(mixed)-20]: "line 4: has",
		edit("A2", "Lost row\nA2"): "line 3", edit("count", "face amount"): "could both be", strings.Split(mixed, "A1")[0]: "no policies",
	} {
		_, err := policies(text, options{})
		testenv.Ours(t, err)
		assert.ErrorContains(t, err, word)
	}
	for _, text := range []string{"sum\n1\nNaN", "id,sum\n1,5\n2,", "id,sum\n1,5\nP2"} {
		testenv.Refused(t, testenv.Err(policyfile.ReadSums(strings.NewReader(text), options{})), halley.ErrFormat, "line 3")
	}
}

func TestWriting(t *testing.T) {
	var out strings.Builder
	require.NoError(t, policyfile.Write(&out, policyfile.Records(strings.NewReader(strings.Replace(mixed, "A1", "=1+1", 1)), options{})))
	assert.Contains(t, out.String(), "\n'=1+1,term,")
	assert.Equal(t, want, testenv.Must(policies(out.String(), options{})))
	out.Reset()
	require.NoError(t, policyfile.WriteCashFlows(&out, []valuation.CashFlow{{Year: 1, Premiums: 2.5, PresentValue: -2}}))
	assert.Equal(t, "year,premiums,survival_benefits,death_benefits,expenses,present_value\n1,2.5,0,0,0,-2\n", out.String())
}

func TestPublishedFiles(t *testing.T) {
	const book = "data/policies/BasicTerm_ME_model_point_table.xlsx"
	opts := options{Product: policyfile.TermInsurance, PaidUp: true}
	records := testenv.Must(collect(policyfile.Records(testenv.Open(t, book), opts)))
	require.Len(t, records, 10_000)
	assert.Equal(t, policyfile.Record{Line: 3, ID: "2", Sex: "M", Product: policyfile.TermInsurance, Age: 29, Term: 20, Elapsed: 17.5, Amount: 752000, HasPremium: true, Count: 56}, records[1])
	opts.InForceOnly = true
	value := 0.0
	for _, r := range records {
		if p, err := r.Policy(); err == nil {
			value += r.Count * testenv.Must(basis.Reserve(p, 0))
		}
	}
	assert.InEpsilon(t, value, testenv.Must(basis.ValuePortfolio(t.Context(), policyfile.Policies(testenv.Open(t, book), opts), valuation.PortfolioOptions{})).Value, 1e-12)

	const sums = "data/policies/cohort-15000.csv"
	assert.True(t, floats.Equal(testenv.Column(t, sums, 1), testenv.Must(policyfile.ReadSums(testenv.Open(t, sums), options{}))))
}

func TestTotalsAreNotPoliciesAndPoliciesAreNotNotes(t *testing.T) {
	sums := func(text string) ([]float64, error) { return policyfile.ReadSums(strings.NewReader(text), options{}) }
	for _, text := range []string{
		"id,sum\nA,1000\nB,2000\n,3000", "id,name,sum\nA,x,1000\nB,y,2000\n3,Total,3000", "id;sum\nA;1000\nB;2000\nGesamt;3000\nMean;1500",
		"id,sum\nTotal Oil plc,1000\nUK:2,2000\nTotal (2 policies),3000\nSource: an office, 2021", "id,Sum (000)\n1,1\n2,2", "sum,No. of policies\n1000,1\n2000,1\n5,0",
		"id\tname\tsum\nA\tFlat 1\t1000\nB\tFlat 2\t2000", "id, name, sum\nA, Flat 1, 1000\nB, Flat 2, 2000", "product,sum\nannuity,1000\nterm,2000",
		"product,sum\nterm,1000\nTerm total,1000\nendowment,2000\nEndowment total,2000\nGrand Total,3000", "id,sum\nTotal portfolio,3000\n1,1000\n2,2000",
		"id,product,sum\n1,term,1000\n,Total term,1000\n2,Max,2000\n,Gesamtsumme,3000\n,Average,1500\nNumber of policies,,2",
		"Sum insured\n1 000\n2 000", "Policy  Sum insured\nA  1 000\nB  2 000", "id,sum_insured_thousands\n1,1\n2,2", "id,sum\n,(EUR '000)\n1,1\n2,2",
		"Member,First name,Sum\n7,Anna,1000\n8,Max,2000", "police;garantie;capital\n1;Décès;1000\n2;Décès et invalidité totale;2000", "name,sum\nAnna,1000\nMax,2000",
		"id,sum\n1,1000\nSubtotal,\nCount,1\n2,2000\nSum (EUR),3000\nMax,2000\nNumber of records,2", "Retention (EUR million): 2\nid,sum\n1,1000\n2,2000",
		"Amounts in EUR thousands\nid,sum\n1,1\n2,2", "Premiums in thousands\nid,sum\n1,1000\n2,2000", "Below one million\nid,sum\n1,1000\n2,2000",
	} {
		got, err := sums(text)
		assert.Equal(t, []float64{1000, 2000}, got, "%s: %v", text, err)
	}
	assert.Equal(t, []float64{1, 2, 3}, testenv.Must(sums("sum\n1\n2\n3")))
	for text, want := range map[string][]float64{
		"id,count,sum\n1,2,100\n2,1,50\n,3,250": {100, 100, 50}, "id,sum\n1,100.25\n2,200.5\n,301": {100.25, 200.5},
		"id,plan,sum\n1,Basic,5\n2,Basic,5\n3,Total Protect,10": {5, 5, 10},
	} {
		assert.Equal(t, want, testenv.Must(sums(text)), text)
	}
	for text, word := range map[string]string{
		"id,sum\nA,5\nB,5\n,10\nD,7": "line 4", "product,sum\nTotal term,30\nterm,10\nterm,20": "below it", "name,sum\nJo Doe,tbc\nAl Roe,2": "tbc",
		"Large risks (millions)\nid,sum\n1,5": "in the header", "Sum insured Policy\n1 000 A": "commas or tabs",
		"sum\n" + strings.Repeat("5\n", 9) + "45": "sum of all amounts", "id,sum\nPOL 1,1\nPOL 2,tbc": "tbc", "sum,name\n1,x\nEUR 3,Mary Lee": "EUR 3",
		"id,Sum (EUR m)\n1,1.5": "millions", "sum;start\n100.000;01.2020": "Options.Decimal",
	} {
		assert.ErrorContains(t, testenv.Err(sums(text)), word)
	}
}

func TestTimeInForceIsNeverLost(t *testing.T) {
	read := func(header, cell string) ([]valuation.Policy, error) {
		return policies("product,issue_age,term,sum,premium,"+header+"\nterm,40,20,100,1,"+cell, options{})
	}
	for header, cell := range map[string]string{"attained age": "52", "Years in force": "12", "DurationMonths": "144"} {
		assert.Equal(t, 12.0, testenv.Must(read(header, cell))[0].Elapsed, header)
	}
	for header, cell := range map[string]string{"In force": "1", "Policy year": "5", "Issue date": "2010-01-01", "frequency": "monthly", "premium mode": "monthly", "Year of issue": "2010", "issue_dt": "2010-01-01", "Remaining term": "5"} {
		testenv.Refused(t, testenv.Err(read(header, cell)), halley.ErrAmbiguous, "Options.Columns")
	}
}

func TestPremiumsInAnUnclearUnitAreRefused(t *testing.T) {
	const rows = "product,issue_age,term,date of birth,sum,%s\nterm,40,20,1980-01-01,100,1"
	assert.NoError(t, testenv.Err(policies(fmt.Sprintf(rows, "premium"), options{})))
	testenv.Refused(t, testenv.Err(policies("In thousands\n"+fmt.Sprintf(rows, "premium"), options{})), halley.ErrAmbiguous, "their headers")
}

func TestRecordsGiveTheSamePoliciesAsPolicies(t *testing.T) {
	const text = "product,sex,issue_age,term,elapsed,sum\nterm,M,40,20,5.5,1000\nterm,Female,40,20,5.5,1000\nterm,smoker,40,20,5.5,1000"
	opts := options{Pricing: &basis, Loadings: valuation.Loadings{Collection: 0.05}}
	want := testenv.Must(basis.Price(valuation.TermInsurance{Age: 40, Term: 20}, 1000, valuation.Plan{Loadings: opts.Loadings}))
	for i, record := range testenv.Must(collect(policyfile.Records(strings.NewReader(text), opts))) {
		want.Elapsed, want.Population = 5.5, []string{"male", "female", "smoker"}[i]
		assert.Equal(t, want, testenv.Must(record.Policy()))
		assert.Equal(t, want, testenv.Must(policies(text, opts))[i])
	}
	bare := testenv.Must(collect(policyfile.Records(strings.NewReader(text), options{})))[0]
	testenv.Refused(t, testenv.Err(bare.Policy()), halley.ErrAmbiguous, "Options.Pricing")
}
