package policyfile

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/valuation"
)

// instant is the time in years within which two dates count as the same.
const instant = lifetime.Instant

// Record is one row of a file. Times are in years, and a field without a column
// or with an empty cell is 0, unless it says otherwise.
type Record struct {
	// Line is where the row starts, from 1.
	Line int
	// ID and Sex are as the file writes them, or as Options.Sexes translates the second. The
	// policy's Population is "female" or "male" if Sex is a usual word or letter for one, and
	// otherwise Sex itself.
	ID, Sex string
	Product Product
	// Age is at issue.
	Age float64
	// Term is valuation.ForLife if it is empty or "life", which only an annuity
	// or whole life insurance allows. It starts when the Deferral ends.
	Term, Deferral float64
	// Elapsed is negative for a policy not yet issued.
	Elapsed float64
	// Amount is the sum insured or the yearly annuity of one policy, before any Growth.
	Amount float64
	// Premium is yearly, unless it is Single. HasPremium says whether the row or the Options give one.
	Premium    float64
	HasPremium bool
	// PremiumYears limits the premiums. 0 is the contract's default.
	PremiumYears float64
	// Loadings are those of the row, or else of the Options.
	Loadings valuation.Loadings
	// PerYear is the frequency of an annuity's payments, or else of the premiums.
	PerYear valuation.Frequency
	// Timing is that of an annuity.
	Timing valuation.Timing
	// Count is the number of policies that the row stands for. The default is 1.
	Count float64

	// Status is that at the valuation date.
	Status Status `json:",omitempty"`
	// Single says that the premium is due once, at issue.
	Single bool `json:",omitempty"`
	// PremiumPerYear is the frequency of an annuity's premiums.
	PremiumPerYear valuation.Frequency `json:",omitempty"`
	// Guarantee and Growth are as in [valuation.Annuity]. Term and whole life cover can grow too.
	Guarantee, Growth float64 `json:",omitempty"`
	// ClaimsPerYear is as in the Options.
	ClaimsPerYear valuation.Frequency `json:",omitempty"`
	// Code is the file's own name for the product, if Options.Products translated one.
	Code string `json:",omitempty"`
	// Labels holds the columns of Options.Labels.
	Labels valuation.Labels `json:",omitzero"`
}

// Policy returns one of the policies that the record stands for. It must be in force, and only
// an annuity that has been paid for may lack a premium.
func (r Record) Policy() (p valuation.Policy, err error) {
	if err := r.fillPolicy(&p); err != nil {
		return valuation.Policy{}, err
	}
	return p, nil
}

// ModelPoint returns all the policies that the record stands for as one, with their Count. Its
// Product is the Code or else the product's name, and its ID is such as "line 12" if the record
// has none.
func (r Record) ModelPoint() (p valuation.Policy, err error) {
	if err := check.First(r.fillPolicy(&p), check.NonNegative("Count", r.Count)); err != nil {
		return valuation.Policy{}, err
	}
	if r.count() == 0 {
		return valuation.Policy{}, check.Invalid("Count", "is 0, so the row stands for no policy")
	}
	r.identify(&p)
	return p, nil
}

// count is Count, which is 1 by default also in a record that came from no file.
func (r *Record) count() float64 {
	if r.Count == 0 && r.Line == 0 {
		return 1
	}
	return r.Count
}

// identify gives a policy the ID, product and count that make it a model point.
func (r *Record) identify(p *valuation.Policy) {
	p.ID = r.ID
	p.Product = cmp.Or(r.Code, r.Product.String())
	if p.ID == "" && r.Line > 0 {
		p.ID = "line " + strconv.Itoa(r.Line)
	}
	if r.count() != 1 {
		p.Count = r.Count
	}
}

// fillPolicy checks the record, and overwrites p with its policy.
func (r *Record) fillPolicy(p *valuation.Policy) error {
	const remedy = "so the policy is not in force; set Options.InForceOnly to leave such rows out"
	if !r.Status.inForce() {
		return check.OutOfRange("Status", "is %v, %s", r.Status, remedy)
	}
	if err := r.fillTerms(p); err != nil {
		return err
	}
	if r.whyNotInForce() != "" {
		return check.OutOfRange("Elapsed", "is %.6g years, %s", r.Elapsed, remedy)
	}
	if r.lacksPremium() && !r.isPaidFor() {
		const problem = "is not given; add a column of yearly premiums, or set Options.Pricing or Options.PaidUp"
		return tabular.Ambiguous("Premium", problem)
	}
	return p.Validate()
}

