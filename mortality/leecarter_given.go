package mortality

import (
	"slices"

	"github.com/halley/halley/internal/check"
)

// NewLeeCarter returns the model with given parameters, which it does not
// rescale. It has no data, so it cannot be bootstrapped or revised, and its
// jump-off is the fitted one.
func NewLeeCarter(p LeeCarterParameters, opts LeeCarterOptions) (*LeeCarter, error) {
	if opts.JumpOff != FittedJumpOff {
		return nil, check.Invalid("LeeCarterOptions.JumpOff",
			"needs observed rates, which given parameters do not have; use FittedJumpOff")
	}
	return p.build(nil, opts)
}

// build returns the model, with one row for each value of A.
func (p LeeCarterParameters) build(widths []int, opts LeeCarterOptions) (*LeeCarter, error) {
	if err := opts.validate(); err != nil {
		return nil, err
	}
	bounds, err := ageBounds(p.FirstAge, widths, len(p.A))
	if err := check.First(err, p.validate()); err != nil {
		return nil, check.Within("LeeCarterParameters", err)
	}
	m := &LeeCarter{
		opts:         opts,
		bounds:       bounds,
		years:        p.years(),
		missingYears: slices.Clone(p.MissingYears),
		a:            slices.Clone(p.A),
		b:            slices.Clone(p.B),
		k:            slices.Clone(p.K),
	}
	if err := m.setWeighting(); err != nil {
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

func (p LeeCarterParameters) years() Span { return Span{p.FirstYear, p.FirstYear + len(p.K) - 1} }

func (p LeeCarterParameters) validate() error {
	if len(p.A) == 0 || len(p.B) != len(p.A) {
		return check.Invalid("B",
			"has %d values and A has %d; give both for each age, and at least one", len(p.B), len(p.A))
	}
	years := p.years()
	if err := check.First(
		check.Each("A", p.A, check.Finite),
		check.Each("B", p.B, check.Finite),
		check.Each("K", p.K, check.Finite),
		years.validate("K: years", maxYear-1),
	); err != nil {
		return err
	}
	previous := years.First
	for _, year := range p.MissingYears {
		if year <= previous || year >= years.Last {
			return check.Invalid("MissingYears", "holds %d; they must increase, strictly inside %v", year, years)
		}
		previous = year
	}
	return nil
}
