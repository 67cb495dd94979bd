package policyfile_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/saved"
	"github.com/halley/halley/valuation/policyfile"
)

const dated = `id,status,sex,dob,issue date,maturity date,first payment date,exit date,` +
	`sum,annual premium,product,mode,escalation,note
A1,in force,M,29/02/1976,31-Dec-2003,20281231,,,28000,1135.91,endowment,12,,x
A2,lapsed,F,03/08/1979,2008-04-19 00:00,19/04/23,,2012-01-01,132000,261.91,term,single,,
A3,paid up,F,13/08/1959,2008-04-19,,2025-05-01,,900,,annuity,Q,2%,Monthly
`

func FuzzPolicies(f *testing.F) {
	for _, list := range []string{mixed, dated} {
		for _, text := range saved.Forms(list) {
			f.Add(text, false)
			f.Add(text, true)
		}
	}
	f.Fuzz(func(t *testing.T, text string, withDates bool) {
		var report halley.Report
		opts := options{PaidUp: true, Product: policyfile.Endowment, Report: &report}
		if withDates {
			opts.ValuationDate = yearEnd
			opts.LatestYear = 2080
			opts.InForceOnly = true
			opts.ModelPoints = true
			opts.Strict = len(text)%2 == 0
			opts.Ignore = []string{"note"}
			opts.Escalating = policyfile.CurrentAmount
		}
		left := 1000
		for p, err := range policyfile.Policies(strings.NewReader(text), opts) {
			testenv.Ours(t, err)
			if err == nil && p.Amount > 0 {
				require.NoError(t, p.Validate())
			}
			left--
			if left == 0 {
				break
			}
		}
		opts.Columns = map[policyfile.Field]string{policyfile.Count: ""}
		testenv.Ours(t, testenv.Err(policyfile.ReadSums(strings.NewReader(text), opts)))
		require.NotContains(t, report.String(), "%!(")
	})
}

// BenchmarkMillionPolicies streams a million rows with dates, all different.
func BenchmarkMillionPolicies(b *testing.B) {
	var file strings.Builder
	file.WriteString("policy_id,status,sex,date_of_birth,issue_date,sum_insured,annual_premium," +
		"product,term,deferral,premium_years,frequency,timing\n")
	for i := range 1_000_000 {
		birth, issue := yearEnd.AddDate(-35, 0, -i%10_007), yearEnd.AddDate(0, 0, -i%3001)
		sum, premium := 1000*(1+i%997), 10+float64(i%991)/7
		product := policyfile.Product(1 + 2*(i%2))
		fmt.Fprintf(&file, "P%07d,in force,F,%s,%s,%d,%.2f,%v,%d,,,12,\n",
			i, birth.Format(time.DateOnly), issue.Format(time.DateOnly), sum, premium, product, 10+i%21)
	}
	for _, strict := range []bool{false, true} {
		b.Run(fmt.Sprint("strict=", strict), func(b *testing.B) {
			opts := options{ValuationDate: yearEnd, ModelPoints: true, Strict: strict}
			for b.Loop() {
				for _, err := range policyfile.Policies(strings.NewReader(file.String()), opts) {
					if err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
