package valuation

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
)

// maxGroups bounds the groups held at once, to about 20 MB.
const maxGroups = 1 << 16

// grouper adds up like policies, since value is linear in amount and premium.
type grouper struct {
	*tally
	index  map[Policy]int // by the policy without its amount and premium
	groups []group
}

// group is policies that differ only in their sizes and IDs.
type group struct {
	// total has the sums of their amounts and premiums. Its ID and position are those of the first.
	total    Policy
	position int
	// The unit values are set only for PortfolioOptions.Each.
	perAmount, perPremium float64
}

// canBeKey reports whether a contract is valid and can be compared.
func canBeKey(c Contract) bool {
	var reduced legs.Contract
	return reduceContract(c, &reduced) == nil && reduced.Comparable()
}

func (g *grouper) add(p Policy) error {
	position := g.total.Policies
	key := p
	key.Amount, key.Premium, key.Count, key.ID = 0, 0, 0, ""
	groupable := canBeKey(p.Contract)
	i, known := 0, false
	if groupable {
		i, known = g.index[key]
	}
	// A known key is valid, so a policy that joins its group needs only its sizes checked.
	validSizes := check.IsPositive(p.Amount) && check.IsNonNegative(p.Premium) && check.IsNonNegative(p.Count)
	if !known || !validSizes {
		i = len(g.groups)
		if err := g.startGroup(&p, &key, position); err != nil {
			return &PolicyError{Position: position, ID: p.ID, Err: err}
		}
	}
	sum := &g.groups[i]
	sum.total.Amount += p.count() * p.Amount
	sum.total.Premium += p.count() * p.Premium
	if g.opts.Each != nil {
		g.opts.Each(position, p.count()*(p.Amount*sum.perAmount+p.Premium*sum.perPremium))
	}
	switch {
	case !groupable: // value it at once, since the stream may reuse its slices
		g.groups = g.groups[:i]
		return g.addGroup(sum.total, position)
	case len(g.groups) == maxGroups:
		return g.flush()
	case !known:
		g.index[key] = i
	}
	return nil
}

// startGroup checks a policy, and appends an empty group for those like it.
func (g *grouper) startGroup(p, key *Policy, position int) error {
	empty := group{total: *key, position: position}
	empty.total.ID = p.ID
	err := p.Validate()
	if err == nil && g.opts.Each != nil {
		empty.perAmount, empty.perPremium, err = g.unitValues(*p)
	}
	if err != nil {
		return err
	}
	g.groups = append(g.groups, empty)
	return nil
}

// flush values the groups and forgets them.
func (g *grouper) flush() error {
	for _, sum := range g.groups {
		if err := g.addGroup(sum.total, sum.position); err != nil {
			return err
		}
	}
	clear(g.index)
	g.groups = g.groups[:0]
	return nil
}
