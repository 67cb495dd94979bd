// Package legs describes contracts and policies as runs of payments. It is all that
// the routines which value them know of a contract, and it answers their questions.
package legs

import (
	"math"

	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/rates"
)

const instant = lifetime.Instant

// Event is what a leg pays for.
type Event uint8

// The events.
const (
	OnDate   Event = iota // being alive at the leg's start
	OnLiving              // being alive at each instalment
	OnDying
)

// Role is a kind of cash flow.
type Role uint8

// The roles, and their number.
const (
	SurvivalBenefit Role = iota
	DeathBenefit
	Premium
	Expense
	Commission
	Surrender // paid on lapses, so no leg has this role
	Roles
)

// Scale is what the amounts of a leg are multiplied by.
type Scale uint8

// The scales, and their number.
const (
	ByAmount Scale = iota
	ByPremium
	ByPolicy
	Scales
)

// Leg is a run of payments. Those by the insurer are positive, so premiums are negative.
type Leg struct {
	Event Event
	Role  Role
	Scale Scale
	// Arrears says that each instalment is paid at the end of its period.
	Arrears bool
	// Inflates says that the amounts are in today's money.
	Inflates bool
	// AtIssue marks the cost of selling a policy.
	AtIssue bool
	// Start and End are years from issue. End may be +Inf.
	Start, End float64
	// PerYear is 0 for a cover that pays at its end.
	PerYear rates.Frequency
	// Guarantee is the years from Start that are paid even after death.
	Guarantee float64
	// Year j from Start pays (Amount + Step j) (1 + Growth)^j.
	Amount, Step, Growth float64
}

// Closes reports whether the leg's payments belong to the period that ends at
// their date, and not to the one that starts.
func (l *Leg) Closes() bool { return l.Event != OnLiving || l.Arrears }

// Continuous reports whether the leg is a steady flow, or pays at the moment of death.
func (l *Leg) Continuous() bool { return l.PerYear == rates.Continuous }

// Level reports whether every year has the same amount.
func (l *Leg) Level() bool { return l.Step == 0 && l.Growth == 0 }

// AmountIn returns the amount of a year, counted from 0 at the leg's start.
func (l *Leg) AmountIn(year int) float64 {
	amount := l.Amount + l.Step*float64(year)
	if l.Growth != 0 {
		amount *= math.Exp(float64(year) * math.Log1p(l.Growth))
	}
	return amount
}

// AmountAt returns the amount just after a time from issue.
func (l *Leg) AmountAt(t float64) float64 { return l.AmountIn(int(t - l.Start + instant)) }

// Times returns the leg with its amounts multiplied.
func (l Leg) Times(factor float64) Leg {
	l.Amount, l.Step = l.Amount*factor, l.Step*factor
	return l
}

// As returns a leg on the same dates, with another role and amount.
func (l Leg) As(role Role, scale Scale, amount float64) Leg {
	l.Become(role, scale, amount)
	return l
}

// Become is As in place.
func (l *Leg) Become(role Role, scale Scale, amount float64) {
	l.Role, l.Scale = role, scale
	l.Amount, l.Step, l.Growth = amount, 0, 0
}

// Periods is a range of a leg's periods, numbered from 0 at its start. It is empty if
// Last is below First.
type Periods struct{ First, Last int }

// timing returns the number of periods from the start of a period to its instalment, and an offset
// that settles ties: an instalment in arrears belongs just before its date, and one in advance just after.
func (l *Leg) timing() (lag int, offset float64) {
	if l.Arrears {
		return 1, instant
	}
	return 0, -instant
}

// Between returns the periods whose payments are still to come at time from, and fall
// due by time to. The leg is not continuous.
func (l *Leg) Between(from, to float64) Periods {
	none := Periods{0, -1}
	perYear := float64(l.PerYear)
	switch {
	case l.Event == OnDate && l.Start >= from-instant && l.Start <= to+instant:
		return Periods{0, 0}
	case l.Event == OnDate || l.Start > to+instant:
		return none
	case l.Event == OnLiving:
		lag, offset := l.timing()
		first := int(math.Ceil(max(from+offset-l.Start, 0)*perYear)) - lag
		last := int(math.Floor((min(l.End+offset, to+instant)-l.Start)*perYear)) - lag
		return Periods{max(first, 0), last}
	case l.End < from+instant:
		return none
	}
	first := int(max(from+instant-l.Start, 0) * perYear)
	if l.End <= to+instant {
		return Periods{first, max(int(math.Ceil((l.End-instant-l.Start)*perYear))-1, 0)}
	}
	return Periods{first, int((to+instant-l.Start)*perYear) - 1}
}

// Guaranteed returns how many periods are paid even after death.
func (l *Leg) Guaranteed() int {
	if l.Guarantee == 0 {
		return 0
	}
	lag, offset := l.timing()
	return int(math.Ceil((l.Guarantee+offset)*float64(l.PerYear))) - lag
}

// Opens returns the time at which a period starts.
func (l *Leg) Opens(period int) float64 {
	if period == 0 {
		return l.Start
	}
	return l.Start + float64(period)/float64(l.PerYear)
}

// Due returns the time of a period's payment. A cover's last period may be short.
func (l *Leg) Due(period int) float64 {
	switch {
	case l.Event == OnDying && l.PerYear == 0:
		return l.End
	case l.Event == OnDying:
		return min(l.Opens(period+1), l.End)
	case l.Arrears:
		return l.Opens(period + 1)
	}
	return l.Opens(period)
}

// Payment returns what a period pays.
func (l *Leg) Payment(period int) float64 {
	amount := l.Amount
	if !l.Level() {
		amount = l.AmountIn(period / max(int(l.PerYear), 1))
	}
	if l.Event == OnLiving {
		return amount / float64(l.PerYear)
	}
	return amount
}
