package policyfile

import (
	"cmp"
	"math"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/valuation"
)

// Product is a type of contract.
type Product int

// The products, which a file may write in any case and with or without spaces.
const (
	// TermInsurance is "term", "term insurance", "term life" or "term assurance".
	TermInsurance Product = iota + 1
	// WholeLife is "whole life" or "whole of life".
	WholeLife
	// Endowment is "endowment".
	Endowment
	// PureEndowment is "pure endowment".
	PureEndowment
	// Annuity is "annuity" or "life annuity".
	Annuity
)

var products = map[string]Product{
	"term": TermInsurance, "terminsurance": TermInsurance, "termlife": TermInsurance, "termassurance": TermInsurance,
	"wholelife": WholeLife, "wholeoflife": WholeLife, "wholelifeinsurance": WholeLife, "endowment": Endowment, "endowmentinsurance": Endowment,
	"pureendowment": PureEndowment, "annuity": Annuity, "lifeannuity": Annuity,
}

// String returns the product's usual name.
func (p Product) String() string {
	return map[Product]string{TermInsurance: "term", WholeLife: "whole life", Endowment: "endowment", PureEndowment: "pure endowment", Annuity: "annuity"}[p]
}

// Record is one row of a file. Times are in years, and a field without a column
// or with an empty cell is 0, unless it says otherwise.
type Record struct {
	// Line is where the row starts, from 1.
	Line int
	// ID and Sex are as the file writes them. The policy's Population is "female" or
	// "male" if Sex is a usual word or letter for one, and otherwise Sex itself.
	ID, Sex string
	Product Product
	// Age is at issue.
	Age float64
	// Term is valuation.ForLife if it is empty or "life", which only an annuity
	// or whole life insurance allows.
	Term, Deferral float64
	// Elapsed is negative for a policy not yet issued.
	Elapsed float64
	// Amount is the sum insured or the yearly annuity of one policy.
	Amount float64
	// Premium is yearly. HasPremium says whether the row or the Options give one.
	Premium    float64
	HasPremium bool
	// PremiumYears limits the premiums. 0 is the contract's default.
	PremiumYears float64
	// Loadings are those of the Options.
	Loadings valuation.Loadings
	// PerYear is the frequency of an annuity's payments, or else of the premiums.
	PerYear valuation.Frequency
	// Timing is that of an annuity.
	Timing valuation.Timing
	// Count is the number of policies that the row stands for. The default is 1.
	Count float64
}

// Policy returns one of the policies that the record stands for. Only an immediate
// annuity may lack a premium.
func (r Record) Policy() (valuation.Policy, error) {
	p, err := r.unchecked()
	switch {
	case err != nil:
	case !r.inForce():
		err = check.OutOfRange("Elapsed", "is %.6g years, so the policy is not in force; set Options.InForceOnly to leave such rows out", r.Elapsed)
	case r.needsPremium():
		err = tabular.Ambiguous("Premium", "is not given; add a column of yearly premiums, or set Options.Pricing or Options.PaidUp")
	default:
		err = p.Validate()
	}
	if err != nil {
		return valuation.Policy{}, err
	}
	return p, nil
}

func (r Record) needsPremium() bool {
	return !r.HasPremium && (r.Product != Annuity || r.Deferral != 0 || r.PremiumYears != 0)
}

// complete gives a record the loadings of the options, and any premium that it lacks.
func (o Options) complete(r Record) (Record, error) {
	if r.Loadings = o.Loadings; !r.needsPremium() || !o.PaidUp && o.Pricing == nil {
		return r, nil
	}
	if r.HasPremium = true; o.PaidUp || r.Amount == 0 {
		return r, nil
	}
	p, err := r.unchecked()
	if err == nil {
		p, err = o.Pricing.Price(p.Contract, p.Amount, p.Plan)
	}
	r.Premium = p.Premium
	return r, err
}

func (r Record) unchecked() (p valuation.Policy, err error) {
	p = valuation.Policy{Amount: r.Amount, Premium: r.Premium, Elapsed: r.Elapsed, Plan: valuation.Plan{Years: r.PremiumYears, PerYear: r.PerYear, Loadings: r.Loadings}}
	if r.Sex != "" {
		p.Population = cmp.Or(tabular.SexName(strings.ToLower(r.Sex)), r.Sex)
	}
	switch r.Product {
	case TermInsurance:
		p.Contract = valuation.TermInsurance{Age: r.Age, Term: r.Term, Deferral: r.Deferral}
		if r.Term >= valuation.ForLife {
			err = check.Invalid("Term", "is missing, and term insurance needs one")
		}
	case WholeLife:
		p.Contract = valuation.WholeLife{Age: r.Age, Deferral: r.Deferral}
	case Endowment:
		p.Contract = valuation.Endowment{Age: r.Age, Term: r.Term}
	case PureEndowment:
		p.Contract = valuation.PureEndowment{Age: r.Age, Term: r.Term}
	case Annuity:
		p.Contract, p.Plan.PerYear = valuation.Annuity{Age: r.Age, Term: r.Term, Deferral: r.Deferral, PerYear: r.PerYear, Timing: r.Timing}, 0
	default:
		err = check.Invalid("Product", "is not set")
	}
	switch {
	case r.Deferral != 0 && (r.Product == Endowment || r.Product == PureEndowment):
		err = check.Invalid("Deferral", "is %v, but an endowment has none", r.Deferral)
	case r.Product == WholeLife && r.Term != 0 && r.Age+r.Term < 99:
		err = check.Invalid("Term", "is %v, but whole life insurance has none; give the years of payment as premium_years", r.Term)
	}
	return p, err
}

func (r Record) inForce() bool {
	return r.Elapsed >= 0 && (r.Product == WholeLife || r.Elapsed <= r.Deferral+cmp.Or(r.Term, math.Inf(1))+1e-9)
}
