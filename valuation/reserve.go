package valuation

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/rates"
)

// Reserve returns the prospective reserve t_V of a policy t years from now, if
// the life is then alive: future benefits and expenses less future premiums,
// before the premium due at t. The curve is the one that today's implies for t.
//
// On the basis that priced the policy this is its complete reserve. On a
// realistic basis it is the best estimate.
func (b Basis) Reserve(p Policy, t float64) (float64, error) {
	l, w, err := b.open(p, t)
	if err != nil {
		return 0, err
	}
	return w.value(l.all)
}

// Reserves are the traditional reserves of a policy at one date.
type Reserves struct {
	// Net is the benefits less the net premiums, which leave out all loadings.
	Net float64
	// Zillmer is Net less the part of the acquisition cost that the remaining
	// premiums will repay. Before the first premium that cost is not yet spent,
	// and it equals Net.
	Zillmer float64
	// Complete counts all expenses and the gross premiums: it is [Basis.Reserve].
	Complete float64
}

// Reserves returns the traditional reserves t years from now, with the net
// premium calculated on this basis. That needs the curve from issue on, so a
// policy already in force needs a [rates.Flat] one. A policy with no premium due
// has no net premium either.
func (b Basis) Reserves(p Policy, t float64) (Reserves, error) {
	complete, err := b.Reserve(p, t)
	if err != nil {
		return Reserves{}, err
	}
	if p.Premium == 0 {
		p.Plan.Loadings = Loadings{}
		benefits, err := b.Reserve(p, t)
		return Reserves{Net: benefits, Zillmer: benefits, Complete: complete}, err
	}
	if _, flat := b.Curve.(rates.Flat); !flat && p.Elapsed > 0 {
		return Reserves{}, check.Invalid("Policy.Elapsed", "is %v, but the net premium needs the curve at issue; give that curve, set Elapsed to 0 and count t from issue", p.Elapsed)
	}
	with := func(loadings Loadings) (float64, error) {
		plan := p.Plan
		plan.Loadings = loadings
		priced, err := b.Price(p.Contract, p.Amount, plan)
		if err != nil {
			return 0, err
		}
		priced.Elapsed = p.Elapsed
		return b.Reserve(priced, t)
	}
	net, netErr := with(Loadings{})
	zillmer, zillmerErr := with(Loadings{Acquisition: p.Plan.Loadings.Acquisition})
	if err := check.First(netErr, zillmerErr); err != nil {
		return Reserves{}, err
	}
	return Reserves{Net: net, Zillmer: zillmer, Complete: complete}, nil
}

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
	// [Basis.SumAtRiskDistribution]. If Q is 1, it is against a survivor who dies just after the year.
	SumAtRisk float64
	// RiskPremium pays for the sum at risk: v Q SumAtRisk. SavingsPremium is
	// the rest of the year's premiums, net of expenses and valued at its start.
	RiskPremium, SavingsPremium float64
}

// Year returns one year of a policy. Year 1 starts now.
func (b Basis) Year(p Policy, year int) (PolicyYear, error) {
	l, w, err := b.openYear(p, year)
	if err != nil {
		return PolicyYear{}, err
	}
	v := w.discount(w.from + 1)
	onSurvival, survivalErr := w.given(survives, 0).value(l.all)
	onDeath, deathErr := w.given(dies, 0).value(l.all)
	outstanding, outstandingErr := w.given(dies, 1).value(l.benefits())
	y := PolicyYear{Q: 1 - w.through, Rate: 1/v - 1, SumAtRisk: (onDeath - onSurvival) / v, Outstanding: outstanding / v}
	y.Opening = w.through*onSurvival + y.Q*onDeath
	y.RiskPremium = v * y.Q * y.SumAtRisk

	var closingErr error
	if w.through > 0 && w.span > 1-instant {
		y.Closing, closingErr = b.Reserve(p, float64(year))
	}
	y.OnSurvival, y.OnDeath = onSurvival/v-y.Closing, (onDeath-outstanding)/v
	charges, chargesErr := w.value(until(l.charges(), w.from+1))
	y.SavingsPremium = -charges - y.RiskPremium
	if err := check.First(survivalErr, deathErr, outstandingErr, closingErr, chargesErr, check.Finite("sum at risk", y.SumAtRisk)); err != nil {
		return PolicyYear{}, err
	}
	return y, nil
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

// until returns legs that pay in advance, cut off at a time.
func until(legs []leg, t float64) []leg {
	cut := make([]leg, len(legs))
	for i, l := range legs {
		l.end = min(l.end, t)
		cut[i] = l
	}
	return cut
}
