package random

import "math"

// A mean is counted in sixteenths, and that count is written as three digits: up to 16, up to 1,024, and the rest.
// A table grows with its mean, so the high digits are the fewer.
const (
	unitsPerEvent = 16
	lowUnits      = 16 * unitsPerEvent
	middleUnits   = 1024 * unitsPerEvent
	// tabledMean bounds the tables to about 1 MB.
	tabledMean = 1 << 15
)

// poissons draws many Poisson counts whose means stay the same. A sum of Poisson
// counts is one too, so each digit of a mean draws from an alias table that all
// means share, and what is left of them makes one sparse Poisson process.
type poissons struct {
	cells      [][3]*Alias
	remainders []float64
	large      []largePoisson
}

type largePoisson struct {
	at      int
	sampler Poisson
}

func newPoissons(means []float64) *poissons {
	p := &poissons{cells: make([][3]*Alias, len(means)), remainders: make([]float64, len(means))}
	tables := map[int]*Alias{}
	for i, mean := range means {
		if mean >= tabledMean {
			p.large = append(p.large, largePoisson{i, NewPoisson(mean)})
			mean = 0
		}
		units := int(mean * unitsPerEvent)
		p.remainders[i] = mean - float64(units)/unitsPerEvent
		low, middle := units%lowUnits, units%middleUnits
		for j, part := range [...]int{low, middle - low, units - middle} {
			if tables[part] == nil {
				table := poissonAlias(float64(part) / unitsPerEvent)
				tables[part] = &table
			}
			p.cells[i][j] = tables[part]
		}
	}
	return p
}

// poissonAlias leaves out the outcomes less than 1e-16 times as likely as the mode.
func poissonAlias(mean float64) Alias {
	low, mass := int(mean), 1.0
	for ; low > 0 && mass > 1e-16; low-- {
		mass *= float64(low) / mean
	}
	weights := append(make([]float64, 0, int(18*math.Sqrt(mean))+16), mass)
	for k := float64(low); mean > 0 && (mass > 1e-16 || k < mean); k++ {
		mass *= mean / (k + 1)
		weights = append(weights, mass)
	}
	return newAlias(low, weights)
}

func (p *poissons) draw(s *Source, counts []float64) {
	counts = counts[:len(p.cells)]
	var u uint64
	x := s.load()
	for i := range p.cells {
		digits := &p.cells[i]
		x, u = x.next()
		count := digits[0].Pick(u)
		x, u = x.next()
		count += digits[1].Pick(u)
		x, u = x.next()
		counts[i] = float64(count + digits[2].Pick(u))
	}
	s.store(x)
	wait := s.Exponential()
	for i, remainder := range p.remainders {
		for wait -= remainder; wait < 0; wait += s.Exponential() {
			counts[i]++
		}
	}
	for i := range p.large {
		counts[p.large[i].at] = p.large[i].sampler.Draw(s)
	}
}
