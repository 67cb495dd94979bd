package projection

import (
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/vector"
)

// amounts holds a policy's payments by what sets them off, each at its present value.
type amounts struct {
	// By node: what is paid to those who stay, and to all who reach it.
	opening, closing column
	// By step: all that a death in it costs, whenever that is paid.
	death column

	guaranteed []float64
}

func (a *amounts) reset(zeros []float64) {
	a.opening.reset(zeros)
	a.closing.reset(zeros)
	a.death.reset(zeros)
	a.guaranteed = a.guaranteed[:0]
}

// column holds a value for each node. Most policies leave some column empty, so it shares the
// cache's zeros until it is written to.
type column struct {
	values, memory []float64
	written        bool
}

func (c *column) reset(zeros []float64) { c.values, c.written = zeros, false }

// edit returns the values, to be changed.
func (c *column) edit() []float64 {
	if !c.written {
		c.memory = resizeByNode(c.memory, len(c.values))
		clear(c.memory)
		c.values, c.written = c.memory, true
	}
	return c.values
}

// add adds a factor times some values, from a node on.
func (c *column) add(node int, values []float64, factor float64) {
	if c.written {
		vector.AddScaled(c.values[node:][:len(values)], values, factor)
		return
	}
	c.memory = resizeByNode(c.memory, len(c.values))
	c.values, c.written = c.memory, true
	clear(c.values[:node])
	vector.Scale(c.values[node:][:len(values)], values, factor)
	clear(c.values[node+len(values):])
}

// backward holds what the pass from the end of a line to its start needs.
type backward struct {
	ready bool
	all   amounts
	// paid holds the present value of what a lapse is paid at each node.
	paid []float64
	turns
	// own is the expected scenario, and opening its reserve at each turn.
	own     scenario
	opening []float64
	weights weights

	stretches []stretch
	years     []Year
	claims    []Claim
	shock     shockMemory
}

// load sets a to the payments of the legs, each times its size. Continuous ones depend on
// when in a step deaths fall, which within says.
func (l *Line) load(a *amounts, size func(*legs.Leg) float64, within survivalFunc) {
	_, none := l.cache.constants(l.grid.steps + 1)
	a.reset(none)
	for i := range l.runs {
		if r := &l.runs[i]; size(r.leg) != 0 {
			a.addRun(r, l.presentFactors(r), size(r.leg)*r.amount)
		}
	}
	for i := range l.flows {
		c := &l.flows[i]
		amount := size(c.leg) * c.amount
		if amount == 0 {
			continue
		}
		survives, dies := l.stepValue(c, within, l.presentWeight(c.leg))
		a.closing.edit()[c.step+1] += amount * survives
		if c.guaranteed {
			a.guarantee(c.step+1, amount*survives)
		} else {
			a.death.edit()[c.step] += amount * dies
		}
	}
	// A death leaves all the later guaranteed instalments to be paid.
	owed := 0.0
	for node := len(a.guaranteed) - 1; node > l.guaranteedFrom; node-- {
		owed += a.guaranteed[node]
		a.death.edit()[node-1] += owed
	}
}

func (a *amounts) guarantee(node int, value float64) {
	for len(a.guaranteed) <= node {
		a.guaranteed = append(a.guaranteed, 0)
	}
	a.guaranteed[node] += value
}

// inflatedDiscount returns the discount factor times the index of prices at each node.
func (l *Line) inflatedDiscount() []float64 {
	if len(l.inflated) == 0 {
		l.inflated = resizeByNode(l.inflated, len(l.discount))
		vector.Multiply(l.inflated, l.discount, l.prices)
	}
	return l.inflated
}

// presentFactors returns the present value of each of a run's payments of 1, if it is made.
func (l *Line) presentFactors(r *run) []float64 {
	byNode := l.discount
	if l.inflates(r.leg) {
		byNode = l.inflatedDiscount()
	}
	return r.pick(byNode, &l.factors)
}

// addRun adds a run's payments of an amount times each factor.
func (a *amounts) addRun(r *run, factors []float64, amount float64) {
	living := &a.opening
	if r.leg.Arrears {
		living = &a.closing
	}
	switch {
	case r.paysEachDeath():
		a.death.add(r.since, factors, amount)
	case r.payee == toDead:
		step, death := r.since, a.death.edit()
		for i, factor := range factors {
			for due := min(r.node+i*r.stride, len(death)); step < due; step++ {
				death[step] += amount * factor
			}
		}
	case r.stride == 1:
		living.add(r.node, factors, amount)
	default:
		addEvery(living.edit()[r.node:], r.stride, factors, amount)
	}
	for i := 0; r.payee == toGuaranteed && i < r.count; i++ {
		a.guarantee(r.node+i*r.stride, amount*factors[i])
	}
}
