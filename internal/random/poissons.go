package random

import "math"

// poissons draws many Poisson counts whose means stay the same, each by the method that suits its size.
type poissons struct {
	small []tabledCount
	large []normalCount
	huge  []hugeCount
}

// A small mean is counted in sixteenths, and that count is written as two digits: up to 16, and the rest.
const (
	unitsPerEvent = 16
	lowUnits      = 16 * unitsPerEvent
)

// tabledCount has a small mean. A sum of Poisson counts is one too, so each digit of the mean draws from an alias
// table that all means share, and their remainders make one sparse Poisson process.
type tabledCount struct {
	at        int
	digits    [2]*Alias
	remainder float64
}

type hugeCount struct {
	at      int
	sampler Poisson
}

func newPoissons(means []float64) *poissons {
	p, tables := new(poissons), map[int]*Alias{}
	for i, mean := range means {
		switch {
		case mean < leastNormalMean:
			p.small = append(p.small, newTabledCount(i, mean, tables))
		case mean < mostNormalMean:
			p.large = append(p.large, newNormalCount(i, mean))
		default:
			p.huge = append(p.huge, hugeCount{i, NewPoisson(mean)})
		}
	}
	return p
}

// newTabledCount takes its tables from those by their mean in units, and adds any that are missing.
func newTabledCount(at int, mean float64, tables map[int]*Alias) tabledCount {
	units := int(mean * unitsPerEvent)
	c := tabledCount{at: at, remainder: mean - float64(units)/unitsPerEvent}
	for i, part := range [...]int{units % lowUnits, units - units%lowUnits} {
		if tables[part] == nil {
			table := newAlias(poissonWeights(float64(part) / unitsPerEvent))
			tables[part] = &table
		}
		c.digits[i] = tables[part]
	}
	return c
}

// poissonWeights leaves out the outcomes less than 1e-16 times as likely as the mode.
func poissonWeights(mean float64) (first int, weights []float64) {
	low, mass := int(mean), 1.0
	for ; low > 0 && mass > 1e-16; low-- {
		mass *= float64(low) / mean
	}
	weights = append(make([]float64, 0, int(18*math.Sqrt(mean))+16), mass)
	for k := float64(low); mean > 0 && (mass > 1e-16 || k < mean); k++ {
		mass *= mean / (k + 1)
		weights = append(weights, mass)
	}
	return low, weights
}

func (p *poissons) draw(s *Source, counts []float64) {
	drawTabled(s, p.small, counts)
	drawNormals(s, p.large, counts)
	for i := range p.huge {
		counts[p.huge[i].at] = p.huge[i].sampler.Draw(s)
	}
}

func drawTabled(s *Source, all []tabledCount, counts []float64) {
	var u uint64
	x := s.load()
	for i := range all {
		c := &all[i]
		x, u = x.next()
		count := c.digits[0].Pick(u)
		x, u = x.next()
		counts[c.at] = float64(count + c.digits[1].Pick(u))
	}
	s.store(x)
	wait := s.Exponential()
	for i := range all {
		for wait -= all[i].remainder; wait < 0; wait += s.Exponential() {
			counts[all[i].at]++
		}
	}
}
