package valuation

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
)

// PolicyYear describes one year of a policy that is in force at its start.
type PolicyYear struct {
	// Q is the probability of dying in the year, or in the part of it that the
	// contract covers.
	Q float64
	// Rate is the interest rate over the year.
	Rate float64
	// Opening and Closing are the reserves at its start and its end. Closing is
	// 0 if the contract has ended before then or nobody survives.
	Opening, Closing float64
	// OnSurvival and OnDeath are what the insurer pays in the year, less
	// premiums, if the life survives it or dies, with interest to its end. A sum
	// on survival to the end is part of Closing instead.
	OnSurvival, OnDeath float64
	// Outstanding is the closing reserve for a life that dies in the year:
	// guaranteed instalments, and claims that fall due later.
	Outstanding float64
	// SumAtRisk is what a death in the year costs more than survival does,
	// valued at the end of the year: the death benefit less the closing reserve
	// and any instalments not paid (Della Corte, The demographic risk
	// assessment, 19). It is negative for annuities. Where it depends on when
	// in the year the death falls, it is the average; see
	// [Basis.SumAtRiskByDate]. If Q is 1, it is against a survivor who dies just after the year.
	SumAtRisk float64
	// RiskPremium pays for the sum at risk: v Q SumAtRisk. SavingsPremium is
	// the rest of the year's premiums, net of expenses and valued at its start.
	RiskPremium, SavingsPremium float64
}

// Year returns one year of a policy. Year 1 starts now.
func (b Basis) Year(p Policy, year int) (PolicyYear, error) {
	y, err := b.within(p, year)
	if err != nil {
		return PolicyYear{}, err
	}
	return b.closed(p, year, y)
}

// Years returns every year of a policy from the first given, until it ends or the
// chance of living on is below 1e-16. It is far quicker than [Basis.Year] for each.
func (b Basis) Years(p Policy, first int) ([]PolicyYear, error) {
	var open []partYear
	for year, alive := first, 1.0; year == first || alive > 1e-16 && year <= lifetime.MaxYears && p.checkRunning(year) == nil; year++ {
		y, err := b.within(p, year)
		if err != nil {
			return nil, err
		}
		open, alive = append(open, y), alive*(1-y.Q)
	}
	years, last := make([]PolicyYear, len(open)), len(open)-1
	var err error
	years[last], err = b.closed(p, first+last, open[last])
	for i := last - 1; i >= 0 && err == nil; i-- {
		years[i], err = open[i].with(years[i+1].Opening)
	}
	if err != nil {
		return nil, err
	}
	return years, nil
}

// partYear is a year of which only the payments within it are known.
type partYear struct {
	PolicyYear
	charges float64 // premiums less expenses, valued at its start
	reached bool    // someone lives to its end, and the contract lasts that long
}

func (b Basis) within(p Policy, year int) (partYear, error) {
	l, w, err := b.openYear(p, year)
	if err != nil {
		return partYear{}, err
	}
	v := w.discount(w.from + 1)
	reached, near := w.through > 0 && w.span > 1-instant, l.all
	if reached { // what comes after the year is in both values, so it can be cut short
		near = until(l.all, w.from+2)
	}
	fromStart, startErr := w.given(survives, 0).value(near)
	fromEnd, endErr := w.given(survives, 1).value(near)
	onDeath, deathErr := w.given(dies, 0).value(l.all)
	outstanding, outstandingErr := w.given(dies, 1).value(l.benefits())
	charges, chargesErr := w.value(until(l.charges(), w.from+1))
	y := partYear{PolicyYear{Q: 1 - w.through, Rate: 1/v - 1, Outstanding: outstanding / v, OnDeath: (onDeath - outstanding) / v}, -charges, reached}
	if y.OnSurvival = fromStart / v; reached {
		y.OnSurvival -= fromEnd / v
	}
	return y, check.First(w.discounter.err, startErr, endErr, deathErr, outstandingErr, chargesErr)
}

// closed completes a year by valuing all that follows it.
func (b Basis) closed(p Policy, year int, y partYear) (PolicyYear, error) {
	if !y.reached {
		return y.with(0)
	}
	closing, err := b.Reserve(p, float64(year))
	if err != nil {
		return PolicyYear{}, err
	}
	return y.with(closing)
}

// with completes a year, given its closing reserve.
func (y partYear) with(closing float64) (PolicyYear, error) {
	onSurvival := y.OnSurvival + closing
	y.Closing, y.SumAtRisk = closing, y.OnDeath+y.Outstanding-onSurvival
	y.Opening = (onSurvival + y.Q*y.SumAtRisk) / (1 + y.Rate)
	y.RiskPremium = y.Q * y.SumAtRisk / (1 + y.Rate)
	y.SavingsPremium = y.charges - y.RiskPremium
	if err := check.First(check.Finite("sum at risk", y.SumAtRisk), check.Finite("reserve", y.Opening)); err != nil {
		return PolicyYear{}, err
	}
	return y.PolicyYear, nil
}

// openYear starts a policy's walk at a year whose fate can then be given.
func (b Basis) openYear(p Policy, year int) (*ledger, *walk, error) {
	if year < 1 {
		return nil, nil, check.Invalid("year", "is %d, but the first year is 1", year)
	}
	if err := p.checkRunning(year); err != nil {
		return nil, nil, err
	}
	l, w, err := b.open(p, float64(year-1))
	if err != nil {
		return nil, nil, err
	}
	w.span = min(1, l.end-w.from)
	w.through = w.alive(w.from + w.span)
	return l, w, nil
}

// given returns the walk with the coming year's fate known, and without the
// payments of the first skip years.
func (w *walk) given(f fate, skip float64) *walk {
	known := *w
	known.fate, known.since = f, w.from+skip
	return &known
}

func (p Policy) checkRunning(year int) error {
	term, err := Term(p.Contract)
	if err == nil && p.Elapsed+float64(year-1) > term-instant {
		return check.OutOfRange("year", "%d is past the term: the contract has %v years to run", year, max(term-p.Elapsed, 0))
	}
	return err
}

// until returns legs cut off at a time. That changes nothing due a year or more before
// it, nor anything before it that is paid in advance.
func until(legs []leg, t float64) (cut []leg) {
	for _, l := range legs {
		if l.start < t {
			l.end = min(l.end, t)
			cut = append(cut, l)
		}
	}
	return cut
}
