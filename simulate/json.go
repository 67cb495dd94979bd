package simulate

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/stored"
)

// The field names of the stored types are the format: they must not change.
// Lists of values are little-endian float64s, which JSON writes in base 64.
type storedSample struct {
	Seeded bool
	Seed   uint64 `json:",string"`
	Tail   int
	Low    []byte `json:",omitempty"`
	High   []byte `json:",omitempty"`
	Ranges []storedRange
}

type storedRange struct {
	First, Count int
	Values       []byte `json:",omitempty"`
	// Moments are the mean, a scale, and the sums of the second to sixth powers
	// of the deviations over that scale.
	Moments []float64 `json:",omitempty"`
}

func pack(values []float64) []byte {
	packed := make([]byte, 0, 8*len(values))
	for _, v := range values {
		packed = binary.LittleEndian.AppendUint64(packed, math.Float64bits(v))
	}
	return packed
}

// unpack returns so many finite values, or nil if packed is not that.
func unpack(packed []byte, count int) []float64 {
	if len(packed)/8 != count || len(packed)%8 != 0 {
		return nil
	}
	values := make([]float64, count)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(packed[8*i:]))
		if !check.IsFinite(values[i]) {
			return nil
		}
	}
	return values
}

// MarshalJSON stores the sample exactly, with its seed, its ranges of scenarios
// and a format version, so that it can be moved and then merged.
func (s *Sample) MarshalJSON() ([]byte, error) {
	return stored.Marshal("simulate.Sample", s.check(), s.store)
}

func (s *Sample) store() storedSample {
	out := storedSample{Seeded: s.origin.seeded, Seed: s.origin.seed}
	if s.tails == nil {
		offset := 0
		for _, r := range s.ranges {
			values := s.values.appendTo(nil, offset, r.count)
			out.Ranges = append(out.Ranges, storedRange{First: r.first, Count: r.count, Values: pack(values)})
			offset += r.count
		}
		return out
	}
	out.Tail = s.tails.size
	out.Low, out.High = pack(s.tails.low), pack(s.tails.high)
	for _, b := range s.tails.blocks {
		r := storedRange{First: b.first, Count: b.count, Values: pack(b.values)}
		if b.values == nil {
			r.Moments = append([]float64{b.moments.mean, b.moments.scale}, b.moments.sums[2:]...)
		}
		out.Ranges = append(out.Ranges, r)
	}
	return out
}

// UnmarshalJSON loads and checks a stored sample.
func (s *Sample) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "simulate.Sample", s, storedSample.load)
}

func damagedSample() error {
	return stored.Bad("simulate.Sample", "is damaged: its ranges and values do not agree")
}

func (in storedSample) load() (*Sample, error) {
	var blocks []block
	for _, r := range in.Ranges {
		b, ok := r.load(in.Tail > 0)
		if !ok {
			return nil, damagedSample()
		}
		blocks = append(blocks, b)
	}
	if in.Tail == 0 {
		return in.loadValues(blocks)
	}
	return in.loadTails(blocks)
}

// load returns a range with either its values or its moments, and whether it is sound.
func (r storedRange) load(onlyTails bool) (b block, ok bool) {
	if r.Count < 1 || r.First < 0 || r.First > math.MaxInt-blockSize-r.Count {
		return block{}, false
	}
	if onlyTails && r.First%blockSize+r.Count > blockSize {
		return block{}, false
	}
	b = block{scenarioRange: scenarioRange{r.First, r.Count}, values: unpack(r.Values, r.Count)}
	validMoments := len(r.Moments) == 7 && slices.Min(r.Moments[1:3]) >= 0 // the scale and the sum of squares
	if onlyTails && r.Count == blockSize && validMoments {
		b.moments = moments{n: blockSize, mean: r.Moments[0], scale: r.Moments[1]}
		copy(b.moments.sums[2:], r.Moments[2:])
		return b, b.values == nil
	}
	return b, b.values != nil
}

// loadValues makes a sample of each range, and leaves it to Merge to check and sum them.
func (in storedSample) loadValues(blocks []block) (*Sample, error) {
	var samples []*Sample
	for _, b := range blocks {
		samples = append(samples, &Sample{
			origin:  origin{in.Seeded, in.Seed},
			ranges:  []scenarioRange{b.scenarioRange},
			values:  paginate(b.values),
			moments: moments{n: float64(b.count)},
		})
	}
	return Merge(samples...)
}

func (in storedSample) loadTails(blocks []block) (*Sample, error) {
	total := 0
	for _, b := range blocks {
		total += b.count
	}
	kept := min(in.Tail, total)
	t := tails{size: in.Tail, low: unpack(in.Low, kept), high: unpack(in.High, kept), blocks: blocks}
	valid := func(tail []float64) bool { return len(tail) > 0 && slices.IsSorted(tail) }
	if !in.Seeded || !valid(t.low) || !valid(t.high) {
		return nil, damagedSample()
	}
	return t.sample(origin{in.Seeded, in.Seed})
}

// MarshalJSON stores the outcomes with a format version.
func (d *Discrete) MarshalJSON() ([]byte, error) {
	if d.empty() {
		return nil, check.Unbuilt("simulate.Discrete", "NewDiscrete")
	}
	return stored.Marshal("simulate.Discrete", nil, d.Outcomes)
}

// UnmarshalJSON loads and checks a stored distribution.
func (d *Discrete) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "simulate.Discrete", d, NewDiscrete)
}
