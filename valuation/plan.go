package valuation

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
)

// Plan says how a contract is paid for. The zero value is a net level premium,
// yearly in advance, for the period that the contract's type names.
type Plan struct {
	// Single makes it one premium, at issue.
	Single bool
	// Years limits the payment to a number of years from issue.
	Years float64
	// PerYear is Yearly by default. Instalments stop at death.
	PerYear Frequency
	// Loadings are the expenses. There are none by default.
	Loadings Loadings
}

// Loadings are the expenses that a gross premium covers, as fractions.
type Loadings struct {
	// Acquisition, α, is a share of the amount, spent at issue.
	Acquisition float64
	// Collection, β, is a share of each gross premium.
	Collection float64
	// Management, γ, is a share of the amount, spent at the start of each year
	// of the contract while the life is alive.
	Management float64
}

func (l Loadings) validate() error {
	if l == (Loadings{}) {
		return nil
	}
	err := check.First(
		check.NonNegative("Acquisition", l.Acquisition),
		check.NonNegative("Collection", l.Collection),
		check.NonNegative("Management", l.Management),
	)
	if err == nil && l.Collection >= 1 {
		err = check.Invalid("Collection", "is %v, must be below 1 (write 3%% as 0.03)", l.Collection)
	}
	return check.Within("Loadings", err)
}

// firstYearOnly has the dates of a single payment at the start of the first year.
var firstYearOnly = legs.Leg{Event: legs.OnLiving, End: 1, PerYear: Yearly}

// premiums fills in the leg of a premium of 1.
func (p *Plan) premiums(contract *legs.Contract, into *legs.Leg) error {
	years := p.Years
	if years == 0 {
		years = contract.Paying
	} else if years >= ForLife {
		years = math.Inf(1)
	}
	single := p.Single || years == 0
	err := check.First(p.PerYear.Validate(), p.Loadings.validate())
	switch {
	case err != nil:
	case !(p.Years >= 0) || p.Years > 0 && p.Years <= instant:
		err = check.Invalid("Years", "is %v, must be above 0, or 0 for the default", p.Years)
	case years > contract.End+instant:
		err = check.Invalid("Years", "is %v, longer than the contract's %v", p.Years, contract.End)
	case single && p.Years != 0:
		err = check.Invalid("Years", "is %v, but the premium is Single; set only one", p.Years)
	case single && p.PerYear > Yearly:
		err = check.Invalid("PerYear", "is set, but the premium is single; set Years to pay in instalments")
	}
	*into = firstYearOnly
	into.Become(legs.Premium, legs.ByPremium, -1)
	if !single {
		into.End, into.PerYear = years, max(p.PerYear, Yearly)
	}
	return check.Within("Plan", err)
}

// legs returns the acquisition, management and collection expenses of a contract with some end.
func (l Loadings) legs(premiums legs.Leg, end float64) [3]legs.Leg {
	acquisition := firstYearOnly
	acquisition.AtIssue = true
	management := firstYearOnly
	management.End = end
	return [3]legs.Leg{
		acquisition.As(legs.Expense, legs.ByAmount, l.Acquisition),
		management.As(legs.Expense, legs.ByAmount, l.Management),
		premiums.As(legs.Expense, legs.ByPremium, l.Collection),
	}
}