// lacksPremium reports whether the record has no premium, though its policy may have some due.
func (r *Record) lacksPremium() bool {
	immediate := r.Product == Annuity && r.Deferral == 0 && r.PremiumYears == 0
	return !r.HasPremium && r.Status != PaidUp && !immediate
}

// isPaidFor reports whether the date of the last premium of an annuity, or of a single one, has passed.
func (r *Record) isPaidFor() bool {
	paying := cmp.Or(r.PremiumYears, r.Deferral)
	switch {
	case r.Single:
		return r.Elapsed > instant
	case r.Product != Annuity:
		return false
	}
	paysOnce := paying <= 1 && r.PremiumPerYear == 0
	return r.Elapsed >= paying || paysOnce && r.Elapsed > instant
}

// completePremium gives a record any premium that it lacks.
func (o *Options) completePremium(r *Record) error {
	if !r.lacksPremium() || !o.PaidUp && o.Pricing == nil {
		return nil
	}
	r.HasPremium = true
	if o.PaidUp || r.Amount == 0 {
		return nil
	}
	var p valuation.Policy
	err := r.fillTerms(&p)
	if err == nil {
		p, err = o.Pricing.Price(p.Contract, p.Amount, p.Plan)
	}
	r.Premium = p.Premium
	return err
}

// fillTerms overwrites p with the record's policy. It checks only that the product can have the record's
// terms, so that a policy without a premium can be priced.
func (r *Record) fillTerms(p *valuation.Policy) error {
	*p = valuation.Policy{}
	p.Contract = r.contract()
	p.Amount = r.Amount
	p.Elapsed = r.Elapsed
	p.Labels = r.Labels
	if r.Status != PaidUp {
		p.Premium = r.Premium
	}
	p.Plan = valuation.Plan{Single: r.Single, Years: r.PremiumYears, PerYear: r.PerYear, Loadings: r.Loadings}
	if r.Product == Annuity {
		p.Plan.PerYear = r.PremiumPerYear
	}
	p.Population = population(r.Sex)

	endowment := r.Product == Endowment || r.Product == PureEndowment
	switch {
	case p.Contract == nil:
		return check.Invalid("Product", "is not set")
	case r.Product == TermInsurance && r.Term >= valuation.ForLife:
		return check.Invalid("Term", "is missing, and term insurance needs one")
	case endowment && r.Deferral != 0:
		return check.Invalid("Deferral", "is %v, but an endowment has none", r.Deferral)
	case endowment && r.Growth != 0:
		return check.Invalid("Growth", "is %v, but an endowment's sum is level; value it as a Schedule", r.Growth)
	case r.Product != Annuity && r.Guarantee != 0:
		return check.Invalid("Guarantee", "is %v, but only an annuity has one", r.Guarantee)
	case r.Product == WholeLife && r.Term != 0 && r.Age+r.Term < 99: // a term to the age of 99 is for life
		const problem = "is %v, but whole life insurance has none; give the years of payment as premium_years"
		return check.Invalid("Term", problem, r.Term)
	}
	return nil
}

func population(sex string) string {
	switch sex {
	case "":
		return ""
	case "F":
		return "female"
	case "M":
		return "male"
	}
	return cmp.Or(tabular.SexName(strings.ToLower(sex)), sex)
}

// contract returns nil if the product is not set.
func (r *Record) contract() valuation.Contract {
	switch r.Product {
	case TermInsurance:
		return valuation.TermInsurance{
			Age: r.Age, Term: r.Term, Deferral: r.Deferral, PerYear: r.ClaimsPerYear, Growth: r.Growth,
		}
	case WholeLife:
		return valuation.WholeLife{Age: r.Age, Deferral: r.Deferral, PerYear: r.ClaimsPerYear, Growth: r.Growth}
	case Endowment:
		return valuation.Endowment{Age: r.Age, Term: r.Term, PerYear: r.ClaimsPerYear}
	case PureEndowment:
		return valuation.PureEndowment{Age: r.Age, Term: r.Term}
	case Annuity:
		return valuation.Annuity{
			Age: r.Age, Term: r.Term, Deferral: r.Deferral, Guarantee: r.Guarantee,
			PerYear: r.PerYear, Timing: r.Timing, Growth: r.Growth,
		}
	}
	return nil
}

// whyNotInForce says why the policy is not in force, or is empty if it is.
func (r *Record) whyNotInForce() string {
	switch {
	case !r.Status.inForce():
		return r.Status.String()
	case !(r.Elapsed >= 0):
		return NotIssued.String()
	case r.Product != WholeLife && r.Elapsed > r.Deferral+cmp.Or(r.Term, math.Inf(1))+instant:
		return "past its term"
	}
	return ""
}
