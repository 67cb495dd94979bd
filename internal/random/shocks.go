package random

import "gonum.org/v1/gonum/floats"

// Cause is something that the shocks of a future of mortality drive.
type Cause int

// The causes. Period is the level of mortality over all ages, Period + 1 its slope
// by age, Period + 2 its curvature, and so on.
const (
	Drift Cause = iota
	Cohort
	Period
)

// Sharing gives each cause streams of its own. Sources with the same key then have the same
// streams, whatever else is drawn from them, so models that draw from them move together even
// if they are of different kinds.
type Sharing struct {
	Key uint64
	// Blend, if set, makes each shock a sum of several streams with these weights, whose squares
	// sum to 1. The product of two blends is the correlation of their shocks.
	Blend []float64
	// Apart says that the sources of a scenario are meant to give different shocks.
	Apart bool
	// Joint holds what the populations of one model draw together in a scenario. All the
	// scenario's sources point to the same.
	Joint *Joint

	normals []*Source // the streams behind BlendedNormal
}

// Joint holds draws by the model that made them.
type Joint struct{ drawn map[any]any }

// Share makes a source give shared shocks, until it is reset.
func (s *Source) Share(sharing *Sharing) { s.shocks = sharing }

func (s *Source) sharedStream(cause Cause, i int) *Source {
	stream := new(Source)
	stream.Reset(mix(s.shocks.Key+uint64(i))+uint64(cause), s.stream)
	return stream
}

// Shocks returns the first count standard normal shocks of a cause. Unless they are
// shared, they are simply the next draws.
func (s *Source) Shocks(cause Cause, count int) []float64 {
	switch {
	case count <= 0:
		return nil
	case s.shocks == nil:
		return s.normals(count)
	case s.shocks.Blend == nil:
		return s.sharedStream(cause, 0).normals(count)
	}
	shocks := make([]float64, count)
	for i, weight := range s.shocks.Blend {
		if weight != 0 {
			floats.AddScaled(shocks, weight, s.sharedStream(cause, i).normals(count))
		}
	}
	return shocks
}

func (s *Source) normals(count int) []float64 {
	normals := make([]float64, count)
	for i := range normals {
		normals[i] = s.Normal()
	}
	return normals
}

// BlendedNormal is Normal, except that under a blend it gives the Period shocks one by one. So
// a user's own model, which knows no causes, gets its correlation too.
func (s *Source) BlendedNormal() (normal float64) {
	if s.shocks == nil || s.shocks.Blend == nil {
		return s.Normal()
	}
	for i, weight := range s.shocks.Blend {
		if i == len(s.shocks.normals) {
			s.shocks.normals = append(s.shocks.normals, s.sharedStream(Period, i))
		}
		normal += weight * s.shocks.normals[i].Normal()
	}
	return normal
}

// Together returns what draw gave for a key in the source's scenario, calling it only the first
// time. It reports a clash if that was for another source, from which this one is to be apart.
func Together[K comparable, V any](s *Source, key K, draw func() V) (value V, clash bool) {
	if s.shocks == nil || s.shocks.Joint == nil {
		return draw(), false
	}
	joint := s.shocks.Joint
	if known, ok := joint.drawn[key]; ok {
		return known.(V), s.shocks.Apart
	}
	if joint.drawn == nil {
		joint.drawn = map[any]any{}
	}
	value = draw()
	joint.drawn[key] = value
	return value, false
}
