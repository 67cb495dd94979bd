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
	var later simulate.Outcome // all who outlive the year, as one
	for year, outcomes := range slices.Backward(years) {
		outcomes = append(outcomes, later)
		later = simulate.Outcome{}
		for _, o := range outcomes {
			if later.Probability += o.Probability; o.Probability > 0 {
				later.Value += (o.Value - later.Value) * o.Probability / later.Probability
			}
		}
		if year == len(variances) {
			continue
		}
		for _, o := range outcomes {
			variances[year] += o.Probability * (o.Value - later.Value) * (o.Value - later.Value)
		}
		if _, err := check.Result("variance", variances[year]); err != nil {
			return nil, err
		}
	}
	return variances, nil
}

// SumAtRiskByDate returns how a year's [PolicyYear.SumAtRisk] varies with the date of
// death, given that it falls in that year: one outcome for each stretch of the year
// between payments and changes of cover, in order. Continuous payments are resolved
// as in [Basis.Distribution].
func (b Basis) SumAtRiskByDate(p Policy, year int) ([]simulate.Outcome, error) {
	l, w, err := b.openYear(p, year)
	if err != nil {
		return nil, err
	}
	onSurvival, survivalErr := w.given(survives, 0).value(l.all)
	years, err := w.given(dies, 0).outcomes(l.all)
	v := w.discount(w.from + 1)
	if err := check.First(survivalErr, err, w.discounter.err); err != nil {
		return nil, err
	}
	outcomes := slices.DeleteFunc(slices.Concat(years...), func(o simulate.Outcome) bool { return o.Probability == 0 })
	for i := range outcomes {
		if outcomes[i].Value, err = check.Result("sum at risk", (outcomes[i].Value-onSurvival)/v); err != nil {
			return nil, err
		}
	}
	return outcomes, nil
}

func (b Basis) outcomes(p Policy) ([][]simulate.Outcome, error) {
	l, w, err := b.open(p, 0)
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
	dates := turningDates(payments, w.from)
	cell := func(t float64) int { return sort.SearchFloat64s(dates, t-instant) }
	rises, claims := make([]float64, len(dates)), make([]float64, len(dates))
	for _, p := range payments {
		if p.by == never {
			rises[cell(p.after)] += p.amount * p.discount
			continue
		}
		for i, end := cell(p.after), cell(p.by); i < end; i++ {
			claims[i] += p.amount * p.discount
		}
	}
	last := len(dates) - 1
	years := make([][]simulate.Outcome, int(math.Ceil(dates[last]-w.from-instant))+1)
	paid, alive := 0.0, 1.0
	for i, date := range dates {
		year, left := len(years)-1, 0.0
		if i < last {
			year, left = min(int(date-w.from+instant), year), w.alive(dates[i+1])
		} else if alive <= lifetime.Negligible {
			break // the walk left these lives before their last payment
		}
		paid += rises[i]
		years[year] = append(years[year], simulate.Outcome{Value: paid + claims[i], Probability: max(alive-left, 0)})
		alive = left
	}
	return years, w.course.err
}

// discretePayments lists the payments of legs, with continuous ones made daily.
func (w *walk) discretePayments(all []legs.Leg) (payments []payment, err error) {
	const daily = 360
	for _, l := range all {
		parts, atDeath := []legs.Leg{l}, l.PerYear == Continuous && l.Event == legs.OnDying
		if l.PerYear == Continuous {
			parts[0].PerYear = daily
		}
		if l.PerYear == Continuous && l.Event == legs.OnLiving { // the trapezoid rule
			parts = slices.Repeat([]legs.Leg{parts[0].Times(0.5)}, 2)
			parts[0].Arrears, parts[1].Arrears = false, true
		}
		w.visit = func(p payment) {
			if atDeath {
				p.discount = w.discount((max(p.after, w.from) + p.by) / 2)
			}
			payments = append(payments, p)
		}
		if _, err := w.value(parts); err != nil {
			return nil, err
		}
	}
	return payments, nil
}

// turningDates returns the dates, from now on, between which the time of death
// changes neither a payment nor the year.
func turningDates(payments []payment, now float64) []float64 {
	dates := []float64{now}
	for _, p := range payments {
		if dates = append(dates, max(p.after, now)); p.by != never {
			dates = append(dates, p.by)
		}
	}
	for year, last := 1.0, slices.Max(dates); now+year < last; year++ {
		dates = append(dates, now+year)
	}
	slices.Sort(dates)
	return slices.CompactFunc(dates, func(a, b float64) bool { return math.Abs(b-a) < instant })
}
