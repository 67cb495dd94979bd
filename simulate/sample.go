package simulate

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/csvout"
)

// Sample holds the values of independent scenarios. Get one from [Run] or
// [NewSample].
type Sample struct {
	origin  origin
	parts   []part // in order of scenario, neither touching nor overlapping
	values  pages
	tails   *tails // in place of the values, if only those are kept
	moments moments
}

// origin says which run a sample belongs to.
type origin struct {
	seeded bool // false for values that the caller supplied
	seed   uint64
}

// part is a range of scenarios.
type part struct{ first, count int }

func (p part) end() int { return p.first + p.count }

// NewSample returns a sample of the given values, which must be finite.
func NewSample(values []float64) (*Sample, error) {
	if len(values) == 0 {
		return nil, check.Invalid("values", "is empty")
	}
	if err := check.Each("values", values, check.Finite); err != nil {
		return nil, err
	}
	return newSample(context.Background(), origin{}, 0, paginate(slices.Clone(values)))
}

func newSample(ctx context.Context, from origin, first int, values pages) (*Sample, error) {
	s := &Sample{origin: from, values: values}
	for _, page := range values {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s.moments = s.moments.plus(momentsOf(page))
	}
	s.parts = []part{{first, s.Len()}}
	if _, err := check.Result("mean", s.moments.mean); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Sample) check() error {
	if s.Len() == 0 {
		return check.Unbuilt("Sample", "Run or NewSample")
	}
	return nil
}

func (s *Sample) summary() moments {
	if s == nil {
		return moments{}
	}
	return s.moments
}

// Len returns the number of scenarios.
func (s *Sample) Len() int { return int(s.summary().n) }

// Values returns a copy of the values, in the order of their scenarios. It is
// nil if the sample keeps only its tails.
func (s *Sample) Values() []float64 {
	if s == nil {
		return nil
	}
	return slices.Concat(s.values...)
}

// Mean returns the mean.
func (s *Sample) Mean() Estimate { return s.summary().meanEstimate() }

// SD returns the standard deviation, with divisor n - 1. It is NaN for a
// single value.
func (s *Sample) SD() Estimate { return s.summary().sdEstimate() }

// Skewness returns the third central moment over the second to the power 3/2.
// It is 0 if all values are equal, and NaN for a single value.
func (s *Sample) Skewness() Estimate { return s.summary().skewnessEstimate() }

// Merge joins samples into one. Samples from [Run] must share their seed and
// must not overlap; in any order they give exactly the result of one run over
// the same scenarios. Samples from [NewSample] are joined in the order given.
func Merge(samples ...*Sample) (*Sample, error) {
	if len(samples) == 0 {
		return nil, check.Invalid("samples", "is empty")
	}
	for i, s := range samples {
		if err := check.First(s.check(), sameRun(i, s, samples[0])); err != nil {
			return nil, err
		}
	}
	if samples[0].tails != nil {
		return mergeTails(samples)
	}
	type piece struct {
		part
		values pages
		offset int
	}
	var pieces []piece
	total := 0
	for _, s := range samples {
		offset := 0
		for _, p := range s.parts {
			if !s.origin.seeded {
				p.first = total
			}
			pieces = append(pieces, piece{p, s.values, offset})
			offset += p.count
			total += p.count
		}
	}
	slices.SortFunc(pieces, func(a, b piece) int { return cmp.Compare(a.first, b.first) })
	var parts []part
	values := make([]float64, 0, total)
	for _, p := range pieces {
		var err error
		if parts, err = appendPart(parts, p.part); err != nil {
			return nil, err
		}
		values = p.values.appendTo(values, p.offset, p.count)
	}
	merged, err := newSample(context.Background(), samples[0].origin, 0, paginate(values))
	if err != nil {
		return nil, err
	}
	merged.parts = parts
	return merged, nil
}

func sameRun(i int, s, first *Sample) error {
	field := fmt.Sprintf("samples[%d]", i)
	switch {
	case s == nil || first == nil:
		return nil // reported by check
	case s.origin.seeded != first.origin.seeded:
		return check.Invalid(field, "a sample from a run cannot be merged with one from NewSample")
	case (s.tails == nil) != (first.tails == nil) || s.tails != nil && s.tails.size != first.tails.size:
		return check.Invalid(field, "has another Options.Tail than samples[0]; the parts of a run share one")
	case s.origin.seed != first.origin.seed:
		return check.Invalid(field, "has seed %d but samples[0] has seed %d; the parts of a run share one seed", s.origin.seed, first.origin.seed)
	}
	return nil
}

// appendPart adds a range that starts no earlier than those before it.
func appendPart(parts []part, p part) ([]part, error) {
	if len(parts) == 0 {
		return []part{p}, nil
	}
	switch last := &parts[len(parts)-1]; {
	case p.first < last.end():
		return nil, check.Invalid("samples", "overlap at scenario %d; give each part its own range with Options.First", p.first)
	case p.first == last.end():
		last.count += p.count
		return parts, nil
	}
	return append(parts, p), nil
}

// WriteCSV writes each scenario's number and value, under a name. A name that a
// spreadsheet would run as a formula gets an apostrophe before it.
func (s *Sample) WriteCSV(w io.Writer, name string) error {
	if err := s.check(); err != nil {
		return err
	}
	if s.tails != nil {
		return check.Invalid("Sample", "keeps only its tails; run it without Options.Tail to write every value")
	}
	return csvout.Write(w, []string{"scenario", csvout.Text(cmp.Or(name, "value"))}, func(row func(...string)) error {
		at := 0
		for _, p := range s.parts {
			for scenario := p.first; scenario < p.end(); scenario, at = scenario+1, at+1 {
				row(strconv.Itoa(scenario), csvout.Numbers(s.values.at(at))[0])
			}
		}
		return nil
	})
}
