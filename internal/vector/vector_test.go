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
			Row(viaRow, zeros, ones, xs, 0, 1)
			for _, got := range append(viaExp, viaRow...) {
				if math.IsNaN(x) {
					assert.True(t, math.IsNaN(got))
				} else {
					assert.InEpsilon(t, math.Exp(max(-700, min(x, 700))), got, 1e-15)
				}
			}
			if !math.IsNaN(x) {
				assert.Zero(t, Row(viaRow, zeros, zeros, ones, x, 0), "no exposure, no deaths")
			}
		}
	})
}

func TestRowAndColumnsMatchTheirDefinitions(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(2, 2))
		const a, b, c0, c1 = -4.0, 0.02, 1.1, 0.003
		for n := range 200 {
			d, e, k := filled(r, n, 0, 50), filled(r, n, 0, 1000), filled(r, n, -100, 100)
			m, score, info := filled(r, n, 0, 0), filled(r, n, 1, 1), filled(r, n, 2, 2)
			got := Row(m, d, e, k, a, b)
			Columns(score, info, m, d, k, b, c0, c1)
			var want RowSums
			for i := range n {
				fitted := e[i] * math.Exp(a+b*k[i])
				require.InEpsilon(t, fitted, m[i], 1e-14)
				require.InDelta(t, 1+b*(d[i]-fitted*(c0+c1*k[i])), score[i], 1e-13)
				require.InDelta(t, 2+b*b*fitted, info[i], 1e-14)
				want.Residual += d[i] - fitted
				want.ResidualK += (d[i] - fitted) * k[i]
				want.Fitted += fitted
				want.FittedK += fitted * k[i]
				want.FittedK2 += fitted * k[i] * k[i]
			}
			assert.InDeltaSlice(t,
				[]float64{want.Residual, want.ResidualK / 100, want.Fitted, want.FittedK / 100, want.FittedK2 / 1e4},
				[]float64{got.Residual, got.ResidualK / 100, got.Fitted, got.FittedK / 100, got.FittedK2 / 1e4}, 1e-10)
			for _, v := range [][]float64{m, score, info} {
				assertGuarded(t, v)
			}
		}
	})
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
