package mortality

import (
	"math"

	"github.com/halley/halley/internal/random"
)

// Statistics says how well a model fits its data.
type Statistics struct {
	// LogLikelihood includes the terms that do not depend on the parameters.
	LogLikelihood float64
	// Deviance is twice the log-likelihood lost against a perfect fit.
	Deviance float64
	// Parameters is the number of free parameters, after constraints.
	Parameters int
	// Observations is the number of cells that carry weight.
	Observations int
}

// AIC returns Akaike's information criterion. Lower is better.
func (s Statistics) AIC() float64 { return 2*float64(s.Parameters) - 2*s.LogLikelihood }

// BIC returns the Bayesian information criterion. Lower is better.
func (s Statistics) BIC() float64 {
	return math.Log(float64(s.Observations))*float64(s.Parameters) - 2*s.LogLikelihood
}

// addPoisson adds one cell, whose deaths are Poisson with the given mean.
func (s *Statistics) addPoisson(deaths, mean float64) {
	s.Observations++
	s.LogLikelihood += random.PoissonLogMass(deaths, mean)
	s.Deviance += 2 * random.HalfDeviance(deaths, mean)
}
