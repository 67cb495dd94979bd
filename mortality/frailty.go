package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// ScaleHazard returns m with its force of mortality multiplied by factor
// (Pitacco, Survival models in actuarial mathematics, 3.13). A closed model
// stays closed. Bad arguments are reported where the result is used.
func ScaleHazard(m Model, factor float64) Model {
	return newFrail(m, fixedFrailty, factor, check.Positive("mortality.ScaleHazard: factor", factor))
}

// GammaFrailty returns the mortality of a population in which each life has m's
// force of mortality times its own frailty (Pitacco, 3.16 to 3.18). At m's
// first age frailty is gamma distributed, with mean 1 and the given variance.
// The frail die first, so with H the integral of m's hazard from then,
//
//	μ(x) = μ_m(x) / (1 + variance H(x))
//
// Bad arguments are reported where the result is used.
func GammaFrailty(m Model, variance float64) Model {
	return newFrail(m, gammaFrailty, variance, check.NonNegative("mortality.GammaFrailty: variance", variance))
}

// InverseGaussianFrailty is [GammaFrailty] with an inverse Gaussian frailty:
//
//	μ(x) = μ_m(x) / sqrt(1 + 2 variance H(x))
func InverseGaussianFrailty(m Model, variance float64) Model {
	err := check.NonNegative("mortality.InverseGaussianFrailty: variance", variance)
	return newFrail(m, inverseGaussianFrailty, variance, err)
}

// frailty is the distribution of the factor on each life's force of mortality.
type frailty int

const (
	fixedFrailty frailty = iota
	gammaFrailty
	inverseGaussianFrailty
)

// frail is the mortality of a population whose lives have the base's force times their frailty.
type frail struct {
	base      Model
	kind      frailty
	parameter float64 // the factor of a fixed frailty, or the variance of a random one
}

func newFrail(m Model, kind frailty, parameter float64, parameterErr error) Model {
	if err := check.First(check.Usable("model", m), parameterErr); err != nil {
		return invalid{err}
	}
	if parameter == 0 {
		return m
	}
	return frail{m, kind, parameter}
}

func (f frail) Ages() (first, last float64) { return f.base.Ages() }

// mean returns the mean frailty of those alive at age x.
func (f frail) mean(x float64) float64 {
	first, last := f.Ages()
	switch {
	case !(x >= first && x < last):
		return math.NaN()
	case f.kind == fixedFrailty:
		return f.parameter
	case f.kind == gammaFrailty:
		return 1 / (1 + f.parameter*cumulativeHazard(f.base, first, x-first))
	}
	return 1 / math.Sqrt(1+2*f.parameter*cumulativeHazard(f.base, first, x-first))
}

func (f frail) Hazard(x float64) float64 { return f.mean(x) * Hazard(f.base, x) }

func (f frail) Survival(x, t float64) float64 {
	mean := f.mean(x)
	if math.IsNaN(mean) || !(t >= 0) {
		return math.NaN()
	}
	baseHazard := cumulativeHazard(f.base, x, t)
	switch {
	case math.IsInf(baseHazard, 1):
		return 0
	case f.kind == fixedFrailty:
		return math.Exp(-mean * baseHazard)
	case f.kind == gammaFrailty:
		return math.Exp(-math.Log1p(f.parameter*mean*baseHazard) / f.parameter)
	}
	return math.Exp(-2 * mean * baseHazard / (1 + math.Sqrt(1+2*f.parameter*mean*mean*baseHazard)))
}
