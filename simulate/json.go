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
		if values[i] = math.Float64frombits(binary.LittleEndian.Uint64(packed[8*i:])); !check.IsFinite(values[i]) {
			return nil
		}
	}
	return values
}

// MarshalJSON stores the sample exactly, with its seed, its ranges of scenarios
// and a format version, so that it can be moved and then merged.
func (s *Sample) MarshalJSON() ([]byte, error) {
	return stored.Marshal("simulate.Sample", s.check(), func() storedSample {
		out := storedSample{Seeded: s.origin.seeded, Seed: s.origin.seed}
		if s.tails == nil {
			at := 0
			for _, p := range s.parts {
				out.Ranges, at = append(out.Ranges, storedRange{p.first, p.count, pack(s.values.appendTo(nil, at, p.count)), nil}), at+p.count
			}
			return out
		}
		out.Tail, out.Low, out.High = s.tails.size, pack(s.tails.low), pack(s.tails.high)
		for _, b := range s.tails.blocks {
			r := storedRange{b.first, b.count, pack(b.values), nil}
			if b.values == nil {
				r.Moments = append([]float64{b.moments.mean, b.moments.scale}, b.moments.sums[2:]...)
			}
			out.Ranges = append(out.Ranges, r)
		}
		return out
	})
}

// UnmarshalJSON loads and checks a stored sample.
func (s *Sample) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "simulate.Sample", s, storedSample.load)
}

func (in storedSample) load() (*Sample, error) {
	damaged := stored.Bad("simulate.Sample", "is damaged: its ranges and values do not agree")
	from, t, total := origin{in.Seeded, in.Seed}, tails{size: in.Tail}, 0
	var pieces []*Sample
	for _, r := range in.Ranges {
		b := block{part: part{r.First, r.Count}, values: unpack(r.Values, r.Count)}
		summed := in.Tail > 0 && r.Count == blockSize && len(r.Moments) == 7 && slices.Min(r.Moments[1:3]) >= 0
		if r.First < 0 || r.First > math.MaxInt-blockSize-max(r.Count, 0) || r.Count < 1 || summed == (b.values != nil) || in.Tail > 0 && r.First%blockSize+r.Count > blockSize {
			return nil, damaged
		}
		if summed {
			b.moments = moments{n: blockSize, mean: r.Moments[0], scale: r.Moments[1]}
			copy(b.moments.sums[2:], r.Moments[2:])
		}
		t.blocks, total = append(t.blocks, b), total+r.Count
		pieces = append(pieces, &Sample{origin: from, parts: []part{b.part}, values: paginate(b.values), moments: moments{n: float64(r.Count)}})
	}
	if in.Tail == 0 {
		return Merge(pieces...)
	}
	if t.low, t.high = unpack(in.Low, min(in.Tail, total)), unpack(in.High, min(in.Tail, total)); len(t.low) == 0 || len(t.high) == 0 || !slices.IsSorted(t.low) || !slices.IsSorted(t.high) || !in.Seeded {
		return nil, damaged
	}
	return t.sample(from)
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
