package policyfile_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/valuation/policyfile"
)

func TestTotalsAreNotPoliciesAndPoliciesAreNotNotes(t *testing.T) {
	sums := func(text string) ([]float64, error) { return policyfile.ReadSums(strings.NewReader(text), options{}) }
	for _, text := range []string{
		"id,sum\nA,1000\nB,2000\n,3000",
		"id,name,sum\nA,x,1000\nB,y,2000\n3,Total,3000",
		"id;sum\nA;1000\nB;2000\nGesamt;3000\nMean;1500",
		"id,sum\nTotal Oil plc,1000\nUK:2,2000\nTotal (2 policies),3000\nSource: an office, 2021",
		"id,Sum (000)\n1,1\n2,2",
		"sum,No. of policies\n1000,1\n2000,1\n5,0",
		"id\tname\tsum\nA\tFlat 1\t1000\nB\tFlat 2\t2000",
		"id, name, sum\nA, Flat 1, 1000\nB, Flat 2, 2000",
		"product,sum\nannuity,1000\nterm,2000",
		"product,sum\nterm,1000\nTerm total,1000\nendowment,2000\nEndowment total,2000\nGrand Total,3000",
		"id,sum\nTotal portfolio,3000\n1,1000\n2,2000",
		"id,product,sum\n1,term,1000\n,Total term,1000\n2,Max,2000\n,Gesamtsumme,3000\n,Average,1500\nNumber of policies,,2",
		"Sum insured\n1 000\n2 000",
		"Policy  Sum insured\nA  1 000\nB  2 000",
		"id,sum_insured_thousands\n1,1\n2,2",
		"id,sum\n,(EUR '000)\n1,1\n2,2",
		"Member,First name,Sum\n7,Anna,1000\n8,Max,2000",
		"police;garantie;capital\n1;Décès;1000\n2;Décès et invalidité totale;2000",
		"name,sum\nAnna,1000\nMax,2000",
		"id,sum\n1,1000\nSubtotal,\nCount,1\n2,2000\nSum (EUR),3000\nMax,2000\nNumber of records,2",
		"Retention (EUR million): 2\nid,sum\n1,1000\n2,2000",
		"Amounts in EUR thousands\nid,sum\n1,1\n2,2",
		"Premiums in thousands\nid,sum\n1,1000\n2,2000",
		"Below one million\nid,sum\n1,1000\n2,2000",
	} {
		got, err := sums(text)
		assert.Equal(t, []float64{1000, 2000}, got, "%s: %v", text, err)
	}
	assert.Equal(t, []float64{1, 2, 3}, testenv.Must(sums("sum\n1\n2\n3")))
	for text, want := range map[string][]float64{
		"id,count,sum\n1,2,100\n2,1,50\n,3,250":                 {100, 100, 50},
		"id,sum\n1,100.25\n2,200.5\n,301":                       {100.25, 200.5},
		"id,plan,sum\n1,Basic,5\n2,Basic,5\n3,Total Protect,10": {5, 5, 10},
	} {
		assert.Equal(t, want, testenv.Must(sums(text)), text)
	}
	for text, word := range map[string]string{
		"id,sum\nA,5\nB,5\n,10\nD,7":                   "line 4",
		"product,sum\nTotal term,30\nterm,10\nterm,20": "below it",
		"name,sum\nJo Doe,tbc\nAl Roe,2":               "tbc",
		"Large risks (millions)\nid,sum\n1,5":          "in the header",
		"Sum insured Policy\n1 000 A":                  "commas or tabs",
		"sum\n" + strings.Repeat("5\n", 9) + "45":      "sum of all amounts",
		"id,sum\nPOL 1,1\nPOL 2,tbc":                   "tbc",
		"sum,name\n1,x\nEUR 3,Mary Lee":                "EUR 3",
		"id,Sum (EUR m)\n1,1.5":                        "millions",
		"sum;start\n100.000;01.2020":                   "Options.Decimal",
	} {
		assert.ErrorContains(t, testenv.Err(sums(text)), word)
	}
}
