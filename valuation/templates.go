package valuation

import (
	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/mortality"
)

// templates holds a bounded number of templates, and reuses their memory.
type templates struct {
	byGroup map[templateGroup]*keptTemplate
	all     []*keptTemplate
	used    int
}

// A group and a key hold all that the model points of one template share. The group is the
// part that is quick to hash.
type (
	templateGroup struct {
		table       *mortality.Table
		assumptions *Assumptions
		age, term   int32
	}
	templateKey struct {
		contract Contract
		plan     Plan
		paying   bool
	}
)

type keptTemplate struct {
	projection.Template
	key  templateKey
	next *keptTemplate // on the same group
}

func (t *templates) find(group templateGroup, key *templateKey) *projection.Template {
	for kept := t.byGroup[group]; kept != nil; kept = kept.next {
		if kept.key == *key {
			return &kept.Template
		}
	}
	return nil
}

// add returns the memory for a new template.
func (t *templates) add(group templateGroup, key *templateKey) *projection.Template {
	const most = 512
	if t.byGroup == nil || t.used == most {
		t.byGroup, t.used = map[templateGroup]*keptTemplate{}, 0
	}
	if t.used == len(t.all) {
		t.all = append(t.all, new(keptTemplate))
	}
	kept := t.all[t.used]
	t.used++
	kept.key, kept.next = *key, t.byGroup[group]
	t.byGroup[group] = kept
	return &kept.Template
}
