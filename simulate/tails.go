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
	scenarioRange
	values  []float64
	moments moments
}

// tails is what a sample from a run with Options.Tail has in place of its values.
type tails struct {
	size      int
	low, high []float64 // each in increasing order
	blocks    []block
}

// tailsBuilder builds tails from values and blocks that come in order.
type tailsBuilder struct {
	tails
	lowest, highest *order.Extreme
}

func newTailsBuilder(size int) *tailsBuilder {
	return &tailsBuilder{
		tails:   tails{size: size},
		lowest:  order.NewExtreme(size, order.Lowest),
		highest: order.NewExtreme(size, order.Highest),
	}
}

// addBlock joins b to the last block if it continues it, and sums the result if it is full.
func (builder *tailsBuilder) addBlock(b block) {
	last := len(builder.blocks) - 1
	if last >= 0 && builder.blocks[last].end() == b.first && b.first%blockSize != 0 {
		before := builder.blocks[last]
		builder.blocks = builder.blocks[:last]
		b = block{
			scenarioRange: scenarioRange{before.first, before.count + b.count},
			values:        slices.Concat(before.values, b.values),
		}
	}
	if len(b.values) == blockSize {
		b.moments, b.values = momentsOf(b.values), nil
	}
	b.values = slices.Clone(b.values)
	builder.blocks = append(builder.blocks, b)
}

func (builder *tailsBuilder) addValues(first int, values []float64) {
	builder.lowest.Add(values)
	builder.highest.Add(values)
	for len(values) > 0 {
		n := min(blockSize-first%blockSize, len(values))
		builder.addBlock(block{scenarioRange: scenarioRange{first, n}, values: values[:n]})
		first += n
		values = values[n:]
	}
}

func (builder *tailsBuilder) sample(from origin) (*Sample, error) {
	builder.low, builder.high = builder.lowest.Sorted(), builder.highest.Sorted()
	return builder.tails.sample(from)
}

func (t tails) sample(from origin) (_ *Sample, err error) {
	s := &Sample{origin: from, tails: &t}
	for _, b := range t.blocks {
		if s.ranges, err = appendRange(s.ranges, b.scenarioRange); err != nil {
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
	builder := newTailsBuilder(opts.Tail)
	batch := opts
	for done := 0; done < opts.Scenarios; done += batch.Scenarios {
		batch.First = opts.First + done
		batch.Scenarios = min(opts.Scenarios-done, 64*blockSize)
		if opts.Progress != nil {
			batch.Progress = func(more, _ int) { opts.Progress(done+more, opts.Scenarios) }
		}
		values, err := collect(ctx, batch, maxKept, scenario)
		if err != nil {
			return nil, err
		}
		for i, page := range values {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			builder.addValues(batch.First+i*blockSize, page)
		}
	}
	return builder.sample(origin{seeded: true, seed: opts.Seed})
}

// ranks returns the values of the ranks from first to last, out of n, if they were kept.
func (t *tails) ranks(first, last, n int) ([]float64, error) {
	if last <= len(t.low) {
		return t.low[first-1 : last], nil
	}
	if skipped := n - len(t.high); first > skipped {
		return t.high[first-skipped-1 : last-skipped], nil
	}
	return nil, check.OutOfRange("level",
		"needs %d values from one end, but the sample keeps %d; raise Options.Tail", min(last, n-first+1), t.size)
}

// above returns how many of n values exceed x, if those kept show it.
func (t *tails) above(x float64, n int) (int, error) {
	switch {
	case x >= t.high[0] || len(t.high) == n:
		return countAbove(t.high, x), nil
	case x < t.low[len(t.low)-1]:
		return n - len(t.low) + countAbove(t.low, x), nil
	}
	return 0, check.OutOfRange("x",
		"is %v, which lies between the two tails that the sample keeps; raise Options.Tail", x)
}
