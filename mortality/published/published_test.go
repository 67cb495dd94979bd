package published_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/published"
)

func TestParametersAgreeWithThePrintedTable(t *testing.T) {
	p := published.ItalyParameters()
	assert.Equal(t, [3]int{110, 110, 66}, [3]int{len(p.A), len(p.B), len(p.K)})
	for year, printed := range map[int]float64{2001: -13.0598, 2019: -56.07, 2037: -99.0802, 2050: -130.143} {
		assert.InDelta(t, printed, p.K[year-p.FirstYear], 6e-4)
	}
	want := []float64{-6.68956, 0.00988, -4.348, 0.006179}
	assert.Equal(t, want, []float64{p.A[40], p.B[40], p.A[65], p.B[65]})
	for age := 40; age < len(p.A); age++ {
		assert.Greater(t, p.A[age], p.A[age-1], "mortality rises with age")
	}
	assert.Positive(t, floats.Min(p.B))
}

func TestSyntheticPopulationIsSeeded(t *testing.T) {
	draw := func(seed uint64) *mortality.Data {
		return testenv.Must(published.SyntheticItaly(published.SyntheticOptions{Seed: seed}))
	}
	assert.Equal(t, draw(1), draw(1))
	assert.NotEqual(t, draw(1).Rate(70, 1990), draw(2).Rate(70, 1990))
	// The rate is exp(a + b k) with the published values for age 80 and 2018.
	assert.InEpsilon(t, math.Exp(-2.83754+0.007105*-53.6805), draw(1).Rate(80, 2018), 0.03)
	_, err := published.SyntheticItaly(published.SyntheticOptions{Births: -1})
	testenv.Refused(t, err, halley.ErrInvalid, "Births")
	_, err = published.SyntheticItaly(published.SyntheticOptions{Years: mortality.Span{First: 1, Last: 2}})
	testenv.Refused(t, err, halley.ErrInvalid, "Years")
}

func ExampleSyntheticItaly() {
	data, err := published.SyntheticItaly(published.SyntheticOptions{})
	if err != nil {
		panic(err)
	}
	fmt.Println(data.Name(), data.Ages(), data.Years())
	// Output: Synthetic Italy 0-109 1947-2018
}
