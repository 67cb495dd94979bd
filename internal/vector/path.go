package vector

// Path is a life whose yearly Forces of mortality are multiplied by ratios. Those lie between two given series,
// at the Share of the way from the first to the second. The other slices hold coefficients by year.
type Path struct {
	Forces                                []float64
	Share                                 float64
	ByRise, ByFirst, BySecond, BySurvival []float64
}

// Follow sets survival to the ratio by which the chance of surviving each year's end changes. It returns the sum
// of ByRise times the rise in each force, and that of the other coefficients times what they are named for.
func (p *Path) Follow(survival, first, second []float64) (rise, value float64) {
	n := len(p.Forces)
	_, _, _, _ = p.ByRise[:n], p.ByFirst[:n], p.BySecond[:n], p.BySurvival[:n] // the kernel checks no bounds
	return follow(p, survival[:n], first[:n], second[:n])
}

func followGo(p *Path, survival, first, second []float64) (rise, value float64) {
	n := len(survival)
	forces, byRise, first, second := p.Forces[:n], p.ByRise[:n], first[:n], second[:n]
	share, logSurvival := p.Share, 0.0
	for i, force := range forces {
		extra := force * (first[i] - 1 + share*(second[i]-first[i]))
		logSurvival -= extra
		survival[i] = logSurvival
		rise += byRise[i] * extra
	}
	Exp(survival, survival)
	return rise, Dot(first, p.ByFirst) + Dot(second, p.BySecond) + Dot(survival, p.BySurvival)
}
