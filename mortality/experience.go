package mortality

import "github.com/halley/halley/internal/check"

// Experience is the deaths seen over one year among lives of one age.
type Experience struct {
	// Age and Lives are those at the start of the year.
	Age, Lives, Deaths float64
	// Mortality is the best estimate, which [PoissonGamma.Update] needs.
	Mortality Model
}

func (e Experience) validate() error {
	if err := check.First(
		check.NonNegative("Experience.Lives", e.Lives),
		check.NonNegative("Experience.Deaths", e.Deaths),
	); err != nil {
		return err
	}
	if e.Deaths > e.Lives {
		return check.Invalid("Experience.Deaths", "is %v, above the %v alive", e.Deaths, e.Lives)
	}
	return nil
}

// q checks the experience and returns its probability of dying under a model.
func (e Experience) q(m Model) (float64, error) {
	q, err := Lives{Mortality: m, Age: e.Age, Years: 1}.Rates()
	if err := check.First(e.validate(), check.Present("Experience.Mortality", m), err); err != nil {
		return 0, err
	}
	return q[0], nil
}
