package projection

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// Chooser gives each policy P its mortality, and its assumptions A, having checked them.
// It is not safe for concurrent use, but its copies are.
type Chooser[P any, A interface{ Validate() error }] struct {
	// Mortality and Assumptions are for all policies, unless the functions are set.
	Mortality     mortality.Model
	MortalityOf   func(P) (mortality.Model, error)
	Assumptions   *A
	AssumptionsOf func(P) (*A, error)

	valid [8]*A // the last that were checked
	next  int
}

// Validate checks the fields, which errors name as parts of options.
func (c *Chooser[P, A]) Validate(options string) error {
	if c.Assumptions != nil && c.AssumptionsOf != nil {
		return check.Invalid(options+".AssumptionsOf", "is set together with Assumptions; set only one")
	}
	if c.MortalityOf == nil {
		if err := check.Usable("Basis.Mortality", c.Mortality); err != nil {
			return err
		}
	}
	if c.Assumptions != nil {
		return (*c.Assumptions).Validate()
	}
	return nil
}

// Choose returns the mortality of a policy, and its assumptions or nil.
func (c *Chooser[P, A]) Choose(policy *P) (model mortality.Model, assumptions *A, err error) {
	model, assumptions = c.Mortality, c.Assumptions
	if c.MortalityOf != nil {
		if model, err = c.MortalityOf(*policy); err != nil {
			return nil, nil, err
		}
		if table, ok := model.(*mortality.Table); !ok || table.Validate() != nil {
			err = check.Usable("MortalityOf: model", model)
		}
	}
	if err == nil && c.AssumptionsOf != nil {
		if assumptions, err = c.AssumptionsOf(*policy); err == nil {
			err = c.check(assumptions)
		}
	}
	return model, assumptions, err
}

func (c *Chooser[P, A]) check(assumptions *A) error {
	if assumptions == nil {
		return check.Invalid("AssumptionsOf", "returned nil; for a policy without any, return empty Assumptions")
	}
	for _, valid := range &c.valid {
		if valid == assumptions {
			return nil
		}
	}
	if err := (*assumptions).Validate(); err != nil {
		return err
	}
	c.valid[c.next], c.next = assumptions, (c.next+1)%len(c.valid)
	return nil
}
