package valuation

import (
	"sync"
	"sync/atomic"

	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/mortality"
)

// templates holds a bounded number of templates for all workers. It is a hash table by age and
// term alone, since a map would take longer to hash a key than a template takes to use.
type templates struct {
	slots [1024]atomic.Pointer[keptTemplate]
	count atomic.Int32
}

// templateKey holds all that the model points of one template share.
type templateKey struct {
	table       *mortality.Table
	assumptions *Assumptions
	paying      bool
	plan        Plan
	contract    Contract
}

func (k *templateKey) suits(p *Policy, table *mortality.Table, a *Assumptions) bool {
	sameBasis := k.table == table && k.assumptions == a
	return sameBasis && k.paying == (p.Premium > 0) && k.plan == p.Plan && k.contract == p.Contract
}

type keptTemplate struct {
	key  templateKey
	next *keptTemplate // in the same slot
	// term is that of the contract, as legs.Contract.End.
	term float64
	projection.Template
}

// slot returns the place of the first template for a valid age and term.
func (t *templates) slot(age, term float64) *atomic.Pointer[keptTemplate] {
	hash := 67 * int(age)
	if term < 1e3 {
		hash += int(term)
	}
	return &t.slots[uint(hash)%uint(len(t.slots))]
}

// offer puts a template first in its slot, which holds so many others, if there is room. Its owner must
// then leave it as it is.
func (t *templates) offer(kept *keptTemplate, slot *atomic.Pointer[keptTemplate], others int) (taken bool) {
	const most, mostInSlot = 2048, 32
	if others >= mostInSlot || t.count.Load() >= most {
		return false
	}
	t.count.Add(1)
	kept.next = slot.Load()
	return slot.CompareAndSwap(kept.next, kept)
}

// spareTemplates holds the memory of templates, which is most of what a small portfolio of model points needs.
var spareTemplates = sync.Pool{New: func() any { return new(keptTemplate) }}

// release gives up the templates, which no worker may use any more.
func (t *templates) release() {
	for i := range t.slots {
		for kept := t.slots[i].Load(); kept != nil; {
			next := kept.next
			kept.key, kept.next = templateKey{}, nil
			spareTemplates.Put(kept)
			kept = next
		}
	}
}
