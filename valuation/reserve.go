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
	l, w, err := b.walkPolicy(p, t)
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
	if err := check.First(err, p.checkIssued()); err != nil {
		return Reserves{}, err
	}
	if p.Premium == 0 {
		p.Plan.Loadings = Loadings{}
		benefits, err := b.Reserve(p, t)
		return Reserves{Net: benefits, Zillmer: benefits, Complete: complete}, err
	}
	if _, flat := b.Curve.(rates.Flat); !flat && p.Elapsed > 0 {
		return Reserves{}, check.Invalid("Policy.Elapsed", "is %v, but the net premium needs the curve at issue; "+
			"give that curve, set Elapsed to 0 and count t from issue", p.Elapsed)
	}
	reserveWith := func(loadings Loadings) (float64, error) {
		plan := p.Plan
		plan.Loadings = loadings
		priced, err := b.Price(p.Contract, p.Amount, plan)
		if err != nil {
			return 0, err
		}
		priced.Elapsed = p.Elapsed
		return b.Reserve(priced, t)
	}
	net, netErr := reserveWith(Loadings{})
	zillmer, zillmerErr := reserveWith(Loadings{Acquisition: p.Plan.Loadings.Acquisition})
	if err := check.First(netErr, zillmerErr); err != nil {
		return Reserves{}, err
	}
	return Reserves{Net: net, Zillmer: zillmer, Complete: complete}, nil
}
