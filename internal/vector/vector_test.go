package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const guard = -12345.0

// filled returns n random values followed, beyond its length, by guards.
func filled(r *rand.Rand, n int, low, high float64) []float64 {
	v := slices.Repeat([]float64{guard}, n+9)[1:]
	for i := range n {
		v[i] = low + (high-low)*r.Float64()
	}
	return v[:n]
}

func assertGuarded(t *testing.T, v []float64) {
	t.Helper()
	assert.Equal(t, slices.Repeat([]float64{guard}, 8), v[len(v):len(v)+8])
}

func TestExpMatchesMath(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 1))
		for n := range 200 {
			reach := []float64{1e-9, 1, 20, 700}[n%4]
			x, got := filled(r, n, -reach, reach), filled(r, n, 0, 0)
			Exp(got, x)
			for i := range x {
				require.InEpsilon(t, math.Exp(x[i]), got[i], 1e-15)
			}
			assertGuarded(t, got)
		}
	})
}

func TestExtremeValues(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		for _, x := range []float64{0, 5e-324, 700, -700, 709.9, -746, 1e308, -1e308, math.Inf(1), math.Inf(-1), math.NaN()} {
			const n = 13
			xs, ones, zeros := slices.Repeat([]float64{x}, n), slices.Repeat([]float64{1}, n), make([]float64, n)
			viaExp, viaRow := make([]float64, n), make([]float64, n)
			Exp(viaExp, xs)
			sums, block := make([]RowSums, 1), Block{K: xs, Counts: zeros, Exposures: ones, Fitted: viaRow}
			block.Fit(sums, zeros, ones)
			for _, got := range append(viaExp, viaRow...) {
				if math.IsNaN(x) {
					assert.True(t, math.IsNaN(got))
				} else {
					assert.InEpsilon(t, math.Exp(max(-700, min(x, 700))), got, 1e-15)
				}
			}
			if !math.IsNaN(x) {
				block.K, block.Exposures = ones, zeros
				block.Fit(sums, xs, zeros)
				assert.Zero(t, sums[0], "no exposure, no deaths")
			}
		}
	})
}

func TestABlockMatchesItsDefinitions(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(2, 2))
		for n := range 200 {
			rows := n % 5
			c := Block{
				K: filled(r, n, -100, 100), Counts: filled(r, rows*n, 0, 50),
				Exposures: filled(r, rows*n, 0, 1000), Fitted: filled(r, rows*n, 0, 0),
			}
			a, b := filled(r, rows, -5, -4), filled(r, rows, 0, 0.02)
			sums, steps := make([]RowSums, rows+1), make([]RowStep, rows)
			for x := range steps {
				steps[x] = RowStep{B: 0.02 * r.Float64(), Level: 1 + 0.1*r.Float64(), Slope: 0.003 * r.Float64()}
			}
			score, info := filled(r, n, 1, 1), filled(r, n, 2, 2)
			wantScore, wantInfo := slices.Clone(score), slices.Clone(info)
			c.Fit(sums[:rows], a, b)
			c.AddColumns(score, info, steps)
			for x, step := range steps {
				var want RowSums
				for i, k := range c.K {
					count, fitted := c.Counts[x*n+i], c.Exposures[x*n+i]*math.Exp(a[x]+b[x]*k)
					require.InEpsilon(t, fitted, c.Fitted[x*n+i], 1e-14)
					wantScore[i] += step.B * (count - fitted*(step.Level+step.Slope*k))
					wantInfo[i] += step.B * step.B * fitted
					want.Residual += count - fitted
					want.ResidualK += (count - fitted) * k
					want.Fitted += fitted
					want.FittedK += fitted * k
					want.FittedK2 += fitted * k * k
				}
				require.InDeltaSlice(t, inProportion(want), inProportion(sums[x]), 1e-10)
			}
			assert.InDeltaSlice(t, wantScore, score, 1e-13)
			assert.InDeltaSlice(t, wantInfo, info, 1e-14)
			assert.Zero(t, sums[rows])
			for _, v := range [][]float64{c.Fitted, score, info} {
				assertGuarded(t, v)
			}
		}
	})
}

// inProportion returns sums for a k of up to 100, each scaled to about the same size.
func inProportion(s RowSums) []float64 {
	return []float64{s.Residual, s.ResidualK / 100, s.Fitted, s.FittedK / 100, s.FittedK2 / 1e4}
}

func BenchmarkExp(b *testing.B) {
	x := filled(rand.New(rand.NewPCG(1, 1)), 1000, -10, 0)
	dst := make([]float64, len(x))
	for name, f := range map[string]func(dst, x []float64){
		"chosen": Exp,
		"go":     expGo,
		"math": func(dst, x []float64) {
			for i, v := range x {
				dst[i] = math.Exp(v)
			}
		},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				f(dst, x)
			}
		})
	}
}

func TestAddProducts(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(9, 9))
		for rows := range 11 {
			for columns := range 14 {
				got, matrix, x := filled(r, rows, 1, 1), filled(r, rows*columns, -1, 1), filled(r, columns, -1, 1)
				AddProducts(got, matrix, x, -2)
				for i := range got {
					want := 1.0
					for j := range x {
						want -= 2 * matrix[i*columns+j] * x[j]
					}
					require.InDelta(t, want, got[i], 1e-14)
				}
				assertGuarded(t, got)
			}
		}
	})
}

func TestAPathMatchesItsDefinition(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(12, 12))
		for n := range 130 {
			p := Path{
				Forces: filled(r, n, 0, 0.3), Share: r.Float64(), ByRise: filled(r, n, 0, 1),
				ByFirst: filled(r, n, -1, 1), BySecond: filled(r, n, -1, 1), BySurvival: filled(r, n, -1, 1),
			}
			first, second, survival := filled(r, n, 0.8, 1.2), filled(r, n, 0.8, 1.2), filled(r, n, 0, 0)
			rise, value := p.Follow(survival, first, second)
			wantRise, wantValue, want := 0.0, 0.0, 1.0
			for i, force := range p.Forces {
				changed := force * ((1-p.Share)*first[i] + p.Share*second[i])
				want *= math.Exp(-changed) / math.Exp(-force)
				require.InEpsilon(t, want, survival[i], 1e-13)
				wantRise += p.ByRise[i] * (changed - force)
				wantValue += p.ByFirst[i]*first[i] + p.BySecond[i]*second[i] + p.BySurvival[i]*want
			}
			require.InDeltaSlice(t, []float64{wantRise, wantValue}, []float64{rise, value}, 1e-12)
			assertGuarded(t, survival)
		}
	})
}
