package valuation

import (
	"math"
	"slices"
	"sort"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/simulate"
)

// Distribution returns the distribution of a policy's present value, benefits
// and expenses less premiums, over the time of death: de Witt's method (Pitacco,
// Survival models in actuarial mathematics, 2.1). Its mean is the reserve now.
// For a contract's benefits alone, pass Policy{Contract: c, Amount: 1}.
//
// It is exact, except that Continuous payments are resolved to 1/360 of a year.
func (b Basis) Distribution(p Policy) (*simulate.Discrete, error) {
	years, err := b.outcomes(p)
	if err != nil {
		return nil, err
	}
	return simulate.NewDiscrete(slices.Concat(years...))
}

// LossVariances returns the variance of the loss in each year from now,
// discounted to now. By Hattendorff's theorem the losses are uncorrelated, so
// these add up to the variance of [Basis.Distribution] (Pitacco, 3.3c). With
// yearly payments, year t has
//
//	v(t)² (t-1)_p_x p q SumAtRisk²
func (b Basis) LossVariances(p Policy) ([]float64, error) {
	years, err := b.outcomes(p)
	if err != nil {
		return nil, err
	}
	variances := make([]float64, len(years)-1)
	var survivors simulate.Outcome // all who outlive the year, as one outcome
	for year, outcomes := range slices.Backward(years) {
		outcomes = append(outcomes, survivors)
		survivors = pool(outcomes)
		if year == len(variances) { // outliving the contract is not a year
			continue
		}
		for _, o := range outcomes {
			deviation := o.Value - survivors.Value
			variances[year] += o.Probability * deviation * deviation
		}
		if _, err := check.Result("variance", variances[year]); err != nil {
			return nil, err
		}
	}
	return variances, nil
}

// pool returns the total probability of some outcomes, with their mean value.
func pool(outcomes []simulate.Outcome) (pooled simulate.Outcome) {
	for _, o := range outcomes {
		pooled.Probability += o.Probability
		if o.Probability > 0 {
			pooled.Value += (o.Value - pooled.Value) * o.Probability / pooled.Probability
		}
	}
	return pooled
}

// SumAtRiskByDate returns how a year's [PolicyYear.SumAtRisk] varies with the date of
// death, given that it falls in that year: one outcome for each stretch of the year
// between payments and changes of cover, in order. Continuous payments are resolved
// as in [Basis.Distribution].
func (b Basis) SumAtRiskByDate(p Policy, year int) ([]simulate.Outcome, error) {
	l, w, err := b.walkYear(p, year)
	if err != nil {
		return nil, err
	}
	onSurvival, survivalErr := w.given(survivesYear, 0).value(l.all)
	years, err := w.given(diesInYear, 0).outcomes(l.all)
	v := w.discount(w.from + 1)
	if err := check.First(survivalErr, err, w.discounter.err); err != nil {
		return nil, err
	}
	impossible := func(o simulate.Outcome) bool { return o.Probability == 0 }
	outcomes := slices.DeleteFunc(slices.Concat(years...), impossible)
	for i, onDeath := range outcomes {
		outcomes[i].Value, err = check.Result("sum at risk", (onDeath.Value-onSurvival)/v)
		if err != nil {
			return nil, err
		}
	}
	return outcomes, nil
}

func (b Basis) outcomes(p Policy) ([][]simulate.Outcome, error) {
	l, w, err := b.walkPolicy(p, 0)
	if err := check.First(err, p.checkIssued()); err != nil {
		return nil, err
	}
	return w.outcomes(l.all)
}

// outcomes returns the present values for a death in each year, and last for
// outliving the contract.
func (w *walk) outcomes(all []legs.Leg) ([][]simulate.Outcome, error) {
	payments, err := w.discretePayments(all)
	if err != nil {
		return nil, err
	}
	dates := breakpoints(payments, w.from)
	onReaching, onDying := valuesByInterval(payments, dates)
	last := len(dates) - 1
	years := make([][]simulate.Outcome, int(math.Ceil(dates[last]-w.from-instant))+1)
	paid, alive := 0.0, 1.0
	for i, date := range dates {
		year, aliveAtEnd := len(years)-1, 0.0
		if i < last {
			year = min(int(date-w.from+instant), year)
			aliveAtEnd = w.alive(dates[i+1])
		} else if alive <= lifetime.Negligible {
			break // the walk stopped before these lives' last payment
		}
		paid += onReaching[i]
		outcome := simulate.Outcome{Value: paid + onDying[i], Probability: max(alive-aliveAtEnd, 0)}
		years[year] = append(years[year], outcome)
		alive = aliveAtEnd
	}
	return years, w.survivalCurve.err
}

// valuesByInterval returns, for the interval that starts at each date, the present value of
// what a life earns by reaching it, and of what is paid for a death in it.
func valuesByInterval(payments []payment, dates []float64) (onReaching, onDying []float64) {
	interval := func(t float64) int { return sort.SearchFloat64s(dates, t-instant) }
	onReaching, onDying = make([]float64, len(dates)), make([]float64, len(dates))
	for _, p := range payments {
		if p.diesBy == never {
			onReaching[interval(p.diesAfter)] += p.amount * p.discount
			continue
		}
		for i, end := interval(p.diesAfter), interval(p.diesBy); i < end; i++ {
			onDying[i] += p.amount * p.discount
		}
	}
	return onReaching, onDying
}

// discretePayments lists the payments of legs, with continuous ones made daily.
func (w *walk) discretePayments(all []legs.Leg) (payments []payment, err error) {
	for _, l := range all {
		paidAtDeath := l.Continuous() && l.Event == legs.OnDying
		w.visit = func(p payment) {
			if paidAtDeath { // discount from the middle of the day
				p.discount = w.discount((max(p.diesAfter, w.from) + p.diesBy) / 2)
			}
			payments = append(payments, p)
		}
		if _, err := w.value(discretise(l)); err != nil {
			return nil, err
		}
	}
	return payments, nil
}

// discretise returns legs with daily payments in place of a continuous one. Any other stays as it is.
func discretise(l legs.Leg) []legs.Leg {
	if !l.Continuous() {
		return []legs.Leg{l}
	}
	const daily = 360
	l.PerYear = daily
	if l.Event != legs.OnLiving {
		return []legs.Leg{l}
	}
	// The trapezoid rule pays half at each end of a day.
	due, inArrears := l.Times(0.5), l.Times(0.5)
	due.Arrears, inArrears.Arrears = false, true
	return []legs.Leg{due, inArrears}
}

// breakpoints returns the dates, from now on, between which the time of death
// changes neither a payment nor the year.
func breakpoints(payments []payment, now float64) []float64 {
	dates := []float64{now}
	for _, p := range payments {
		dates = append(dates, max(p.diesAfter, now))
		if p.diesBy != never {
			dates = append(dates, p.diesBy)
		}
	}
	last := slices.Max(dates)
	for year := 1.0; now+year < last; year++ {
		dates = append(dates, now+year)
	}
	slices.Sort(dates)
	return slices.CompactFunc(dates, func(a, b float64) bool { return math.Abs(b-a) < instant })
}
