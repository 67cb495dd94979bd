package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// Each kernel is checked against its definition, value by value, at every short length.

func TestElementwiseKernels(t *testing.T) {
	const factor = 1.7
	for name, kernel := range map[string]struct {
		run  func(dst, a, b []float64)
		want func(dst, a, b float64) float64
	}{
		"Multiply": {Multiply, func(_, a, b float64) float64 { return a * b }},
		"Subtract": {Subtract, func(_, a, b float64) float64 { return a - b }},
		"Scale": {
			func(dst, a, _ []float64) { Scale(dst, a, factor) },
			func(_, a, _ float64) float64 { return factor * a },
		},
		"PositiveRatios": {
			func(dst, a, b []float64) { PositiveRatios(dst, a, b, b, factor) },
			func(_, a, b float64) float64 { return factor * max(a/(b*b), 0) },
		},
		"AddScaled": {
			func(dst, a, _ []float64) { AddScaled(dst, a, factor) },
			func(dst, a, _ float64) float64 { return dst + factor*a },
		},
	} {
		eachPath(t, func(t *testing.T) {
			r := rand.New(rand.NewPCG(2, 2))
			for n := range 40 {
				got, a, b := filled(r, n, -1, 1), filled(r, n, -1, 1), filled(r, n, -1, 1)
				before := slices.Clone(got)
				kernel.run(got, a, b)
				for i := range got {
					require.InDelta(t, kernel.want(before[i], a[i], b[i]), got[i], 1e-15, name)
				}
				assertGuarded(t, got)
			}
		})
	}
}

func TestDotAndPost(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(3, 3))
		for n := range 40 {
			w, v, cash, present := filled(r, n, 0, 1), filled(r, n, 0, 1), filled(r, n, 1, 1), filled(r, n, 2, 2)
			got, want, weighted := Post(cash, present, w, v, 3), 0.0, 0.0
			for i := range w {
				weighted += w[i] * v[i] * cash[i]
				want += w[i] * v[i]
				require.InDelta(t, 1+3*w[i], cash[i], 1e-15)
				require.InDelta(t, 2+3*w[i]*v[i], present[i], 1e-15)
			}
			require.InDelta(t, want, got, 1e-14)
			require.InDelta(t, want, Dot(w, v), 1e-14)
			require.InDelta(t, weighted, WeightedDot(w, v, cash), 1e-13)
			assertGuarded(t, cash)
			assertGuarded(t, present)
		}
	})
}

func TestMonthlyFills(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(4, 4))
		for years := range 12 {
			rest := float64(years%3) * r.Float64() / 24
			ends, forces := filled(r, years+1, 0, 1), filled(r, years, -0.05, float64(years%2)+0.1)
			months, lines, decays := filled(r, 12*years, 0, 1), filled(r, 12*years, 0, 0), filled(r, 12*years, 0, 0)
			Lines(lines, ends, rest, 2)
			Decays(decays, months, forces, rest, 2, float64(years%2)+0.1)
			for i := range months {
				year, share := i/12, rest+float64(i%12)/12
				require.InDelta(t, 2*(ends[year]+share*(ends[year+1]-ends[year])), lines[i], 2e-15)
				require.InDelta(t, 2*months[i]*math.Exp(-forces[year]*rest), decays[i], 2e-15)
			}
			assertGuarded(t, lines)
			assertGuarded(t, decays)
		}
	})
}

func TestRunningProduct(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for n := range 20 {
		a, got, want := filled(r, n, 0.5, 1), filled(r, n, 0, 0), 1.0
		RunningProduct(got, a)
		for i := range a {
			want *= a[i]
			require.InEpsilon(t, want, got[i], 1e-14)
		}
	}
}

func TestARatioOfZerosIsNaN(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		got, zeros := make([]float64, 5), make([]float64, 5)
		PositiveRatios(got, zeros, zeros, zeros, 1)
		require.True(t, math.IsNaN(got[0]) && math.IsNaN(got[4]))
	})
}

