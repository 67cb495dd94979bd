package lilee

import "github.com/halley/halley/mortality"

// ReviseAsExpected is Revise for a year without any surprise.
func (m *Model) ReviseAsExpected(year int) (map[string]*mortality.Surface, error) {
	revised, err := m.revised(path{Model: m, lastYear: year}, func(mean float64) float64 { return mean })
	if err != nil {
		return nil, err
	}
	return revised.surfaces(), nil
}
