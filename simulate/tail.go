package simulate

import (
	"context"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/order"
)

// block is a range of scenarios between two multiples of blockSize: their values
// or, once it has them all, their moments. So the sums of a sample that keeps only
// its tails do not depend on how the run was split.
type block struct {
	part
	values  []float64
	moments moments
}

// tails is what such a sample has in place of its values.
type tails struct {
	size      int
	low, high []float64 // each in increasing order
	blocks    []block
}

// tailKeeper builds tails from values and blocks that come in order.
type tailKeeper struct {
	tails
	lowest, highest *order.Extreme
}

func newTailKeeper(size int) *tailKeeper {
	return &tailKeeper{tails{size: size}, order.NewExtreme(size, order.Lowest), order.NewExtreme(size, order.Highest)}
}

func (k *tailKeeper) addBlock(b block) {
	if n := len(k.blocks); n > 0 && k.blocks[n-1].end() == b.first && b.first%blockSize != 0 {
		before := k.blocks[n-1]
		b, k.blocks = block{part: part{before.first, before.count + b.count}, values: slices.Concat(before.values, b.values)}, k.blocks[:n-1]
	}
	if len(b.values) == blockSize {
		b.moments, b.values = momentsOf(b.values), nil
	}
	b.values = slices.Clone(b.values)
	k.blocks = append(k.blocks, b)
}

func (k *tailKeeper) addValues(first int, values []float64) {
	k.lowest.Add(values)
	k.highest.Add(values)
	for len(values) > 0 {
		n := min(blockSize-first%blockSize, len(values))
		k.addBlock(block{part: part{first, n}, values: values[:n]})
		first, values = first+n, values[n:]
	}
}

func (k *tailKeeper) sample(from origin) (*Sample, error) {
	k.low, k.high = k.lowest.Sorted(), k.highest.Sorted()
	return k.tails.sample(from)
}

func (t tails) sample(from origin) (_ *Sample, err error) {
	s := &Sample{origin: from, tails: &t}
	for _, b := range t.blocks {
		if s.parts, err = appendPart(s.parts, b.part); err != nil {
			return nil, err
		}
		if b.values != nil {
			b.moments = momentsOf(b.values)
		}
		s.moments = s.moments.plus(b.moments)
	}
	if _, err := check.Result("mean", s.moments.mean); err != nil {
		return nil, err
	}
	return s, nil
}

// runTails runs the scenarios a few megabytes at a time.
func runTails(ctx context.Context, opts Options, scenario func(*Rand) (float64, error)) (*Sample, error) {
	keeper, part := newTailKeeper(opts.Tail), opts
	for done := 0; done < opts.Scenarios; done += part.Scenarios {
		part.First, part.Scenarios = opts.First+done, min(opts.Scenarios-done, 64*blockSize)
		if opts.Progress != nil {
			part.Progress = func(more, _ int) { opts.Progress(done+more, opts.Scenarios) }
		}
		values, err := collect(ctx, part, maxKept, scenario)
		if err != nil {
			return nil, err
		}
		for i, page := range values {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			keeper.addValues(part.First+i*blockSize, page)
		}
	}
	return keeper.sample(origin{seeded: true, seed: opts.Seed})
}

func mergeTails(samples []*Sample) (*Sample, error) {
	keeper := newTailKeeper(samples[0].tails.size)
	var blocks []block
	for _, s := range samples {
		keeper.lowest.Add(s.tails.low)
		keeper.highest.Add(s.tails.high)
		blocks = append(blocks, s.tails.blocks...)
	}
	slices.SortFunc(blocks, func(a, b block) int { return a.first - b.first })
	for _, b := range blocks {
		keeper.addBlock(b)
	}
	return keeper.sample(samples[0].origin)
}

// ranks returns the values of the ranks from first to last, out of n, if they were kept.
func (t *tails) ranks(first, last, n int) ([]float64, error) {
	if last <= len(t.low) {
		return t.low[first-1 : last], nil
	}
	if skipped := n - len(t.high); first > skipped {
		return t.high[first-skipped-1 : last-skipped], nil
	}
	return nil, check.OutOfRange("level", "needs %d values from one end, but the sample keeps %d; raise Options.Tail", min(last, n-first+1), t.size)
}

// above returns how many of n values exceed x, if those kept show it.
func (t *tails) above(x float64, n int) (int, error) {
	switch {
	case x >= t.high[0] || len(t.high) == n:
		return countAbove(t.high, x), nil
	case x < t.low[len(t.low)-1]:
		return n - len(t.low) + countAbove(t.low, x), nil
	}
	return 0, check.OutOfRange("x", "is %v, which lies between the two tails that the sample keeps; raise Options.Tail", x)
}

func countAbove(values []float64, x float64) (count int) {
	for _, v := range values {
		if v > x {
			count++
		}
	}
	return count
}
