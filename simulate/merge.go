package simulate

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/halley/halley/internal/check"
)

// Merge joins samples into one. Samples from [Run] must share their seed and
// must not overlap; in any order they give exactly the result of one run over
// the same scenarios. Samples from [NewSample] are joined in the order given.
func Merge(samples ...*Sample) (*Sample, error) {
	if len(samples) == 0 {
		return nil, check.Invalid("samples", "is empty")
	}
	for i, s := range samples {
		if err := check.First(s.check(), checkSameRun(i, s, samples[0])); err != nil {
			return nil, err
		}
	}
	if samples[0].tails != nil {
		return mergeTails(samples)
	}
	return mergeValues(samples)
}

func mergeValues(samples []*Sample) (*Sample, error) {
	// A piece is a range, with the position of its values among those of its sample.
	type piece struct {
		scenarioRange
		values pages
		offset int
	}
	var pieces []piece
	total := 0
	for _, s := range samples {
		offset := 0
		for _, r := range s.ranges {
			if !s.origin.seeded {
				r.first = total
			}
			pieces = append(pieces, piece{r, s.values, offset})
			offset += r.count
			total += r.count
		}
	}
	slices.SortFunc(pieces, func(a, b piece) int { return cmp.Compare(a.first, b.first) })
	var ranges []scenarioRange
	values := make([]float64, 0, total)
	for _, p := range pieces {
		var err error
		if ranges, err = appendRange(ranges, p.scenarioRange); err != nil {
			return nil, err
		}
		values = p.values.appendTo(values, p.offset, p.count)
	}
	merged, err := newSample(context.Background(), samples[0].origin, 0, paginate(values))
	if err != nil {
		return nil, err
	}
	merged.ranges = ranges
	return merged, nil
}

func checkSameRun(i int, s, first *Sample) error {
	field := fmt.Sprintf("samples[%d]", i)
	switch {
	case s == nil || first == nil:
		return nil // reported by check
	case s.origin.seeded != first.origin.seeded:
		return check.Invalid(field, "a sample from a run cannot be merged with one from NewSample")
	case s.tailSize() != first.tailSize():
		return check.Invalid(field, "has another Options.Tail than samples[0]; the parts of a run share one")
	case s.origin.seed != first.origin.seed:
		return check.Invalid(field,
			"has seed %d but samples[0] has seed %d; the parts of a run share one seed",
			s.origin.seed, first.origin.seed)
	}
	return nil
}

// appendRange adds a range that starts no earlier than those before it.
func appendRange(ranges []scenarioRange, r scenarioRange) ([]scenarioRange, error) {
	if len(ranges) == 0 {
		return []scenarioRange{r}, nil
	}
	switch last := &ranges[len(ranges)-1]; {
	case r.first < last.end():
		return nil, check.Invalid("samples",
			"overlap at scenario %d; give each part its own range with Options.First", r.first)
	case r.first == last.end():
		last.count += r.count
		return ranges, nil
	}
	return append(ranges, r), nil
}

func mergeTails(samples []*Sample) (*Sample, error) {
	builder := newTailsBuilder(samples[0].tails.size)
	var blocks []block
	for _, s := range samples {
		builder.lowest.Add(s.tails.low)
		builder.highest.Add(s.tails.high)
		blocks = append(blocks, s.tails.blocks...)
	}
	slices.SortFunc(blocks, func(a, b block) int { return a.first - b.first })
	for _, b := range blocks {
		builder.addBlock(b)
	}
	return builder.sample(samples[0].origin)
}
