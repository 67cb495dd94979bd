package mortality

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/timeseries"
)

// NewLeeCarter returns the model with given parameters, which it does not
// rescale. It has no data, so it cannot be bootstrapped or revised, and its
// jump-off is the fitted one.
func NewLeeCarter(p LeeCarterParameters, opts LeeCarterOptions) (*LeeCarter, error) {
	if opts.JumpOff != FittedJumpOff {
		return nil, check.Invalid("LeeCarterOptions.JumpOff", "needs observed rates, which given parameters do not have; use FittedJumpOff")
	}
	return p.build(nil, opts)
}

// build returns the model, with one row for each value of A.
func (p LeeCarterParameters) build(widths []int, opts LeeCarterOptions) (*LeeCarter, error) {
	bounds, err := ageBounds(p.FirstAge, widths, len(p.A))
	if err == nil && (len(p.A) == 0 || len(p.B) != len(p.A)) {
		err = check.Invalid("B", "has %d values and A has %d; give both for each age, and at least one", len(p.B), len(p.A))
	}
	years := Span{p.FirstYear, p.FirstYear + len(p.K) - 1}
	if err := check.First(opts.validate(), check.Within("LeeCarterParameters", check.First(err,
		check.Each("A", p.A, check.Finite), check.Each("B", p.B, check.Finite), check.Each("K", p.K, check.Finite), years.validate("K: years", maxYear-1),
	))); err != nil {
		return nil, err
	}
	m := &LeeCarter{opts: opts, bounds: bounds, years: years, a: slices.Clone(p.A), b: slices.Clone(p.B), k: slices.Clone(p.K), missing: slices.Clone(p.MissingYears)}
	for i, year := range m.missing {
		if year <= years.First || year >= years.Last || i > 0 && year <= m.missing[i-1] {
			return nil, check.Invalid("LeeCarterParameters.MissingYears", "holds %d; they must increase, strictly inside %v", year, years)
		}
	}
	if err := m.weigh(); err != nil {
		return nil, err
	}
	if p.Process == nil {
		err = m.fitIndex()
	} else {
		err = m.setProcess(*p.Process)
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

func (m *LeeCarter) setProcess(p IndexProcess) error {
	err := check.First(check.Finite("Drift", p.Drift), check.NonNegative("Sigma", p.Sigma), check.NonNegative("DriftStdErr", p.DriftStdErr), check.Finite("LogLikelihood", p.LogLikelihood))
	if err == nil && !(math.Abs(p.MA) <= 1) {
		err = check.Invalid("MA", "is %v, must be from -1 to 1", p.MA)
	}
	m.walk = timeseries.Walk{Drift: p.Drift, Sigma: p.Sigma, MA: p.MA, DriftStdErr: p.DriftStdErr, LogLikelihood: p.LogLikelihood, UncertainDrift: m.opts.UncertainDrift}
	m.walk.Follow(m.observedIndex(), m.weighting)
	m.levels = m.walk.Levels(m.observedIndex(), m.weighting)
	return check.Within("IndexProcess", err)
}

// ReductionFactor returns exp(b(x) (k(year) - k(baseYear))): the rate of a year
// over that of a base year, leaving out any observed jump-off (Cocozza and others,
// On the financial risk factor in fair valuation, 17).
func (m *LeeCarter) ReductionFactor(age, year, baseYear int) float64 {
	if !m.Ages().Contains(age) || min(year, baseYear) < m.years.First || max(year, baseYear) > maxYear {
		return math.NaN()
	}
	index := func(year int) float64 {
		if year <= m.years.Last {
			return m.levels[year-m.years.First]
		}
		return m.walk.Mean(year - m.years.Last)
	}
	return math.Exp(m.b[rowOf(m.bounds, age)] * (index(year) - index(baseYear)))
}

// Project applies the reduction factors to the central rates of another table,
// which holds for baseYear (Cocozza and others, 17, and with the Linear conversion
// 19). Ages outside the model take the factor of the nearest, and a closed table stays closed.
func (m *LeeCarter) Project(base *Table, baseYear int) (*Surface, error) {
	years := Span{m.Years().First, m.future().Last}
	if err := check.First(m.Validate(), base.Validate(), Span{baseYear, baseYear}.within("baseYear", years, "model")); err != nil {
		return nil, err
	}
	return &Surface{ages: base.Span(), years: years, q: func(age, year int) float64 {
		if q := base.Q(age); q == 0 || q == 1 {
			return q
		}
		factor := m.ReductionFactor(max(m.Ages().First, min(age, m.Ages().Last)), year, baseYear)
		return m.opts.Conversion.Probability(m.opts.Conversion.Rate(base.Q(age)) * factor)
	}}, nil
}
