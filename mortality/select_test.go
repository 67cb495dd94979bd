package mortality_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality"
)

func TestSelectTable(t *testing.T) {
	empty := math.NaN()
	rows := [][]float64{{empty, 0.02}, {0.03, 0.04}, {}, {0.05, empty}}
	s := testenv.Reloaded(t, testenv.Must(mortality.NewSelectTable(50, rows, table(52, 0.1, 0.2, 1))))
	assert.Equal(t, table(51, 0.02, 0.1, 0.2, 1), testenv.Must(s.At(50)))
	assert.Equal(t, table(51, 0.03, 0.04, 0.2, 1), testenv.Must(s.At(51)))
	assert.Equal(t, table(53, 0.05, 1), testenv.Must(s.At(53)))
	assert.Equal(t, span(52, 54), s.Ultimate().Span())
	for _, age := range []int{49, 52, 54} {
		testenv.Refused(t, testenv.Err(s.At(age)), halley.ErrOutOfRange, "issueAge")
	}
	_, err := mortality.NewSelectTable(50, [][]float64{{0.1, empty, 0.1}}, nil)
	testenv.Refused(t, err, halley.ErrInvalid, "issue age 50, at age 51")
}