func TestSumsOfSteps(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(6, 6))
		for n := 2; n < 45; n++ {
			s := Steps{filled(r, n, 0, 1), filled(r, n, -1, 1), filled(r, n, -1, 1), filled(r, n, -1, 1)}
			step := func(i int) float64 {
				return s.Alive[i]*s.Opening[i] + (s.Alive[i]-s.Alive[i+1])*s.Death[i] + s.Alive[i+1]*s.Closing[i+1]
			}
			toEnd, want := filled(r, n, 5, 5), 5.0
			s.SumsToEnd(toEnd, 1)
			for i := n - 2; i >= 1; i-- {
				want += step(i)
				require.InDelta(t, want, toEnd[i], 1e-13)
			}
			require.Equal(t, 5.0, toEnd[0])

			factors, lapsing := filled(r, n-2, 0, 0), Lapsing{filled(r, n, 0, 1), filled(r, n, 0, 1), filled(r, n, 0, 1)}
			s.ByNode(factors, 1, &lapsing)
			for i, got := range factors {
				onLapse, onStay := lapsing.Paid[i], s.Opening[i+2]+s.Death[i+2]
				want = s.Closing[i+2] - s.Death[i+1] + onLapse + lapsing.Stay[i]*(onStay-onLapse)
				require.InDelta(t, lapsing.Reaching[i]*want, got, 1e-14)
			}
			assertGuarded(t, factors)
		}
	})
}

func TestReserves(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(8, 8))
		for months := 1; months < 50; months++ {
			for _, years := range []int{(months + 11) / 12, months/12 + 1} {
				alive, weights, got := filled(r, months, 0, 1), filled(r, months, -1, 1), filled(r, years, 0, 0)
				turns := Turns{
					OnDeath: filled(r, years, -1, 1), Staying: filled(r, years, 0, 1),
					Alive: filled(r, years, 0.5, 1), Growth: filled(r, years, 1, 2),
				}
				if years > 2 {
					turns.Alive[1] = 0
				}
				turns.Reserves(got, alive, weights, 0.3)
				for year := range years {
					want, staying := 0.0, 1.0
					for month := 12 * year; month < months; month++ {
						want += staying * alive[month] * weights[month]
						if month%12 == 11 {
							staying *= turns.Staying[month/12]
						}
					}
					if months == 12*years {
						want += staying * 0.3
					}
					if want /= turns.Alive[year]; turns.Alive[year] == 0 {
						want = 0
					}
					require.InDelta(t, turns.Growth[year]*(turns.OnDeath[year]+want), got[year], 1e-13)
				}
				assertGuarded(t, got)
			}
		}
	})
}

func TestDecrements(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(7, 7))
		for n := 1; n < 20; n++ {
			d := Decrements{filled(r, n, 0, 0), filled(r, n, 0, 0), filled(r, n, 0, 0), filled(r, n, 0, 0)}
			alive, persisting := filled(r, n, 0, 1), filled(r, n, 0, 1)
			d.Fill(alive, persisting, 2)
			for i := 1; i < n; i++ {
				before, after := 2*persisting[i-1], 2*persisting[i]
				require.InDeltaSlice(t,
					[]float64{alive[i] * before, (alive[i-1] - alive[i]) * before, alive[i] * (before - after), alive[i] * after},
					[]float64{d.Survivors[i], d.Deaths[i], d.Lapses[i], d.InForce[i]}, 1e-15)
			}
			assertGuarded(t, d.InForce)
		}
	})
}

func TestWhatIsLeftOfEachTailIsAdded(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(11, 11))
		for n := range 300 {
			var got, want Columns
			for c := range got {
				got[c] = filled(r, r.IntN(40), -1, 1)
				want[c] = slices.Clone(got[c])
			}
			tails, month, factors := make([]Tail, n%7), r.IntN(30)-10, Factors{1, 2, -3, 0.5}
			for i := range tails {
				tail := Tail{
					Values: filled(r, r.IntN(40), -1, 1), Start: r.IntN(12), Lag: r.IntN(2),
					Column: r.IntN(len(got)), Scale: r.IntN(len(factors)), Amount: r.Float64(),
				}
				for j, value := range tail.Values {
					if due := tail.Start + j + tail.Lag - month; tail.Start+j >= month && due < len(want[tail.Column]) {
						want[tail.Column][due] += tail.Amount * factors[tail.Scale] * value
					}
				}
				tails[i] = tail
			}
			got.Add(tails, month, &factors)
			for c := range got {
				require.InDeltaSlice(t, want[c], got[c], 1e-14)
				assertGuarded(t, got[c])
			}
		}
	})
}
