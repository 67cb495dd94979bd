package valuation_test

import (
	"cmp"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

func TestEveryValueOfLifecontingencies(t *testing.T) {
	tables := map[string]*mortality.Table{"IPS55M": fixture.Table(t, "IPS55M"), "RG48M": fixture.Table(t, "RG48M")}
	for _, row := range testenv.Rows(t, "reference/contingencies.csv") {
		number := func(i int) float64 { return testenv.Number(t, cmp.Or(row[i], "0")) }
		table, quantity, age := tables[row[0]], row[1], number(2)
		term, deferral, perYear := cmp.Or(number(4), valuation.ForLife), number(5), valuation.Frequency(number(6))
		b := valuation.Basis{Mortality: table, Curve: rates.Flat(number(7))}
		couple := valuation.Couple{
			First:  valuation.Life{Mortality: table, Age: age},
			Second: valuation.Life{Mortality: table, Age: number(3)},
		}
		if rest, ok := strings.CutPrefix(quantity, "joint_"); ok {
			quantity, b.Mortality = rest, couple.Joint()
		} else if rest, ok := strings.CutPrefix(quantity, "last_"); ok {
			quantity, b.Mortality = rest, couple.LastSurvivor()
		}
		cover := valuation.TermInsurance{Age: age, Term: term, Deferral: deferral, PerYear: perYear}
		var got float64
		switch quantity {
		case "curtate_expectancy":
			got = testenv.Must(mortality.MarkersAt(table, age)).CurtateExpectancy
		case "survival_udd", "survival_constant_force", "survival_balducci":
			f := map[string]mortality.Fractional{
				"survival_constant_force": mortality.ConstantForce,
				"survival_balducci":       mortality.Balducci,
			}[quantity]
			got = testenv.Must(table.WithFractional(f)).Survival(age, term)
		case "insurance_second_moment":
			d := testenv.Must(b.Distribution(valuation.Policy{Contract: cover, Amount: 1}))
			got = d.Variance() + d.Mean()*d.Mean()
		default:
			got = value(t, b, map[string]valuation.Contract{
				"annuity_due": valuation.Annuity{Age: age, Term: term, Deferral: deferral, PerYear: perYear},
				"annuity_arrears": valuation.Annuity{
					Age: age, Term: term, Deferral: deferral, PerYear: perYear, Timing: valuation.Arrears,
				},
				"increasing_annuity_due": valuation.Annuity{Age: age, Term: term, Pattern: valuation.Increasing},
				"insurance":              cover,
				"increasing_insurance":   valuation.TermInsurance{Age: age, Term: term, Pattern: valuation.Increasing},
				"decreasing_insurance":   valuation.TermInsurance{Age: age, Term: term, Pattern: valuation.Decreasing},
				"pure_endowment":         valuation.PureEndowment{Age: age, Term: term},
				"endowment":              valuation.Endowment{Age: age, Term: term},
			}[quantity])
		}
		assert.InDelta(t, number(8), got, 1e-9*math.Max(1, number(8)), "%v", row)
	}
}

func TestAnnuitiesOfTheSocialSecurityAdministration(t *testing.T) {
	var q, printed []float64
	for line := range strings.Lines(string(testenv.Bytes(t, "data/national/PerLifeTables_M_Alt2_TR2020.csv"))) {
		if cells := strings.Split(line, ","); cells[0] == "2020" {
			q, printed = append(q, testenv.Number(t, cells[2])), append(printed, testenv.Number(t, cells[12]))
		}
	}
	require.Len(t, q, 120)
	b := valuation.Basis{Mortality: mortality.Close(testenv.Must(mortality.NewTable(0, q))), Curve: rates.Flat(0.023)}
	for age, want := range printed[:116] { // the publisher goes on past the last printed age
		got := value(t, b, valuation.Annuity{Age: float64(age), Term: valuation.ForLife})
		assert.InDelta(t, want, got, 1e-4, "age %d", age)
	}
}
