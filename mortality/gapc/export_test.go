package gapc

import "github.com/halley/halley/mortality"

// ReviseAsExpected is Revise for a year without any surprise.
func (m *Model) ReviseAsExpected(year int) (*mortality.Surface, error) {
	return m.revised(year, m.central(year-m.years.Last), func(mean, _ float64) float64 { return mean })
}
