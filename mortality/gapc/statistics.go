package gapc

import (
	"math"

	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/mortality"
)

// Statistics returns the likelihood and deviance, with each cell's weight. Under
// the Logit link they are binomial, so compare BICs across links with care.
func (m *Model) Statistics() (s mortality.Statistics) {
	if m.Validate() != nil {
		return s
	}
	s.Parameters = m.parameters
	for i, w := range m.weights {
		if w == 0 {
			continue
		}
		mean, trials := m.fitted(i)
		likelihood := random.PoissonLogMass(m.grid.Counts[i], mean)
		if m.grid.Logit {
			likelihood = random.BinomialLogMass(m.grid.Counts[i], trials, mean/trials)
		}
		s.Observations++
		s.LogLikelihood += w * likelihood
		s.Deviance += w * random.UnitDeviance(m.grid.Counts[i], mean, trials)
	}
	return s
}

// Residual returns the deviance residual of a cell: the signed root of its share
// of the deviance. It is NaN for a cell that carries no weight.
func (m *Model) Residual(age, year int) float64 {
	if !m.Ages().Contains(age) || !m.years.Contains(year) {
		return math.NaN()
	}
	i := m.row(age)*m.grid.Columns + year - m.years.First
	if m.weights[i] == 0 {
		return math.NaN()
	}
	mean, trials := m.fitted(i)
	return math.Sqrt(m.weights[i]) * random.Residual(m.grid.Counts[i], mean, trials)
}
