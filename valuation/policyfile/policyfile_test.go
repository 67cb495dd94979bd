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
	basis            = valuation.Basis{Mortality: fixture.Makeham, Curve: rates.Flat(0.03)}
	quarterlyAnnuity = valuation.Annuity{Age: 65.5, Term: valuation.ForLife, PerYear: 4, Timing: valuation.Arrears}
	// want holds the policies of mixed, where the annuity's count of 1.5 gives a whole and a half.
	want = []valuation.Policy{
		{
			Contract: valuation.TermInsurance{Age: 40, Term: 20},
			Amount:   250000, Premium: 400.5, Elapsed: 1.5, Plan: valuation.Plan{PerYear: 12},
		},
		{Contract: quarterlyAnnuity, Amount: 12000},
		{Contract: quarterlyAnnuity, Amount: 6000},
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
	file := strings.NewReader(`Product;Issue age;Term;Sum insured;Premium
endowment;40;20;100.000,00;4.100
annuity;65;life;12.000;0
`)
	basis := valuation.Basis{Mortality: mortality.DeMoivre{Omega: 100}, Curve: rates.Flat(0.03)}
	policies := policyfile.Policies(file, policyfile.Options{})
	total, _ := basis.ValuePortfolio(context.Background(), policies, valuation.PortfolioOptions{})
	fmt.Printf("%d policies, worth %.0f\n", total.Policies, total.Value)
	// Output: 2 policies, worth 166869
}

func TestPoliciesAsPeopleSaveThem(t *testing.T) {
	for form, text := range saved.Forms(mixed) {
		got, err := policies(text, options{})
		assert.ElementsMatch(t, want, got, "%s: %v", form, err)
	}
	sums := saved.Forms("id,sum\n1,1000.5\n2,20\n")
	for _, text := range []string{
		"sum\n1000,5\n20", "1000.5\n20", "id,Sum Assured (EUR)\n# a comment\n1,\"1,000.50\"\n2,20\nTotal,1020.5",
	} {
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
		edit("12000", "-1"):           "line 3, column 6",
		edit("12000", "n/a"):          "line 3, column 6",
		edit("12000", "12,000"):       "line 3: has 11 cells",
		edit("annuity", "bond"):       "line 3, column 2",
		edit(",20,", ",,"):            "line 2: Term",
		edit("monthly", "0"):          "line 2, column 8",
		edit("1.5", "1e9"):            "limit",
		mixed[:len(mixed)-20]:         "line 4: has",
		edit("A2", "Lost row\nA2"):    "line 3",
		edit("count", "face amount"):  "could both be",
		strings.Split(mixed, "A1")[0]: "no policies",
	} {
		_, err := policies(text, options{})
		testenv.Ours(t, err)
		assert.ErrorContains(t, err, word)
	}
	for _, text := range []string{"sum\n1\nNaN", "id,sum\n1,5\n2,", "id,sum\n1,5\nP2"} {
		testenv.Refused(t, testenv.Err(policyfile.ReadSums(strings.NewReader(text), options{})), halley.ErrFormat, "line 3")
	}
}

func TestPublishedFiles(t *testing.T) {
	const book = "data/policies/BasicTerm_ME_model_point_table.xlsx"
	opts := options{Product: policyfile.TermInsurance, PaidUp: true}
	records := testenv.Must(collect(policyfile.Records(testenv.Open(t, book), opts)))
	require.Len(t, records, 10_000)
	assert.Equal(t, policyfile.Record{
		Line: 3, ID: "2", Sex: "M", Product: policyfile.TermInsurance,
		Age: 29, Term: 20, Elapsed: 17.5, Amount: 752000, HasPremium: true, Count: 56,
	}, records[1])
	opts.InForceOnly = true
	value := 0.0
	for _, r := range records {
		if p, err := r.Policy(); err == nil {
			value += r.Count * testenv.Must(basis.Reserve(p, 0))
		}
	}
	inForce := policyfile.Policies(testenv.Open(t, book), opts)
	total := testenv.Must(basis.ValuePortfolio(t.Context(), inForce, valuation.PortfolioOptions{}))
	assert.InEpsilon(t, value, total.Value, 1e-12)

	const sums = "data/policies/cohort-15000.csv"
	got := testenv.Must(policyfile.ReadSums(testenv.Open(t, sums), options{}))
	assert.True(t, floats.Equal(testenv.Column(t, sums, 1), got))
}

func TestTimeInForceIsNeverLost(t *testing.T) {
	read := func(header, cell string) ([]valuation.Policy, error) {
		return policies("product,issue_age,term,sum,premium,"+header+"\nterm,40,20,100,1,"+cell, options{})
	}
	for header, cell := range map[string]string{"attained age": "52", "Years in force": "12", "DurationMonths": "144"} {
		assert.Equal(t, 12.0, testenv.Must(read(header, cell))[0].Elapsed, header)
	}
	for header, cell := range map[string]string{
		"In force": "1", "Policy year": "5", "Issue date": "2010-01-01", "frequency": "monthly",
		"premium mode": "monthly", "Year of issue": "2010", "issue_dt": "2010-01-01", "Remaining term": "5",
	} {
		testenv.Refused(t, testenv.Err(read(header, cell)), halley.ErrAmbiguous, "Options.Columns")
	}
}

func TestPremiumsInAnUnclearUnitAreRefused(t *testing.T) {
	const rows = "product,issue_age,term,date of birth,sum,%s\nterm,40,20,1980-01-01,100,1"
	assert.NoError(t, testenv.Err(policies(fmt.Sprintf(rows, "premium"), options{})))
	titled := "In thousands\n" + fmt.Sprintf(rows, "premium")
	testenv.Refused(t, testenv.Err(policies(titled, options{})), halley.ErrAmbiguous, "their headers")
}

func TestRecordsGiveTheSamePoliciesAsPolicies(t *testing.T) {
	const text = "product,sex,issue_age,term,elapsed,sum\n" +
		"term,M,40,20,5.5,1000\nterm,Female,40,20,5.5,1000\nterm,smoker,40,20,5.5,1000"
	opts := options{Pricing: &basis, Loadings: valuation.Loadings{Collection: 0.05}}
	plan := valuation.Plan{Loadings: opts.Loadings}
	want := testenv.Must(basis.Price(valuation.TermInsurance{Age: 40, Term: 20}, 1000, plan))
	for i, record := range testenv.Must(collect(policyfile.Records(strings.NewReader(text), opts))) {
		want.Elapsed, want.Population = 5.5, []string{"male", "female", "smoker"}[i]
		assert.Equal(t, want, testenv.Must(record.Policy()))
		assert.Equal(t, want, testenv.Must(policies(text, opts))[i])
	}
	bare := testenv.Must(collect(policyfile.Records(strings.NewReader(text), options{})))[0]
	testenv.Refused(t, testenv.Err(bare.Policy()), halley.ErrAmbiguous, "Options.Pricing")
}
