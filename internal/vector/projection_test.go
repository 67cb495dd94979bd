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
		"Multiply":  {Multiply, func(_, a, b float64) float64 { return a * b }},
		"Subtract":  {Subtract, func(_, a, b float64) float64 { return a - b }},
		"Scale":     {func(dst, a, _ []float64) { Scale(dst, a, factor) }, func(_, a, _ float64) float64 { return factor * a }},
		"AddScaled": {func(dst, a, _ []float64) { AddScaled(dst, a, factor) }, func(dst, a, _ float64) float64 { return dst + factor*a }},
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
			got, want := Post(cash, present, w, v, 3), 0.0
			for i := range w {
				want += w[i] * v[i]
				require.InDelta(t, 1+3*w[i], cash[i], 1e-15)
				require.InDelta(t, 2+3*w[i]*v[i], present[i], 1e-15)
			}
			require.InDelta(t, want, got, 1e-14)
			require.InDelta(t, want, Dot(w, v), 1e-14)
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
			Decays(decays, months, forces, rest, 2)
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
