package random

// Cause is something that the shocks of a future of mortality drive.
type Cause int

// The causes. Period is the level of mortality over all ages, Period + 1 its slope
// by age, Period + 2 its curvature, and so on.
const (
	Drift Cause = iota
	Cohort
	Period
)

// ShareShocks gives each cause a stream of its own, named by key. Sources with the same
// key then give the same shocks, whatever else is drawn from them, so models that draw
// from them move together even if they are of different kinds.
func (s *Source) ShareShocks(key uint64) { s.shocks = &key }

// Shocks returns the first count standard normal shocks of a cause. Unless they are
// shared, they are simply the next draws.
func (s *Source) Shocks(cause Cause, count int) []float64 {
	if count <= 0 {
		return nil
	}
	from := s
	if s.shocks != nil {
		from = new(Source)
		from.Reset(mix(*s.shocks)+uint64(cause), s.stream)
	}
	shocks := make([]float64, count)
	for i := range shocks {
		shocks[i] = from.Normal()
	}
	return shocks
}
