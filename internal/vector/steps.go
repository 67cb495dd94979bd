package vector

// Steps holds what a life is paid on a time line. Step i is worth
//
//	Alive[i] Opening[i] + (Alive[i] - Alive[i+1]) Death[i] + Alive[i+1] Closing[i+1]
type Steps struct{ Alive, Opening, Death, Closing []float64 }

// Lapsing holds, by node, the share who stay at it and what the others are paid. Reaching holds,
// by step, the share that has not lapsed before it.
type Lapsing struct{ Reaching, Stay, Paid []float64 }

// ByNode sets dst[i] to the factor that Alive[first + i + 1] has in the sum of all steps, with
// lapses whose slices start at that node and the step before it.
func (s *Steps) ByNode(dst []float64, first int, l *Lapsing) {
	n := len(dst)
	opening, death, closing := s.Opening[first+1:][:n], s.Death[first:][:n+1], s.Closing[first+1:][:n]
	byNode(dst, opening, death, closing, l.Reaching[:n], l.Stay[:n], l.Paid[:n])
}

// Turns holds, for the start of each year of a monthly line: what a death at once would cost, the share that
// does not lapse in the year, the chance of being alive, and 1 over the discount factor.
type Turns struct{ OnDeath, Staying, Alive, Growth []float64 }

// Reserves sets dst to the reserve at each turn: Growth (OnDeath + later / Alive). There, later is the sum of
// the year's twelve values of alive times weights, plus Staying times the next year's later. Where Alive is 0, the
// quotient is 0. The last year may have fewer months, or none; if it has twelve, the argument is the later after it.
func (t *Turns) Reserves(dst, alive, weights []float64, later float64) {
	n, whole := len(dst), len(alive)/12
	_, _, _, _ = t.OnDeath[n-1], t.Staying[n-1], t.Alive[n-1], t.Growth[n-1] // the kernels check no bounds
	weights = weights[:len(alive)]
	if whole < n {
		later = 0
		for i := 12 * whole; i < len(alive); i++ {
			later += alive[i] * weights[i]
		}
		dst[whole] = t.reserve(whole, later)
	}
	reserves(dst[:whole], alive, weights, t, later)
}

func (t *Turns) reserve(year int, later float64) float64 {
	value := t.OnDeath[year]
	if alive := t.Alive[year]; alive > 0 {
		value += later / alive
	}
	return t.Growth[year] * value
}

// SumsToEnd sets each value of dst, from first on, to the sum of the steps from it to the last
// value, which is given.
func (s *Steps) SumsToEnd(dst []float64, first int) {
	n := len(dst) - first - 1
	sumsToEnd(dst[first:], s.Alive[first:][:n+1], s.Opening[first:][:n], s.Death[first:][:n], s.Closing[first+1:][:n])
}

// PositiveRatios sets dst = factor max(a / (b c), 0). A NaN stays one.
func PositiveRatios(dst, a, b, c []float64, factor float64) {
	positiveRatios(dst, a[:len(dst)], b[:len(dst)], c[:len(dst)], factor)
}

// Decrements holds numbers of policies at each node: those who reach it, who died on the way from
// the node before, who lapse at it and who stay.
type Decrements struct{ Survivors, Deaths, Lapses, InForce []float64 }

// Fill sets the nodes after the first, as far as persisting reaches. That, times factor, is the
// share that has not lapsed, and alive the share that has not died.
func (d *Decrements) Fill(alive, persisting []float64, factor float64) {
	n := len(persisting)
	decrements(d.Survivors[1:n], d.Deaths[1:n], d.Lapses[1:n], d.InForce[1:n], alive[:n], persisting, factor)
}

func byNodeGo(dst, opening, death, closing, reaching, stay, paid []float64) {
	n := len(dst)
	opening, closing, reaching, stay, paid = opening[:n], closing[:n], reaching[:n], stay[:n], paid[:n]
	before, after := death[:n], death[1:][:n]
	for i := range dst {
		dst[i] = reaching[i] * (closing[i] - before[i] + (1-stay[i])*paid[i] + stay[i]*(opening[i]+after[i]))
	}
}

func reservesGo(dst, alive, weights []float64, t *Turns, later float64) {
	for year := len(dst) - 1; year >= 0; year-- {
		x, y := (*[12]float64)(alive[12*year:]), (*[12]float64)(weights[12*year:])
		first := x[0]*y[0] + x[1]*y[1] + x[2]*y[2] + x[3]*y[3] + x[4]*y[4] + x[5]*y[5]
		second := x[6]*y[6] + x[7]*y[7] + x[8]*y[8] + x[9]*y[9] + x[10]*y[10] + x[11]*y[11]
		later = first + second + t.Staying[year]*later
		dst[year] = t.reserve(year, later)
	}
}

func sumsToEndGo(dst, alive, opening, death, closing []float64) {
	n := len(opening)
	dst, alive, death, closing = dst[:n+1], alive[:n+1], death[:n], closing[:n]
	sum := dst[n]
	for i := n - 1; i >= 0; i-- {
		sum += alive[i]*opening[i] + (alive[i]-alive[i+1])*death[i] + alive[i+1]*closing[i]
		dst[i] = sum
	}
}

func positiveRatiosGo(dst, a, b, c []float64, factor float64) {
	a, b, c = a[:len(dst)], b[:len(dst)], c[:len(dst)]
	for i := range dst {
		ratio := a[i] / (b[i] * c[i])
		if ratio < 0 {
			ratio = 0
		}
		dst[i] = factor * ratio
	}
}

func decrementsGo(survivors, deaths, lapses, inForce, alive, persisting []float64, factor float64) {
	n := len(survivors)
	deaths, lapses, inForce, alive, persisting = deaths[:n], lapses[:n], inForce[:n], alive[:n+1], persisting[:n+1]
	for i := range survivors {
		before := factor * persisting[i]
		reach, stay := alive[i+1]*before, alive[i+1]*(factor*persisting[i+1])
		survivors[i], deaths[i], lapses[i], inForce[i] = reach, (alive[i]-alive[i+1])*before, reach-stay, stay
	}
}
