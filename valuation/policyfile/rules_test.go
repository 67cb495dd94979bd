package policyfile_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/valuation/policyfile"
)

// Lists of one policy, which more adds a column to.
const (
	cover   = "id,product,issue_age,term,elapsed,sum,annual premium\nA,endowment,40,20,5,1000,38"
	pension = "id,product,attained_age,annual amount\nA,annuity,45,600"
)

func more(list string, headersAndCells ...string) string {
	header, row, _ := strings.Cut(list, "\n")
	for pair := range slices.Chunk(headersAndCells, 2) {
		header, row = header+","+pair[0], row+","+pair[1]
	}
	return header + "\n" + row
}

func TestEachRuleOfTheHeaderAndOfUnreadColumns(t *testing.T) {
	inMillions := strings.Replace(cover, "sum", "sum (EUR m)", 1)
	inQuarters := more(pension, "Quarters since sale", "5")
	strict := options{Strict: true}
	headerCases := map[string]struct {
		list, remedy string
		opts         options
	}{
		"m for months or millions":      {list: inMillions, remedy: "write monthly or millions"},
		"no age":                        {list: "product,dob,sum\nannuity,1950-01-01,1", remedy: "Options.ValuationDate"},
		"no product":                    {list: "issue_age,sum\n40,1", remedy: "Options.Product"},
		"plain age":                     {list: strings.Replace(cover, "issue_age", "age", 1), remedy: "at issue or now"},
		"plain duration":                {list: more(pension, "duration", "5"), remedy: "the term or the time in force"},
		"plain in force":                {list: more(pension, "in force", "1"), remedy: "a flag or a time"},
		"unread time in force":          {list: inQuarters, remedy: "none for the years in force"},
		"unit of premiums in the title": {list: "In thousands\n" + cover, remedy: "their headers"},
		"strict columns":                {list: more(cover, "agent", "7"), remedy: "Options.Ignore", opts: strict},
	}
	for name, c := range headerCases {
		assert.ErrorContains(t, testenv.Err(policies(c.list, c.opts)), c.remedy, name)
	}

	assert.ErrorContains(t, testenv.Err(census("dob,status\n1950-01-01,active", options{})), "dates of issue")

	unreadCases := map[string]struct{ list, header, changes, harmless string }{
		"a status":                            {cover, "Stand", "Lapsed", "In force"},
		"an end of the policy":                {cover, "POL_STAT", "Terminated", "NY"},
		"an exit":                             {cover, "Lapse date", "2021-05-01", "0000-00-00"},
		"a number of policies":                {cover, "Nr. contracts", "250", ""},
		"a single premium":                    {cover, "Payment basis", "Single", "Regular"},
		"a term of the premiums":              {cover, "Premium cease age", "50", "0"},
		"a premium":                           {"product,issue_age,term,sum\nterm,40,20,1000", "Net prem (yr)", "3", "0.00"},
		"a frequency":                         {cover, "Billing", "Monthly", "Annual"},
		"a number of instalments":             {pension, "PAY_FREQ", "12", "1"},
		"a policy that is paid up":            {cover, "Paid up?", "Y", "N"},
		"a status of paid up":                 {cover, "Stand", "Paid-up", "In force"},
		"the start of an annuity":             {pension, "Years to retirement", "20", "0"},
		"the end of an annuity":               {pension, "Cease age", "65", ""},
		"an annuity in arrears":               {pension, "Paid", "In arrears", "In advance"},
		"a guarantee":                         {pension, "Gtee", "10", "None"},
		"a growth of the amount":              {pension, "Pension increase", "3%", "0%"},
		"an amount that is not level":         {cover, "Basis", "Decreasing", "Level"},
		"a second life":                       {pension, "Spouse's pension", "50%", "0%"},
		"a policy on two lives":               {cover, "Life basis", "Joint life", "Single life"},
		"a bonus on the sum":                  {cover, "Accrued bonus", "120", "0"},
		"another sum at maturity or on death": {cover, "Death benefit", "2000", "1000"},
	}
	for name, c := range unreadCases {
		opts := options{PaidUp: true}
		want := testenv.Must(policies(c.list, opts))
		assert.ErrorContains(t, testenv.Err(policies(more(c.list, c.header, c.changes), opts)), "looks like "+name+";")
		got, err := policies(more(c.list, c.header, c.harmless), opts)
		assert.Equal(t, want, got, "%s: %v", name, err)
		opts.Ignore = []string{c.header}
		got, err = policies(more(c.list, c.header, c.changes), opts)
		assert.Equal(t, want, got, "%s, ignored: %v", name, err)
	}
	tested := slices.AppendSeq([]string{"histories"}, maps.Keys(headerCases))
	assert.ElementsMatch(t, policyfile.RuleNames(), slices.AppendSeq(tested, maps.Keys(unreadCases)))
}

func TestHarmlessColumnsNeedNoOption(t *testing.T) {
	list := more(cover, "Name", "Jo Lapsed", "State", "TX", "Marital status", "Single", "Smoker status", "N",
		"Mode", "Online", "Agent", "12", "Premium type", "Direct debit", "Date of birth", "1980-01-01",
		"Issue date", "2020-01-01", "Weight", "80", "Maturity date", "2040-01-01", "Monthly premium", "3.25",
		"Retirement age", "65", "Guarantee", "Gold", "Currency", "EUR",
		"Cover", "Death", "Surrender value", "180", "Commission", "5%", "Beneficiary", "Spouse", "Reserve", "190")
	assert.Equal(t, testenv.Must(policies(cover, options{})), testenv.Must(policies(list, options{})))
}
