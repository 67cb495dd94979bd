package simulate

import (
	"cmp"
	"context"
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
	ranges  []scenarioRange // in order of scenario, neither touching nor overlapping
	values  pages
	tails   *tails // in place of the values, if only those are kept
	moments moments
}

// origin says which run a sample belongs to.
type origin struct {
	seeded bool // false for values that the caller supplied
	seed   uint64
}

// scenarioRange is count consecutive scenarios, starting with the one numbered first.
type scenarioRange struct{ first, count int }

func (r scenarioRange) end() int { return r.first + r.count }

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
	s.ranges = []scenarioRange{{first, s.Len()}}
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

// tailSize returns the Options.Tail of the sample's run.
func (s *Sample) tailSize() int {
	if s.tails == nil {
		return 0
	}
	return s.tails.size
}

// summary returns the moments, which are zero for a nil sample.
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

// WriteCSV writes each scenario's number and value, under a name. A name that a
// spreadsheet would run as a formula gets an apostrophe before it.
func (s *Sample) WriteCSV(w io.Writer, name string) error {
	if err := s.check(); err != nil {
		return err
	}
	if s.tails != nil {
		return check.Invalid("Sample", "keeps only its tails; run it without Options.Tail to write every value")
	}
	header := []string{"scenario", csvout.Text(cmp.Or(name, "value"))}
	return csvout.Write(w, header, func(row func(...string)) error {
		position := 0
		for _, r := range s.ranges {
			for scenario := r.first; scenario < r.end(); scenario++ {
				row(strconv.Itoa(scenario), csvout.Numbers(s.values.at(position))[0])
				position++
			}
		}
		return nil
	})
}
