package valuation_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/valuation"
)

func TestMortalityIsChosenFromThePolicy(t *testing.T) {
	selected := testenv.Must(mortality.NewSelectTable(40, [][]float64{{0.001, 0.002}, {0.003, 0.004}}, makehamTable()))
	byBirthYear := func(age, year int) float64 { return float64(year-age) / 1e5 }
	surface := testenv.Must(mortality.NewSurface(fixture.Span(30, 60), fixture.Span(2000, 2100), byBirthYear))
	cohort := testenv.Must(surface.Cohort(1970))
	p := valuation.Policy{
		Contract: valuation.TermInsurance{Age: 41.7, Term: 5}, Amount: 1, Elapsed: 3, Population: "female",
	}
	for want, choose := range map[float64]valuation.MortalityOf{
		0.004:               valuation.SelectTablesByPopulation(map[string]*mortality.SelectTable{"female": selected}),
		(2023 - 45) / 1e5:   valuation.CohortTablesByPopulation(map[string]*mortality.Surface{"female": surface}, 2023),
		surface.Q(30, 2000): valuation.TablesByPopulation(map[string]mortality.Model{"female": cohort}),
	} {
		assert.InEpsilon(t, want, 1-testenv.Must(choose(p)).Survival(42, 1), 1e-9)
		other := p
		other.Population = "male"
		testenv.Refused(t, testenv.Err(choose(other)), halley.ErrInvalid, `"male"`, `"female"`)
	}
}
