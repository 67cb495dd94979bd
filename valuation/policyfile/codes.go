package policyfile

import "fmt"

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
	// Annuity is "annuity", "life annuity", "immediate annuity" or "deferred annuity".
	Annuity
)

// String returns the product's usual name.
func (p Product) String() string {
	if p < TermInsurance || p > Annuity {
		return ""
	}
	return [...]string{"term", "whole life", "endowment", "pure endowment", "annuity"}[p-TermInsurance]
}

// Status says whether a policy is in force, and if not, why.
type Status int

// The statuses. Only the first two are in force.
const (
	// InForce is also that of a row without a status.
	InForce Status = iota
	// PaidUp has no more premiums due, whatever its row says of them.
	PaidUp
	Lapsed
	Surrendered
	Dead
	Matured
	// Ended is any other end, or one whose cause is not known.
	Ended
	// NotIssued is a proposal, or a policy that was never taken up.
	NotIssued
	lastStatus = NotIssued
)

// String returns the status's usual name.
func (s Status) String() string {
	if s < InForce || s > lastStatus {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return [...]string{"in force", "paid up", "lapsed", "surrendered", "dead", "matured", "ended", "not issued"}[s]
}

func (s Status) inForce() bool { return s == InForce || s == PaidUp }
