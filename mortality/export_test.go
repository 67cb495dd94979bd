package mortality

// ReviseAsExpected is Revise for a year without any surprise.
func (m *LeeCarter) ReviseAsExpected(year int) (*Surface, error) {
	fitted := *m
	fitted.jumpOffShift = nil
	return m.refitThrough(year, m.walk.Mean(year-m.years.Last), func(row int, exposure float64) float64 {
		return exposure * fitted.Rate(m.bounds[row], year)
	})
}
