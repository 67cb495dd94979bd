package vector

// Steps holds what a life is paid on a time line. Step i is worth
//
//	Alive[i] Opening[i] + (Alive[i] - Alive[i+1]) Death[i] + Alive[i+1] Closing[i+1]
type Steps struct{ Alive, Opening, Death, Closing []float64 }

// YearSums sets each value of dst to the sum of twelve steps, each times its weight. The steps
// start with first, and the weights with their own first.
func (s *Steps) YearSums(dst []float64, first int, weights []float64) {
	n := 12 * len(dst)
	yearSums(dst, s.Alive[first:][:n+1], s.Opening[first:][:n], s.Death[first:][:n], s.Closing[first+1:][:n], weights[:n])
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

func yearSumsGo(dst, alive, opening, death, closing, weights []float64) {
	for year := range dst {
		a, w := (*[13]float64)(alive[12*year:]), (*[12]float64)(weights[12*year:])
		o, d, c := (*[12]float64)(opening[12*year:]), (*[12]float64)(death[12*year:]), (*[12]float64)(closing[12*year:])
		var even, odd float64
		for j := 0; j < 12; j += 2 {
			even += w[j] * (a[j]*o[j] + (a[j]-a[j+1])*d[j] + a[j+1]*c[j])
			odd += w[j+1] * (a[j+1]*o[j+1] + (a[j+1]-a[j+2])*d[j+1] + a[j+2]*c[j+1])
		}
		dst[year] = even + odd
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
