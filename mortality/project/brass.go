package project

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// Brass is the relational model in which the logit of survival,
// Λ = ln((1 - S) / S) / 2, is linear in that of a standard table (4.9, 4.10):
//
//	Λ_x = α + β Λ_x(Standard)
//
// Survival counts from the standard's first age. Every year is related to that
// one standard. [BrassChain] relates each cohort to the one before (4.10'), which
// describes the same tables but gives other estimates and another forecast.
type Brass struct {
	Standard *mortality.Table
	// LogBeta is ln β, so that its trend keeps β positive.
	Alpha, LogBeta Series
	Axis           Axis
}

// BrassOptions says how to fit Brass's model.
type BrassOptions struct {
	// Standard must cover the ages of the data. The default is the table of
	// all its years together.
	Standard mortality.Model
	// Axis is ByPeriod by default. ByCohort uses the cohorts that are seen from
	// the first age for at least half of the ages.
	Axis Axis
}

// Validate checks the parameters.
func (b Brass) Validate() error {
	return check.First(check.Within("Brass.Standard", b.Standard.Validate()), b.Alpha.validate("Brass.Alpha"), b.LogBeta.validate("Brass.LogBeta"), check.Choice("Brass.Axis", b.Axis, ByCohort))
}

func logit(survival float64) float64 { return math.Log((1-survival)/survival) / 2 }

func standardLogit(standard *mortality.Table, age int) float64 {
	first := standard.Span().First
	return logit(standard.Survival(float64(first), float64(age-first)))
}

// Forecast makes it a [Projection].
func (b Brass) Forecast() (*mortality.Surface, error) {
	if err := b.Validate(); err != nil {
		return nil, err
	}
	alpha, logBeta := b.Alpha.clone(), b.LogBeta.clone()
	return surfaceOfOdds(b.Standard.Span(), alpha, b.Axis, func(age, at int) float64 {
		return 2 * (alpha.at(at) + math.Exp(logBeta.at(at))*standardLogit(b.Standard, age))
	})
}

// FitBrass estimates α and β for each year by least squares on the logits.
func FitBrass(data *mortality.Data, opts BrassOptions) (Brass, error) {
	first, survival, err := curves(data, opts.Axis)
	if err != nil {
		return Brass{}, err
	}
	standard, err := standardFor(data, opts.Standard)
	if err != nil {
		return Brass{}, err
	}
	standardCurve := make([]float64, data.Ages().Len())
	for i := range standardCurve {
		standardCurve[i] = standard.Survival(float64(data.Ages().First), float64(i+1))
	}
	var alphas, logBetas []float64
	for i, curve := range survival {
		alpha, beta, ok := regressLogits(standardCurve, curve)
		if !ok {
			return Brass{}, check.Invalid("data", "has deaths at too few ages for Brass's model in %d", first+i)
		}
		alphas, logBetas = append(alphas, alpha), append(logBetas, math.Log(beta))
	}
	return Brass{standard, newSeries(first, alphas, nil), newSeries(first, logBetas, nil), opts.Axis}, nil
}

// regressLogits fits the logits of one survival curve as a rising line in those of
// another, which is no shorter. It needs three ages at which both are finite.
func regressLogits(from, to []float64) (alpha, beta float64, ok bool) {
	var x, y []float64
	for i, survival := range to {
		if check.IsFinite(logit(from[i]) + logit(survival)) {
			x = append(x, logit(from[i]))
			y = append(y, logit(survival))
		}
	}
	alpha, beta = stat.LinearRegression(x, y, nil, false)
	return alpha, beta, len(x) >= 3 && check.IsPositive(beta)
}

func standardFor(data *mortality.Data, given mortality.Model) (*mortality.Table, error) {
	if given != nil {
		table, err := mortality.Tabulate(given, data.Ages())
		return table, check.Within("BrassOptions.Standard", err)
	}
	rows, err := cellsOf(data, 1)
	if err != nil {
		return nil, err
	}
	q := make([]float64, len(rows))
	for i, cells := range rows {
		deaths, exposure := totals(cells)
		q[i] = mortality.Exponential.Probability(deaths / exposure)
	}
	return mortality.NewTable(data.Ages().First, q)
}
