package valuation_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/valuation"
)

func TestAScaledChoiceScalesEachModelOnce(t *testing.T) {
	scaled := valuation.TablesByPopulation(map[string]mortality.Model{
		"table": testenv.Must(mortality.NewTable(60, []float64{0.1, 0.2})),
		"law":   mortality.DeMoivre{Omega: 65},
	}).Scale(0.5)
	for population, q := range map[string]float64{"table": 0.1, "law": 1.0 / 5} {
		model := testenv.Must(scaled(valuation.Policy{Population: population}))
		assert.InDelta(t, 1-q/2, model.Survival(60, 1), 1e-15, population)
	}
	onTable := valuation.Policy{Population: "table"}
	assert.Same(t, testenv.Must(scaled(onTable)), testenv.Must(scaled(onTable)))
	testenv.Refused(t, testenv.Err(scaled(valuation.Policy{})), halley.ErrInvalid, "Policy.Population")
}

func TestAProductWithoutAssumptionsIsRefused(t *testing.T) {
	of := valuation.AssumptionsByProduct(map[string]valuation.Assumptions{
		"term": {Commission: []float64{0.5}}, "annuity": {},
	})
	assert.Equal(t, []float64{0.5}, testenv.Must(of(valuation.Policy{Product: "term"})).Commission)
	testenv.Refused(t, testenv.Err(of(valuation.Policy{Product: "Term"})), halley.ErrInvalid, `"Term"`, `"annuity" "term"`)
	testenv.Refused(t, testenv.Err(of(valuation.Policy{})), halley.ErrInvalid, "ModelPoints")
}

func TestEachOfManyPopulationsFindsItsTable(t *testing.T) {
	for _, count := range []int{1, 8, 30} {
		models := map[string]mortality.Model{}
		for i := range count {
			models[fmt.Sprint("region ", i)] = mortality.DeMoivre{Omega: float64(80 + i)}
		}
		of := valuation.TablesByPopulation(models)
		for name, want := range models {
			assert.Equal(t, want, testenv.Must(of(valuation.Policy{Population: name})))
		}
		_, err := of(valuation.Policy{Population: "region 1x"})
		assert.ErrorContains(t, err, `is "region 1x", which has no mortality; there are tables for ["region 0"`)
	}
}
