package projection

import (
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/quadrature"
)

// flow is one step of a continuous leg.
type flow struct {
	leg        *legs.Leg
	step       int
	guaranteed bool
	// amount is yearly, and for a size of 1.
	amount float64
}

// survivalFunc gives the chance of surviving from one time to another, for a life alive at the first.
type survivalFunc func(from, to float64) float64

func (l *Line) layFlow(leg *legs.Leg) {
	g := &l.grid
	for step := g.node(leg.Start); step < g.steps && g.time(step) < leg.End-instant; step++ {
		t := g.time(step)
		l.flows = append(l.flows, flow{leg, step, t < leg.Start+leg.Guarantee-instant, leg.AmountAt(t)})
	}
}

// stepValue returns what a flow of 1 is worth in its step, to a life that survives the
// step and to one that dies in it. A payment at time t is worth weight(t).
func (l *Line) stepValue(f *flow, within survivalFunc, weight func(t float64) float64) (survives, dies float64) {
	from, to := l.grid.time(f.step), l.grid.time(f.step+1)
	if f.leg.Event == legs.OnLiving {
		survives = quadrature.Integrate(weight, from, to)
	}
	if f.guaranteed {
		return survives, survives
	}
	alive := aliveIfDying(within, from, to)
	if f.leg.Event == legs.OnLiving {
		return survives, quadrature.Integrate(func(t float64) float64 { return alive(t) * weight(t) }, from, to)
	}
	quadrature.Pieces(func(t float64) float64 { return (1e-3 + alive(t)) * weight(t) }, from, to, func(a, b, _ float64) {
		var died quadrature.Values
		atStart := alive(a)
		for i := range died {
			t, _ := quadrature.Node(i, a, b)
			died[i] = atStart - alive(t)
		}
		for i, mass := range quadrature.Masses(died, atStart-alive(b)) {
			t, _ := quadrature.Node(i, a, b)
			dies += mass * weight(t)
		}
	})
	return 0, dies
}

// aliveIfDying returns the chance that a life which dies between two times is still alive
// at a time between them. Deaths too rare to tell from rounding are taken as uniform.
func aliveIfDying(within survivalFunc, from, to float64) func(t float64) float64 {
	through := within(from, to)
	return func(t float64) float64 {
		switch {
		case t <= from:
			return 1
		case through > 1-1e-4*(to-from) && through > 1-1e-7:
			return (to - t) / (to - from)
		case !(through >= 0): // past the end of the model, where a life dies at once
			return 0
		}
		return (within(from, t) - through) / (1 - through)
	}
}

// presentWeight returns the discount factor of a leg's payments, with any inflation.
func (l *Line) presentWeight(leg *legs.Leg) func(t float64) float64 {
	cash := l.cashWeight(leg)
	return func(t float64) float64 {
		if v := l.curve.at(t); v > 0 { // checkCovered has seen to the others
			return v * cash(t)
		}
		return 0
	}
}

func (l *Line) cashWeight(leg *legs.Leg) func(t float64) float64 {
	if !l.inflates(leg) {
		return func(float64) float64 { return 1 }
	}
	prices := l.cache.prices(l.policy.Inflation, l.policy.Now)
	return prices.at
}
