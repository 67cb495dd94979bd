package project

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// BrassChain relates the logit of survival of each birth cohort, as in [Brass], to
// that of the cohort born a year before (4.9', 4.10'):
//
//	Λ_x(τ + 1) = α(τ) + β(τ) Λ_x(τ)
//
// The chain runs forward and backward from one cohort's table. Survival counts
// from that table's first age.
type BrassChain struct {
	// Base is the table of those born in BirthYear. The series must hold the link
	// from that cohort or the one to it.
	Base      *mortality.Table
	BirthYear int
	// Alpha and LogBeta are by τ, the earlier cohort of each link. LogBeta is ln β,
	// so that its trend keeps β positive.
	Alpha, LogBeta Series
}

// Validate checks the parameters.
func (b BrassChain) Validate() error {
	return check.First(
		check.Within("BrassChain.Base", b.Base.Validate()),
		b.Alpha.validate("BrassChain.Alpha"),
		b.LogBeta.validate("BrassChain.LogBeta"),
		check.Count("BrassChain.BirthYear", b.BirthYear, b.Alpha.First, b.Alpha.last()+1),
	)
}

// relation is Λ_x = alpha + beta Λ_x(Base).
type relation struct{ alpha, beta float64 }

// relations multiplies out the chain, for each of some birth years around the base's.
func (b BrassChain) relations(born mortality.Span) []relation {
	all := make([]relation, born.Len())
	base := b.BirthYear - born.First
	all[base] = relation{0, 1}
	for i := base; i+1 < len(all); i++ {
		alpha, beta := b.link(born.First + i)
		all[i+1] = relation{alpha + beta*all[i].alpha, beta * all[i].beta}
	}
	for i := base - 1; i >= 0; i-- {
		alpha, beta := b.link(born.First + i)
		all[i] = relation{(all[i+1].alpha - alpha) / beta, all[i+1].beta / beta}
	}
	return all
}

func (b BrassChain) link(birthYear int) (alpha, beta float64) {
	return b.Alpha.at(birthYear), math.Exp(b.LogBeta.at(birthYear))
}

// Forecast makes it a [Projection].
func (b BrassChain) Forecast() (*mortality.Surface, error) {
	if err := b.Validate(); err != nil {
		return nil, err
	}
	ages := b.Base.Span()
	born := mortality.Span{First: b.Alpha.First - (ages.Len() - 1), Last: b.Alpha.last() + horizon}
	relations := b.relations(born)
	for i, r := range relations {
		if !check.IsFinite(2*r.alpha) || !check.IsPositive(r.beta) {
			return nil, check.Invalid("BrassChain",
				"leaves the range of numbers for those born in %d; make its values and slopes smaller", born.First+i)
		}
	}
	return surfaceOfOdds(ages, b.Alpha, ByCohort, func(age, birthYear int) float64 {
		r := relations[birthYear-born.First]
		return 2 * (r.alpha + r.beta*standardLogit(b.Base, age))
	})
}

// FitBrassChain estimates each link by least squares on the logits, at the ages
// that both cohorts have reached. It uses the cohorts that are seen from the first
// age for at least half of the ages. The base is the last one seen at every age, so
// the data need as many years as ages, and the forecast keeps that cohort's noise.
//
// Pitacco does not say how to extrapolate. A link is already a yearly change, and
// the chain would compound the error of the last one, or of a slope. So each series
// holds the mean of the estimates before and after them, and has a Slope of 0.
func FitBrassChain(data *mortality.Data) (BrassChain, error) {
	first, survival, err := survivalCurves(data, ByCohort)
	if err != nil {
		return BrassChain{}, err
	}
	ages, years := data.Ages(), data.Years()
	if years.Len() < ages.Len() {
		return BrassChain{}, check.Invalid("data",
			"has too few years: %d, and the chain needs a cohort seen at all %d ages; use more years or fewer ages",
			years.Len(), ages.Len())
	}
	var alphas, logBetas []float64
	for i := range len(survival) - 1 {
		alpha, beta, ok := regressLogits(survival[i], survival[i+1])
		if !ok {
			return BrassChain{}, check.Invalid("data",
				"has deaths at too few ages to link those born in %d and %d", first+i, first+i+1)
		}
		alphas = append(alphas, alpha)
		logBetas = append(logBetas, math.Log(beta))
	}
	birthYear := years.Last - ages.Last
	base, err := mortality.NewTableFromSurvivors(ages.First, slices.Concat([]float64{1}, survival[birthYear-first]))
	if err != nil {
		return BrassChain{}, err
	}
	return BrassChain{
		Base:      base,
		BirthYear: birthYear,
		Alpha:     paddedWithMean(first, alphas),
		LogBeta:   paddedWithMean(first, logBetas),
	}, nil
}

// paddedWithMean returns the series that continues at the mean of its values on both sides.
func paddedWithMean(first int, values []float64) Series {
	mean := []float64{stat.Mean(values, nil)}
	return Series{First: first - 1, Values: slices.Concat(mean, values, mean)}
}
