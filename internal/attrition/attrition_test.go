package attrition_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/halley/halley/internal/attrition"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/testenv"
)

func TestDeathsOverSeveralYearsAreBinomial(t *testing.T) {
	for _, lives := range []int{1, 31, 32, 1000, 100_000, 2_000_000_000} {
		var g attrition.Groups
		g.Add(lives, []float64{0.0004, 0, 0.1, 0.45, 0.7, 0.1})
		draw, s, deaths := g.Binomial(2), random.Ready(new(random.Source)), [][]float64{make([]float64, 6)}
		want := distuv.Binomial{N: float64(lives), P: 1 - 0.9992*0.8*0.1}
		edges := floats.Span(make([]float64, 200), want.Mean()-5*want.StdDev(), want.Mean()+5*want.StdDev())
		cdf := want.CDF
		if lives > 1e6 { // beyond gonum's accuracy, and normal to 1e-4
			cdf = distuv.Normal{Mu: want.Mean(), Sigma: want.StdDev()}.CDF
		}
		testenv.Follows(t, 100_000, edges, cdf, func() float64 {
			_ = draw(s, deaths)
			return floats.Sum(deaths[0][:4])
		})
		assert.Equal(t, float64(lives), floats.Sum(deaths[0][:5]), "twice 0.7 takes everyone")
	}
}

func TestDeathsInTwoYearsHaveTheMultinomialCovariance(t *testing.T) {
	const draws, first, second = 40_000, 0.3, 0.7 * 0.5 // the chances of dying in each
	for _, lives := range []int{5, 9, 400} {
		var g attrition.Groups
		g.Add(lives, []float64{0.3, 0.5, 1})
		draw, s, deaths := g.Binomial(1), random.Ready(new(random.Source)), [][]float64{make([]float64, 3)}
		x, y := make([]float64, draws), make([]float64, draws)
		for i := range draws {
			_ = draw(s, deaths)
			x[i], y[i] = deaths[0][0], deaths[0][1]
		}
		assert.InEpsilon(t, -float64(lives)*first*second, stat.Covariance(x, y, nil), 0.04) // 3.5 standard errors
	}
}
