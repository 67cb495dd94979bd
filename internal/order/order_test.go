package order_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/order"
	"github.com/halley/halley/internal/random"
)

// The expected values in this file come from a full sort.

// samples returns values in the arrangements that trouble a choice of pivots.
func samples(n int) map[string][]float64 {
	source := random.Ready(new(random.Source))
	all := map[string][]float64{}
	for i := range n {
		all["random"] = append(all["random"], source.Normal())
		all["ties"] = append(all["ties"], math.Round(source.Normal()))
		all["rising"] = append(all["rising"], float64(i))
		all["falling"] = append(all["falling"], float64(-i))
		all["peaked"] = append(all["peaked"], float64(min(i, n-i)))
	}
	return all
}

func TestRanksAgreeWithASort(t *testing.T) {
	for _, n := range []int{1, 17, 1000} {
		for name, values := range samples(n) {
			original, sorted := slices.Clone(values), slices.Sorted(slices.Values(values))
			pieces := slices.Collect(slices.Chunk(values, 7))
			for _, from := range []int{0, n / 10, n / 2, n - n/10 - 1, n - 1} {
				for _, to := range []int{from + 1, min(from+20, n), n} {
					assert.Equal(t, sorted[from:to], order.Ranks(from, to, pieces...), "%s[%d:%d]", name, from, to)
				}
			}
			assert.Equal(t, original, values, "the input is left as it is")
		}
	}
}

func TestExtremeKeepsOneEndOfAStream(t *testing.T) {
	const n = 300
	for name, values := range samples(n) {
		sorted := slices.Sorted(slices.Values(values))
		for _, size := range []int{1, 40, 2 * n} {
			lowest, highest := order.NewExtreme(size, order.Lowest), order.NewExtreme(size, order.Highest)
			for piece := range slices.Chunk(values, 11) {
				lowest.Add(piece)
				highest.Add(piece)
			}
			assert.Equal(t, sorted[:min(size, n)], lowest.Sorted(), name)
			assert.Equal(t, sorted[max(n-size, 0):], highest.Sorted(), name)
		}
	}
}

func TestZeroHasNoSign(t *testing.T) {
	for _, v := range order.Ranks(1, 3, []float64{0, math.Copysign(0, -1), 0}) {
		assert.False(t, math.Signbit(v))
	}
}

func TestInfiniteValuesHaveTheirRanks(t *testing.T) {
	inf := math.Inf(1)
	assert.Equal(t, []float64{-inf, 1, inf}, order.Ranks(0, 3, []float64{inf, 1, -inf}))
	assert.Equal(t, []float64{-inf, 1}, order.Ranks(1, 3, []float64{-inf, 1, -inf}))
}
