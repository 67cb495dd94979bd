package legs_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/rates"
)

// The oracle lists a leg's payments one by one, in whole months, so that it needs no tolerance.
func TestBetweenAgreesWithAListOfPayments(t *testing.T) {
	const start, horizon = 5, 48 // months
	for _, perYear := range []int{1, 4, 12} {
		for _, end := range []int{start + 24, start + 31} {
			for name, leg := range map[string]legs.Leg{
				"in advance": {Event: legs.OnLiving},
				"in arrears": {Event: legs.OnLiving, Arrears: true},
				"on death":   {Event: legs.OnDying},
			} {
				leg.Start, leg.End, leg.PerYear = years(start), years(end), rates.Frequency(perYear)
				dates := dueMonths(leg, start, end, 12/perYear)
				for period, month := range dates {
					require.InDelta(t, years(month), leg.Due(period), 1e-12, name)
				}
				for from := range horizon {
					for to := from; to < horizon; to++ {
						want, got := periodsDue(dates, from, to, leg.Closes()), listed(leg.Between(years(from), years(to)))
						if !slices.Equal(want, got) {
							require.Equal(t, want, got, "%s, %d a year, ending at %d: %d to %d", name, perYear, end, from, to)
						}
					}
				}
			}
		}
	}
}

func years(months int) float64 { return float64(months) / 12 }

// dueMonths lists the month of each period's payment.
func dueMonths(leg legs.Leg, start, end, length int) (months []int) {
	for opens := start; opens < end; opens += length {
		switch {
		case leg.Event == legs.OnDying:
			months = append(months, min(opens+length, end))
		case !leg.Arrears:
			months = append(months, opens)
		case opens+length <= end:
			months = append(months, opens+length)
		}
	}
	return months
}

// periodsDue lists the payments between two months. One that closes a period is already paid at its date.
func periodsDue(months []int, from, to int, closes bool) (periods []int) {
	for period, month := range months {
		paid := month < from || month == from && closes
		if !paid && month <= to {
			periods = append(periods, period)
		}
	}
	return periods
}

func listed(p legs.Periods) (periods []int) {
	for period := p.First; period <= p.Last; period++ {
		periods = append(periods, period)
	}
	return periods
}

func TestASinglePaymentCountsUpToItsDate(t *testing.T) {
	maturity := legs.Leg{Event: legs.OnDate, Start: 10, End: 10, Amount: 1}
	assert.Equal(t, []int{0}, listed(maturity.Between(10, 10)))
	assert.Empty(t, listed(maturity.Between(0, 9.99)))
	assert.Empty(t, listed(maturity.Between(10.01, 20)))
}

// Year j pays (Amount + Step j) (1 + Growth)^j, as Leg defines it.
func TestAmountsChangeOnceAYear(t *testing.T) {
	leg := legs.Leg{Event: legs.OnLiving, Start: 0.5, End: 9, PerYear: 4, Amount: 100, Step: 10, Growth: 0.1}
	const thirdYear = 120 * 1.1 * 1.1
	assert.InDelta(t, thirdYear, leg.AmountAt(2.5), 1e-12)
	assert.InDelta(t, 110*1.1, leg.AmountAt(2.49), 1e-12)
	assert.InDelta(t, thirdYear/4, leg.Payment(11), 1e-12)

	doubled, expense := leg.Times(2), leg.As(legs.Expense, legs.ByPolicy, 7)
	assert.InDelta(t, 2*thirdYear, doubled.AmountIn(2), 1e-12)
	assert.Equal(t, 7.0, expense.AmountIn(2))
}

// Each expected value is a count of the payments left, as its name says.
func TestWhatIsPaidOnDeath(t *testing.T) {
	cover := legs.Leg{Event: legs.OnDying, Start: 1, End: 5, PerYear: 1, Amount: 100, Step: 10}
	advance := legs.Leg{Event: legs.OnLiving, End: 20, PerYear: 4, Guarantee: 3, Amount: 4}
	arrears, flow := advance, advance
	arrears.Arrears = true
	flow.PerYear, flow.Step = rates.Continuous, 2
	for name, c := range map[string]struct {
		leg      legs.Leg
		at, want float64
	}{
		"before the cover":              {cover, 0.5, 0},
		"the cover's third year":        {cover, 3, 120},
		"as the cover ends":             {cover, 5, 0},
		"quarters from 2 to 2.75":       {advance, 2, 4},
		"quarters from 2.25 to 2.75":    {advance, 2.1, 3},
		"quarters from 2.25 to 3":       {arrears, 2.1, 4},
		"only the quarter that is due":  {advance, 7, 1},
		"half a year of 6 and one of 8": {flow, 1.5, 11},
	} {
		contract := legs.Contract{InPlace: [2]legs.Leg{c.leg}, Count: 1}
		assert.InDelta(t, c.want, contract.OnDeathAt(c.at), 1e-12, name)
		assert.Equal(t, c.leg.Event == legs.OnDying, contract.OnlyOnDeath(), name)
	}
}

// The last premium falls one period before the end of the paying term.
func TestWhenPremiumsAreDue(t *testing.T) {
	policy := func(term float64, perYear rates.Frequency) *legs.Policy {
		premiums := legs.Leg{Event: legs.OnLiving, End: term, PerYear: perYear, Amount: -1}
		return &legs.Policy{Legs: []legs.Leg{premiums}, Sizes: [legs.Scales]float64{1, 1, 1}}
	}
	assert.True(t, policy(1, 1).SinglePremium())
	assert.False(t, policy(2, 1).SinglePremium())
	assert.False(t, policy(1, 12).SinglePremium())
	assert.False(t, policy(1, rates.Continuous).SinglePremium())

	assert.True(t, policy(5, 1).PaysFrom(-3))
	assert.True(t, policy(5, 1).PaysFrom(4))
	assert.False(t, policy(5, 1).PaysFrom(4.1))
	assert.True(t, policy(5, rates.Continuous).PaysFrom(4.1))
	paidUp := policy(5, 1)
	paidUp.Sizes[legs.ByPremium] = 0
	assert.False(t, paidUp.PaysFrom(0))
}
