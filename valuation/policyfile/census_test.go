package policyfile_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality/experience"
	"github.com/halley/halley/valuation/policyfile"
)

func census(list string, opts options) (all []experience.Policy, _ error) {
	for p, err := range policyfile.Census(strings.NewReader(list), opts) {
		if err != nil {
			return nil, err
		}
		all = append(all, p)
	}
	return all, nil
}

func newYear(year int) time.Time { return time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC) }

const oneLife = "id,dob,issue date\nA,1950-01-01,2010-01-01"

func TestCensusReadsAnExtract(t *testing.T) {
	const list = "Policy no;Sex;Date of birth;Start date;Exit date;Status;Sum insured;Count;Smoker;Region\n" +
		"A;F;01.01.1950;01.01.2010;;Active;1.500,50;2;N;North\n" +
		"B;M;31.12.1960;01.01.2012;;Not taken up;1;1;Y;North\n" +
		"C;M;01.01.1960;01.01.2012;01.01.2015;Surrendered;2.000,00;1;Y;South\n"
	assert.Equal(t, []experience.Policy{
		{
			ID: "A", Birth: newYear(1950), Issue: newYear(2010),
			Amount: 1500.5, Count: 2, Population: "female", Group: "N, North",
		},
		{
			ID: "C", Birth: newYear(1960), Issue: newYear(2012), Exit: newYear(2015), Cause: experience.Lapse,
			Amount: 2000, Count: 1, Population: "male", Group: "Y, South",
		},
	}, testenv.Must(census(list, options{Labels: []string{"smoker", "region"}, Strict: true})))
}

func TestCensusTakesTheFirstExitAndItsCause(t *testing.T) {
	const first, later = "2015-01-01", "2016-01-01"
	for name, c := range map[string]struct {
		columns []string
		want    experience.Cause
	}{
		"by status":               {[]string{"status", "death", "exit date", first}, experience.Death},
		"by its column":           {[]string{"death date", "", "lapse date", first}, experience.Lapse},
		"death after a lapse":     {[]string{"status", "dead", "death date", later, "lapse date", first}, experience.Lapse},
		"lapse after a death":     {[]string{"status", "lapsed", "death date", first, "lapse date", later}, experience.Death},
		"claim settled later":     {[]string{"status", "closed", "death date", first, "exit date", later}, experience.Death},
		"both on one day":         {[]string{"death date", first, "lapse date", first}, experience.Death},
		"matured":                 {[]string{"status", "matured", "maturity date", first}, experience.OtherExit},
		"death after maturity":    {[]string{"death date", later, "maturity date", first}, experience.OtherExit},
		"neither death nor lapse": {[]string{"death date", "", "lapse date", "", "exit date", first}, experience.OtherExit},
		"own code":                {[]string{"status", "X", "exit date", first}, experience.OtherExit},
		"planned":                 {[]string{"status", "active", "exit date", first}, experience.OtherExit},
	} {
		opts := options{Statuses: map[string]policyfile.Status{"X": policyfile.Ended}, ValuationDate: newYear(2014)}
		got, err := census(more(oneLife, c.columns...), opts)
		require.NoError(t, err, name)
		assert.Equal(t, newYear(2015), got[0].Exit, name)
		assert.Equal(t, c.want, got[0].Cause, name)
	}
}

func TestCensusRefusesWhatWouldMiscount(t *testing.T) {
	for words, list := range map[string]string{
		"before the issue":         more(oneLife, "status", "lapsed", "exit date", "2009-12-31"),
		"before the birth":         "dob,issue date,status\n1950-01-01,1949-01-01,active",
		"no date of exit":          more(oneLife, "status", "dead", "exit date", ""),
		"the status is in force":   more(oneLife, "status", "active", "exit date", "2015-01-01"),
		"why the policy ended":     more(oneLife, "status", "terminated", "exit date", "2015-01-01"),
		"before the row's death":   more(oneLife, "status", "dead", "exit date", "2015-01-01", "death date", "2016-01-01"),
		"expected the issue date":  "dob,issue date,status\n1950-01-01,,active",
		"looks like a status":      more(oneLife, "death date", "", "stand", "Lapsed"),
		"expected a date such as ": more(oneLife, "death date", "2015-02-30"),
	} {
		err := testenv.Err(census(list, options{}))
		assert.ErrorContains(t, err, words)
		assert.ErrorContains(t, err, "line 2", words)
	}
	assert.ErrorContains(t, testenv.Err(census(more(oneLife, "exit date", "2015-01-01"), options{})), "causes of exit")
	assert.ErrorContains(t, testenv.Err(census(more(oneLife, "death date", "", "term", "5"), options{})), "matured")
	assert.ErrorContains(t, testenv.Err(census("1000\n2000\n", options{})), "date of birth")
}

func TestOneExtractServesACensusAndABook(t *testing.T) {
	const list = "id,product,dob,issue date,term,sum,annual premium,status,exit date\n" +
		"A,Term Assurance,1970-01-01,2010-01-01,20,1000,5,in force,\n"
	opts := options{ValuationDate: newYear(2020), Labels: []string{"product"}, Strict: true}
	history, policy := testenv.Must(census(list, opts))[0], testenv.Must(policies(list, opts))[0]
	assert.Equal(t, []string{"A", "term", "term"}, []string{policy.ID, policy.Product, history.Group})
	assert.Equal(t, newYear(2020), history.AsOf)
	assert.Equal(t, newYear(2030), history.Exit, "the cover ends with its term")
	assert.Equal(t, experience.OtherExit, history.Cause)
}
