package mortality_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
)

func TestAFittedCorrelationIsThatOfTheIndices(t *testing.T) {
	data := fixture.Synthetic(60, 90)
	own := testenv.Must(mortality.FitLeeCarter(data, mortality.LeeCarterOptions{}))
	other := testenv.Must(mortality.FitLeeCarter(fixture.Neighbours(data)[0], mortality.LeeCarterOptions{}))
	changes := func(m *mortality.LeeCarter) (changes []float64) {
		k := m.Parameters().K
		for t := range k[1:] {
			changes = append(changes, k[t+1]-k[t])
		}
		return changes
	}
	closed := testenv.Must(mortality.Closure{}.Model(testenv.Must(other.Bootstrap(mortality.BootstrapOptions{}))))
	models := map[string]mortality.Stochastic{"own": own, "other": closed}
	got := testenv.Must(mortality.FitCorrelation(models, mortality.Span{}))
	assert.InDelta(t, stat.Correlation(changes(own), changes(other), nil), got.Matrix[0][1], 1e-9)
	assert.NoError(t, got.Validate())

	_, err := mortality.FitCorrelation(models, fixture.Span(2016, 2018))
	testenv.Refused(t, err, halley.ErrInvalid, "too few common years")
	_, err = mortality.FitCorrelation(models, fixture.Span(2000, 2030))
	testenv.Refused(t, err, halley.ErrOutOfRange, "years")
}

func TestAMatrixThatIsNoCorrelationIsNamed(t *testing.T) {
	for word, matrix := range map[string][][]float64{
		"3 rows":        {{1, 0}, {0, 1}},
		"from -1 to 1":  {{1, 2, 0}, {2, 1, 0}, {0, 0, 1}},
		"diagonal":      {{0.5, 0, 0}, {0, 1, 0}, {0, 0, 1}},
		"symmetric":     {{1, 0.5, 0}, {0.4, 1, 0}, {0, 0, 1}},
		"semi-definite": {{1, 0.9, 0.9}, {0.9, 1, 0}, {0.9, 0, 1}},
	} {
		err := mortality.Correlation{Populations: []string{"a", "b", "c"}, Matrix: matrix}.Validate()
		testenv.Refused(t, err, halley.ErrInvalid, word)
	}
}
