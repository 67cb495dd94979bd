package policyfile_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/valuation"
	"github.com/halley/halley/valuation/policyfile"
)

func oneOf[T any](t *rapid.T, values ...T) T { return rapid.SampledFrom(values).Draw(t, "value") }

// drawRecord draws a valid record, with texts and amounts that could pass for totals, notes or formulas.
func drawRecord(t *rapid.T) policyfile.Record {
	text := func() string {
		return oneOf(t, "", "A1", "Total", "'Total", "Average", "# 7", "=1+1", "-", "'x",
			"Note: a, b", `a "b"; c`, "id", "1,5")
	}
	r := policyfile.Record{
		ID: text(), Sex: text(), Code: text(), Labels: valuation.Labels{}.With(text(), text()),
		Product: policyfile.Product(rapid.IntRange(1, 5).Draw(t, "product")),
		Age:     oneOf(t, 40, 1.234), Term: 20, Elapsed: oneOf(t, 0, 3.125),
		Amount:  oneOf[float64](t, 1000, 2000, 3000, 8000, 1.5),
		Premium: oneOf(t, 0, 12.345), HasPremium: true, Count: oneOf(t, 0, 1, 2.5),
		Loadings:      oneOf(t, valuation.Loadings{}, valuation.Loadings{Acquisition: 0.03}),
		Status:        oneOf(t, policyfile.InForce, policyfile.PaidUp),
		ClaimsPerYear: oneOf(t, 0, valuation.Monthly, valuation.Continuous),
	}
	frequency := func() valuation.Frequency {
		return oneOf(t, 0, valuation.Yearly, valuation.Monthly, valuation.Continuous)
	}
	premiumsPerYear := &r.PerYear
	switch r.Product {
	case policyfile.Annuity:
		r.Term, r.Deferral, r.Guarantee = oneOf(t, 20, valuation.ForLife), oneOf[float64](t, 0, 2), oneOf[float64](t, 0, 5)
		r.PerYear, r.Timing, r.Growth = frequency(), oneOf(t, valuation.Due, valuation.Arrears), oneOf(t, 0, 0.02, 0.3)
		premiumsPerYear = &r.PremiumPerYear
	case policyfile.WholeLife:
		r.Term, r.Growth = oneOf(t, 0, valuation.ForLife), oneOf(t, 0, -0.01)
	}
	if r.Single = rapid.Bool().Draw(t, "single"); !r.Single {
		*premiumsPerYear, r.PremiumYears = frequency(), 2
	}
	return r
}

func TestWhatIsWrittenReadsBackAsTheSamePolicies(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		records := rapid.SliceOfN(rapid.Custom(drawRecord), 1, 12).Draw(t, "records")
		var file strings.Builder
		require.NoError(t, policyfile.Write(&file, func(yield func(policyfile.Record, error) bool) {
			for _, r := range records {
				yield(r, nil)
			}
		}))
		got, err := policies(file.String(), options{ModelPoints: true})
		require.NoError(t, err, file.String())
		require.Len(t, got, len(records), file.String())
		for i, r := range records {
			want := testenv.Must(r.ModelPoint())
			if r.ID == "" {
				want.ID = got[i].ID // its line
			}
			require.Equal(t, want, got[i], file.String())
		}
	})
}

func TestWriting(t *testing.T) {
	var out strings.Builder
	withFormula := strings.NewReader(strings.Replace(mixed, "A1", "=1+1", 1))
	require.NoError(t, policyfile.Write(&out, policyfile.Records(withFormula, options{})))
	assert.Contains(t, out.String(), "\n'=1+1,term,")
	assert.Equal(t, want, testenv.Must(policies(out.String(), options{})))
	out.Reset()
	require.NoError(t, policyfile.WriteCashFlows(&out, []valuation.CashFlow{{Year: 1, Premiums: 2.5, PresentValue: -2}}))
	const cashFlows = "year,premiums,survival_benefits,death_benefits,expenses,present_value\n1,2.5,0,0,0,-2\n"
	assert.Equal(t, cashFlows, out.String())
}
