package solvency

import "math"

// member is the little that a band needs of an exposure. Bands are filled on one goroutine, so the workers do all
// that they can beforehand.
type member struct {
	key  bandKey
	part part
	// years, meanProfit and olderShare are those of the exposure and its line.
	years                  int
	meanProfit, olderShare float64
	byYear                 []memberYear
	lives                  []memberLife
}

// memberYear is a yearSensitivity of all the policies, with its weight in money.
type memberYear struct{ force, weight float64 }

// memberLife stands for count lives, each with the chance q of dying if there were no lapses.
type memberLife struct {
	bucketLife
	chanceClass uint64
	count       int
	q           float64
}

// members holds those of one batch. Their slices are cut from shared buffers, to save allocations.
type members struct {
	all    []member
	byYear []memberYear
	lives  []memberLife
}

func (m *members) reset() { m.all, m.byYear, m.lives = m.all[:0], m.byYear[:0], m.lives[:0] }

func (m *members) add(e *exposure) {
	slope, firstYear, firstLife := e.slope(), len(m.byYear), len(m.lives)
	m.byYear = e.appendYears(m.byYear)
	m.lives = e.appendLives(m.lives, slope)
	m.all = append(m.all, member{
		key: bandKey{e.lifeLine.key, sizeClass(e.laterForce), slope.perSum < 0}, part: e.part,
		years: e.years, meanProfit: e.meanProfit, olderShare: e.lifeLine.olderShare,
		byYear: m.byYear[firstYear:], lives: m.lives[firstLife:],
	})
}

// appendYears turns a last year that is only partly covered into a whole one of less weight, so that it does not
// lower the band's average force.
func (e *exposure) appendYears(years []memberYear) []memberYear {
	sumsInForce := e.inForce * e.totalWeight
	for _, year := range e.sensitivity {
		years = append(years, memberYear{year.force, sumsInForce * year.weight.perSum})
	}
	if len(e.sensitivity) > 1 && e.lastShare > 0 {
		last := &years[len(years)-1]
		last.force, last.weight = last.force/e.lastShare, last.weight*e.lastShare
	}
	return years
}

// appendLives appends each life that may claim, given the slope of the exposure's sensitivity.
func (e *exposure) appendLives(all []memberLife, slope perUnit) []memberLife {
	q := e.claimShare * e.q
	chance := e.inForce * q
	if !(chance > 1e-30) {
		return all
	}
	// A policy is in force with the chance S and bears no risk otherwise, so the variance is S q (1 - q). A claim
	// with the chance S q has that variance too, once it is shrunk a little.
	var shrink float64
	var savedSlope perUnit
	if q < 1 {
		shrink = math.Sqrt((1 - q) / (1 - chance))
		savedSlope = slope.times(1 / (1 - q))
	}
	averageCost := e.claims.average()
	for _, lives := range e.lifeGroups {
		for i := range lives.sums {
			policy := lives.at(i)
			life := bucketLife{
				chance: float32(chance),
				cost:   float32(lives.scale * shrink * averageCost.of(policy)),
				spread: float32(lives.scale * e.claims.sd(policy)),
				slope:  float32(lives.scale * shrink * savedSlope.of(policy)),
				part:   e.part,
			}
			all = append(all, memberLife{life, sizeClass(chance), lives.count, e.q})
		}
	}
	return all
}
