package solvency

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/fields"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/valuation"
)

// Shocks are the stresses of the standard formula. The zero value stands for
// [StandardShocks].
type Shocks struct {
	// Mortality is the permanent relative rise in every q.
	Mortality float64
	// Longevity is the permanent relative fall in every q.
	Longevity float64
	// Catastrophe is added to q for the next twelve months.
	Catastrophe float64
}

// StandardShocks returns the shocks of Articles 137, 138 and 143 of Regulation
// 2015/35: 15%, 20% and 0.0015.
func StandardShocks() Shocks { return Shocks{Mortality: 0.15, Longevity: 0.20, Catastrophe: 0.0015} }

// QIS4Shocks returns those of the fourth Quantitative Impact Study, which
// Olivieri and Pitacco use: 10%, 25% and 0.0015.
func QIS4Shocks() Shocks { return Shocks{Mortality: 0.10, Longevity: 0.25, Catastrophe: 0.0015} }

// PosteriorShocks returns the standard shocks with that for longevity updated by
// experience: the fall in mortality that a belief expects, or 0 if it expects a
// rise (Olivieri and Pitacco, end of 3.3). Start from a belief whose mean is the
// shocked level, such as 0.8.
func PosteriorShocks(belief mortality.PoissonGamma) (Shocks, error) {
	if err := belief.Validate(); err != nil {
		return Shocks{}, err
	}
	s := StandardShocks()
	s.Longevity = max(1-belief.Mean(), 0)
	return s, nil
}

func (s Shocks) resolve() (Shocks, error) {
	if s == (Shocks{}) {
		return StandardShocks(), nil
	}
	return s, check.First(
		check.NonNegative("Shocks.Mortality", s.Mortality),
		check.Probability("Shocks.Longevity", s.Longevity),
		check.Probability("Shocks.Catastrophe", s.Catastrophe),
	)
}

// LifeModules holds the capital requirements of the sub-modules of life
// underwriting risk. The library calculates the first three; fill in the rest.
type LifeModules struct {
	Mortality, Longevity, Catastrophe    float64
	Disability, Expense, Revision, Lapse float64
}

// lifeCorrelations is the lower triangle of Article 136, in the order of the
// fields. Della Corte's Table 1 has 0.25 between longevity and disability, where
// the law has 0.
var lifeCorrelations = [][]float64{
	{},
	{-0.25},
	{0.25, 0},
	{0.25, 0, 0.25},
	{0.25, 0.25, 0.25, 0.5},
	{0, 0.25, 0, 0, 0.5},
	{0, 0.25, 0.25, 0, 0.5, 0},
}

// Aggregate returns the capital requirement for life underwriting risk, with the
// correlations of Article 136 of Regulation 2015/35 (Della Corte, 6).
func (m LifeModules) Aggregate() (float64, error) {
	values, sum := fields.Values(m), 0.0
	for i, name := range fields.Names(m) {
		if err := check.NonNegative("LifeModules."+name, values[i]); err != nil {
			return 0, err
		}
		sum += values[i] * (values[i] + 2*floats.Dot(lifeCorrelations[i], values[:i]))
	}
	return check.Result("capital requirement", math.Sqrt(sum))
}

// StandardFormula returns the rise in the best estimate at the start of a year
// under each shock, for the policies expected to be in force (Della Corte, 7 and
// 9). A shock counts only for policies whose best estimate it raises.
func (p Portfolio) StandardFormula(ctx context.Context, year int, shocks Shocks) (LifeModules, error) {
	years, err := p.shocked(ctx, year, 1, shocks)
	if err != nil {
		return LifeModules{}, err
	}
	return years[0], nil
}

// ProjectStandardFormula returns StandardFormula for every year from now until
// the policies have run off, as the risk margin needs.
func (p Portfolio) ProjectStandardFormula(ctx context.Context, shocks Shocks) ([]LifeModules, error) {
	return p.shocked(ctx, 1, math.MaxInt, shocks)
}

// shocked applies the shocks in each of at most so many years from the first.
func (p Portfolio) shocked(ctx context.Context, first, count int, shocks Shocks) ([]LifeModules, error) {
	shocks, err := shocks.resolve()
	if err != nil {
		return nil, err
	}
	var modules []LifeModules
	if err := p.runningUntil(ctx, first, func(_ int, b *book) error {
		years, dearer, err := measure(b, func(b *book) (outlook, error) { return b.outlook(first) })
		higher, lower := b.revalued(1+shocks.Mortality, first), b.revalued(1-shocks.Longevity, first)
		for t := 0; t < min(count, len(years)) && err == nil; t++ {
			if t == len(modules) {
				modules = append(modules, LifeModules{})
			}
			charge := func(changed func(i int, q float64) float64) float64 {
				return b.reaching(first+t) * b.positivePart(unitOf(years[t:].rise(changed), dearer[t:].rise(changed)))
			}
			// The recursion scales q by policy year, which at fractional ages is not quite
			// by year of age.
			scaled := func(reserves [2][]valuation.PolicyYear, factor float64) float64 {
				if t >= min(len(reserves[0]), len(reserves[1])) { // not revalued, or the shock closes the model before this age
					return charge(func(_ int, q float64) float64 { return q * factor })
				}
				return b.reaching(first+t) * b.positivePart(unitOf(beyondRounding(reserves[0][t].Opening, years[t].Opening), beyondRounding(reserves[1][t].Opening, dearer[t].Opening)))
			}
			m := &modules[t]
			m.Mortality += scaled(higher, 1+shocks.Mortality)
			m.Longevity += scaled(lower, 1-shocks.Longevity)
			m.Catastrophe += charge(func(i int, q float64) float64 {
				if i == 0 {
					q += shocks.Catastrophe * min(b.left-float64(first+t-1), 1)
				}
				return q
			})
			err = check.Finite("capital requirement", m.Mortality+m.Longevity+m.Catastrophe)
		}
		return err
	}); err != nil {
		return nil, err
	}
	return modules, nil
}

// revalued returns the years of the average policy and of a dearer one with every q
// scaled, if that model still reaches the first of them. It returns none where
// scaling by policy year comes to the same, which is quicker.
func (b *book) revalued(factor float64, first int) [2][]valuation.PolicyYear {
	if _, ok := b.BestEstimate.Mortality.(*mortality.Table); !ok && b.age == math.Floor(b.age) {
		return [2][]valuation.PolicyYear{}
	}
	basis := valuation.Basis{Mortality: mortality.Scale(b.BestEstimate.Mortality, factor), Curve: b.BestEstimate.Curve}
	years, dearer, _ := measure(b, func(b *book) ([]valuation.PolicyYear, error) { return basis.Years(b.policy, first) })
	return [2][]valuation.PolicyYear{years, dearer}
}

// beyondRounding returns a - b, or 0 if they differ only by rounding.
func beyondRounding(a, b float64) float64 {
	if math.Abs(a-b) < 1e-13*max(math.Abs(b), 1) {
		return 0
	}
	return a - b
}
