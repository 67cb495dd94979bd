package project

import (
	"math"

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
	return check.First(
		check.Within("Brass.Standard", b.Standard.Validate()),
		b.Alpha.validate("Brass.Alpha"),
		b.LogBeta.validate("Brass.LogBeta"),
		check.Choice("Brass.Axis", b.Axis, ByCohort),
	)
}

// Forecast makes it a [Projection].
func (b Brass) Forecast() (*mortality.Surface, error) {
	if err := b.Validate(); err != nil {
		return nil, err
	}
	alpha, logBeta := b.Alpha.clone(), b.LogBeta.clone()
	return surfaceOfOdds(b.Standard.Span(), alpha, b.Axis, func(age, year int) float64 {
		return 2 * (alpha.at(year) + math.Exp(logBeta.at(year))*standardLogit(b.Standard, age))
	})
}

// FitBrass estimates α and β for each year by least squares on the logits.
func FitBrass(data *mortality.Data, opts BrassOptions) (Brass, error) {
	first, survival, err := survivalCurves(data, opts.Axis)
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
		alphas = append(alphas, alpha)
		logBetas = append(logBetas, math.Log(beta))
	}
	return Brass{
		Standard: standard,
		Alpha:    newSeries(first, alphas, nil),
		LogBeta:  newSeries(first, logBetas, nil),
		Axis:     opts.Axis,
	}, nil
}

// standardFor returns the given standard at the ages of the data or, if it is nil, the table of all years together.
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
		q[i] = pooledQ(cells)
	}
	return mortality.NewTable(data.Ages().First, q)
}
