package valuation

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/rates"
)

// Commutation is one row of the commutation columns.
type Commutation struct {
	Age int
	// Survivors is l_x, out of 100,000 at the first age.
	Survivors float64
	// D is v^x l_x, N the sum of D from this age on, and S the sum of N.
	D, N, S float64
	// C is v^(x+1) d_x, M the sum of C from this age on, and R the sum of M.
	C, M, R float64
}

// Commutations returns the commutation columns, from the first whole age of the
// model to the last that anyone reaches. The curve must be [rates.Flat].
func (b Basis) Commutations() ([]Commutation, error) {
	if err := b.Validate(); err != nil {
		return nil, err
	}
	rate, flat := b.Curve.(rates.Flat)
	if !flat {
		return nil, check.Invalid("Basis.Curve",
			"must be a rates.Flat: commutation columns discount by age, not by time")
	}
	first, _ := b.Mortality.Ages()
	life, err := lifetime.New(b.Mortality, "first age", math.Ceil(first))
	if err != nil {
		return nil, err
	}
	q, err := life.Rates(lifetime.MaxYears)
	if err != nil {
		return nil, err
	}
	const radix = 100_000
	var rows []Commutation
	alive := 1.0
	for i := 0; i < len(q) && alive > lifetime.Negligible; i++ {
		age := life.Age + float64(i)
		survivors := radix * alive
		rows = append(rows, Commutation{
			Age:       int(age),
			Survivors: survivors,
			D:         survivors * rate.Discount(age),
			C:         survivors * q[i] * rate.Discount(age+1),
		})
		alive *= 1 - q[i]
	}
	if alive > lifetime.Negligible {
		return nil, check.NotConverged("commutation columns",
			"lives remain after %d years; cut the model with mortality.Tabulate and mortality.Close", lifetime.MaxYears)
	}
	var next Commutation
	for i, row := range slices.Backward(rows) {
		row.N, row.M = next.N+row.D, next.M+row.C
		row.S, row.R = next.S+row.N, next.R+row.M
		rows[i] = row
		next = row
	}
	if _, err := check.Result("commutation columns", next.S+next.R); err != nil {
		return nil, err
	}
	return rows, nil
}
