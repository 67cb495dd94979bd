package valuation

import (
	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/mortality"
)

// templates holds a bounded number of templates, and reuses their memory. It is a hash table by
// age and term alone, since a map would take longer to hash a key than a template takes to use.
type templates struct {
	slots [1024]*keptTemplate
	all   []*keptTemplate
	used  int
}

// templateKey holds all that the model points of one template share.
type templateKey struct {
	table       *mortality.Table
	assumptions *Assumptions
	paying      bool
	plan        Plan
	contract    Contract
}

type keptTemplate struct {
	projection.Template
	key templateKey
	// term is that of the contract, as legs.Contract.End.
	term float64
	next *keptTemplate // in the same slot
}

// slot returns the first template for a valid age and term, or for any that share their slot.
func (t *templates) slot(age, term float64) **keptTemplate {
	hash := 67 * uint(age)
	if term < 1e3 {
		hash += uint(term)
	}
	return &t.slots[hash%uint(len(t.slots))]
}

// findTemplate returns the template of a policy among those from some first on, or nil.
func findTemplate(first *keptTemplate, p *Policy, table *mortality.Table, a *Assumptions) *keptTemplate {
	for kept := first; kept != nil; kept = kept.next {
		key := &kept.key
		sameBasis := key.table == table && key.assumptions == a
		if sameBasis && key.paying == (p.Premium > 0) && key.plan == p.Plan && key.contract == p.Contract {
			return kept
		}
	}
	return nil
}

// add returns the memory for a new template, which it puts first in a slot.
func (t *templates) add(slot **keptTemplate) *keptTemplate {
	const most = 512
	if t.used == most {
		clear(t.slots[:])
		t.used = 0
	}
	if t.used == len(t.all) {
		t.all = append(t.all, new(keptTemplate))
	}
	kept := t.all[t.used]
	t.used++
	kept.next, *slot = *slot, kept
	return kept
}
