package projection

import (
	"slices"

	"github.com/halley/halley/internal/vector"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
)

// cache keeps what many policies share. It holds only values that cannot change, and
// what it returns does not depend on what it held before.
type cache struct {
	tables recent[scaledTable, *yearly]
	flats  recent[rates.Flat, *yearly]
	spots  recent[*rates.Spot, *yearly]
	lapses []*lapseTable
	// inflated holds what weights has multiplied out.
	inflated recent[inflatedLapses, *[]float64]

	ones, zeros []float64
}

// constants returns so many ones and zeros, which must not be changed.
func (c *cache) constants(n int) (ones, zeros []float64) {
	if len(c.ones) < n {
		c.ones, c.zeros = slices.Repeat([]float64{1}, 2*n), resizeByNode(nil, 2*n)
	}
	return c.ones[:n], c.zeros[:n]
}

type scaledTable struct {
	table  *mortality.Table
	factor float64
}

// recent is a map of bounded size. Its last few keys are found without hashing.
type recent[K comparable, V any] struct {
	keys   [8]K
	values [8]V
	used   int
	all    map[K]V
}

func (r *recent[K, V]) get(key K, build func(K) V) V {
	const most = 4096
	for i := range min(r.used, len(r.keys)) {
		if r.keys[i] == key {
			return r.values[i]
		}
	}
	value, known := r.all[key]
	if !known {
		if r.all == nil || len(r.all) == most {
			r.all = map[K]V{}
		}
		value = build(key)
		r.all[key] = value
	}
	slot := r.used % len(r.keys)
	r.keys[slot], r.values[slot] = key, value
	r.used++
	return value
}

func (c *cache) survivors(t *mortality.Table, factor float64) *yearly {
	return c.tables.get(scaledTable{t, factor}, func(s scaledTable) *yearly { return tableSurvivors(s.table, s.factor) })
}

// release gives up the memory of the tables' survivors. The cache cannot be used again.
func (c *cache) release() {
	for _, survivors := range c.tables.all {
		if survivors != nil {
			survivors.release()
		}
	}
}

func (c *cache) curve(given rates.Curve, origin float64) curve {
	result := curve{Curve: given, origin: origin}
	switch known := given.(type) {
	case rates.Flat:
		result.yearly = c.flat(known)
	case *rates.Spot:
		result.yearly = c.spots.get(known, func(s *rates.Spot) *yearly { return yearlyCurve(s) })
	}
	return result
}

func (c *cache) flat(rate rates.Flat) *yearly {
	return c.flats.get(rate, func(f rates.Flat) *yearly { return yearlyCurve(f) })
}

// prices returns the index of prices that rise at some rate from a time on.
func (c *cache) prices(inflation, origin float64) curve {
	return curve{origin: origin, yearly: c.flat(rates.Flat(-inflation / (1 + inflation)))}
}

type inflatedLapses struct {
	lapses    *lapseTable
	inflation float64
	lag       int
}

// weights returns, for each month from issue up to some last, the share that has not lapsed times the index of
// prices so many months later. The table is nil or reaches that month. The result must not be changed.
func (c *cache) weights(lapses *lapseTable, inflation float64, lag, last int) []float64 {
	switch {
	case lapses == nil && inflation == 0:
		ones, _ := c.constants(last + 1)
		return ones
	case inflation == 0:
		return lapses.persisting
	case lapses == nil:
		return c.prices(inflation, 0).yearly.byMonth(last + 1 + lag)[lag:]
	}
	empty := func(inflatedLapses) *[]float64 { return new([]float64) }
	known := c.inflated.get(inflatedLapses{lapses, inflation, lag}, empty)
	if n := len(lapses.persisting); len(*known) <= last {
		*known = make([]float64, n)
		vector.Multiply(*known, lapses.persisting, c.weights(nil, inflation, lag, n-1))
	}
	return *known
}
