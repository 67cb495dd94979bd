package valuation_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

func TestNetValueOfAnImmediateAnnuity(t *testing.T) {
	closing := valuation.Basis{Mortality: mortality.Scale(fixture.Makeham, 0.9), Curve: rates.Flat(0.03)}
	annuity := func(age, term float64) valuation.Annuity {
		return valuation.Annuity{Age: age, Term: term, Timing: valuation.Arrears}
	}
	e := valuation.Outturn{Lives: 100, Deaths: 3, Return: 0.07, Opening: standard, Closing: closing}
	p := valuation.Policy{Contract: annuity(60, 10), Amount: 1, Elapsed: 2}
	want := (50+100*value(t, standard, annuity(62, 8)))*1.07 - 97*(1+value(t, closing, annuity(63, 7)))
	assert.InEpsilon(t, want, testenv.Must(e.NetValue(50, p)), 1e-12)
	e.Deaths = 101
	testenv.Refused(t, testenv.Err(e.NetValue(50, p)), halley.ErrInvalid, "above the 100 alive")
}

func TestNetValueOnlyEarnsInterestIfAllGoesAsExpected(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := valuation.Basis{Mortality: fixture.DrawModel(t), Curve: rates.Flat(0.04)}
		p := fixture.DrawPolicy(t, b)
		e := valuation.Outturn{Lives: 10, Deaths: 10 * testenv.Must(b.Year(p, 1)).Q, Return: 0.04, Opening: b, Closing: b}
		require.InDelta(t, 104, testenv.Must(e.NetValue(100, p)), 1e-5)
	})
}
