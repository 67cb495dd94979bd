package solvency

import (
	"cmp"
	"context"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/valuation"
)

// AnnuityStudy compares the provisions for a fixed annuity and for one indexed
// to longevity, in a portfolio so large that only the trend is a risk (Longevity
// indexed life annuities, sections 3 and 5).
type AnnuityStudy struct {
	Annuity valuation.Annuity
	// BestEstimate is also the forecast that the index is written on.
	BestEstimate valuation.Basis
	// Future draws the cohort's mortality, as [mortality.CIR.Simulate] does. It is
	// called from several goroutines.
	Future func(r *simulate.Rand) (mortality.Model, error)
	// Floor and Cap bound the index. 0 means no bound.
	Floor, Cap float64
	// Level is 0.995 by default.
	Level float64
	// Spread is the cost of capital s. The default is 0.06.
	Spread float64
}

// AnnuityProvisions holds the provisions for an annuity of 1. The loss L is its
// value on a simulated future, taken at the middle of the first year.
type AnnuityProvisions struct {
	// BestEstimate is E[L] / (1 + i)^0.5: the mean value now.
	BestEstimate simulate.Estimate
	// CapitalCharge is VaR(L) - E[L] (4). The interval is that of the quantile.
	CapitalCharge simulate.Estimate
	// MarketValueMargin is s VaR(L) / (1 + i) (5).
	MarketValueMargin simulate.Estimate
	// Shocked is the value with every q 20% lower.
	Shocked float64
}

// presentValue returns the value of the fixed or the indexed annuity, if mortality turns out as in some future.
func (s AnnuityStudy) presentValue(future mortality.Model, indexed bool) (float64, error) {
	basis := valuation.Basis{Mortality: future, Curve: s.BestEstimate.Curve}
	if !indexed {
		return basis.Value(s.Annuity)
	}
	index := valuation.LongevityIndex{Expected: s.BestEstimate.Mortality, Observed: future, Floor: s.Floor, Cap: s.Cap}
	schedule, err := index.Annuity(s.Annuity)
	if err != nil {
		return 0, err
	}
	return basis.Value(schedule)
}

// Provisions returns those of the two annuities, on the same futures.
func (s AnnuityStudy) Provisions(
	ctx context.Context, opts simulate.Options,
) (fixed, indexed AnnuityProvisions, err error) {
	fixed, err = s.provisions(ctx, opts, false)
	if err == nil {
		indexed, err = s.provisions(ctx, opts, true)
	}
	if err != nil {
		return AnnuityProvisions{}, AnnuityProvisions{}, err
	}
	return fixed, indexed, nil
}

func (s AnnuityStudy) provisions(ctx context.Context, opts simulate.Options, indexed bool) (AnnuityProvisions, error) {
	level, spread := cmp.Or(s.Level, 0.995), cmp.Or(s.Spread, 0.06)
	if err := check.First(
		check.Present("Future", s.Future),
		check.Level("Level", level),
		check.Level("Spread", spread),
		s.BestEstimate.Validate(),
	); err != nil {
		return AnnuityProvisions{}, check.Within("AnnuityStudy", err)
	}
	shocked, err := s.presentValue(mortality.Scale(s.BestEstimate.Mortality, 1-StandardShocks().Longevity), indexed)
	if err != nil {
		return AnnuityProvisions{}, err
	}
	sample, err := simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) {
		future, err := s.Future(r)
		if err != nil {
			return 0, err
		}
		return s.presentValue(future, indexed)
	})
	if err != nil {
		return AnnuityProvisions{}, err
	}
	// The sample holds values now, and the loss is taken half a year later.
	halfYearGrowth := math.Sqrt(1 + rates.SpotRate(s.BestEstimate.Curve, 1))
	mean := sample.Mean()
	quantile, err := sample.Quantile(level)
	return AnnuityProvisions{
		BestEstimate:      mean,
		CapitalCharge:     shifted(quantile, -mean.Value).Scale(halfYearGrowth),
		MarketValueMargin: quantile.Scale(spread / halfYearGrowth),
		Shocked:           shocked,
	}, check.First(err, check.Finite("one-year rate", halfYearGrowth))
}

// Underestimation returns, for each of some years from the annuity's Age, the
// probability that a simulated survival to its end is below that of actual: the
// table that the cohort turned out to have, or a stress (section 5.1).
func (s AnnuityStudy) Underestimation(
	ctx context.Context, actual mortality.Model, years int, opts simulate.Options,
) ([]simulate.Estimate, error) {
	actualSurvival, err := s.survival(actual, years)
	if err := check.First(
		check.Present("AnnuityStudy.Future", s.Future),
		check.Usable("actual", actual),
		check.Count("years", years, 1, 1000),
		err,
	); err != nil {
		return nil, err
	}
	paths, err := simulate.Collect(ctx, opts, func(r *simulate.Rand) ([]float64, error) {
		future, err := s.Future(r)
		if err != nil {
			return nil, err
		}
		return s.survival(future, years)
	})
	if err != nil {
		return nil, err
	}
	chances := make([]simulate.Estimate, years)
	gaps := make([]float64, len(paths))
	for year := range chances {
		for i, path := range paths {
			gaps[i] = actualSurvival[year] - path[year]
		}
		sample, err := simulate.NewSample(gaps)
		if err == nil {
			chances[year], err = sample.ShareAbove(0)
		}
		if err != nil {
			return nil, err
		}
	}
	return chances, nil
}

// survival returns the chance of living from the annuity's Age to the end of each of so many years.
func (s AnnuityStudy) survival(m mortality.Model, years int) ([]float64, error) {
	chances, err := mortality.Lives{Mortality: m, Age: s.Annuity.Age, Years: float64(years)}.Rates()
	alive := 1.0
	for i, q := range chances {
		alive *= 1 - q
		chances[i] = alive
	}
	return chances, err
}
