package valuation

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/internal/projection"
)

// PolicyYear describes one year of a policy that is in force at its start.
type PolicyYear struct {
	// Q is the probability of dying in the year, or in the part of it that the
	// contract covers.
	Q float64
	// Rate is the interest rate over the year.
	Rate float64
	// Opening and Closing are the reserves at its start and its end. Closing is
	// 0 if the contract has ended before then or nobody survives.
	Opening, Closing float64
	// OnSurvival and OnDeath are what the insurer pays in the year, less
	// premiums, if the life survives it or dies, with interest to its end. A sum
	// on survival to the end is part of Closing instead.
	OnSurvival, OnDeath float64
	// Outstanding is the closing reserve for a life that dies in the year:
	// guaranteed instalments, and claims that fall due later.
	Outstanding float64
	// SumAtRisk is what a death in the year costs more than survival does,
	// valued at the end of the year: the death benefit less the closing reserve
	// and any instalments not paid (Della Corte, The demographic risk
	// assessment, 19). It is negative for annuities. Where it depends on when
	// in the year the death falls, it is the average; see
	// [Basis.SumAtRiskByDate]. If Q is 1, it is against a survivor who dies just after the year.
	SumAtRisk float64
	// RiskPremium pays for the sum at risk: v Q SumAtRisk. SavingsPremium is
	// the rest of the year's premiums, net of expenses and valued at its start.
	RiskPremium, SavingsPremium float64
}

// Year returns one year of a policy. Year 1 starts now.
func (b Basis) Year(p Policy, year int) (PolicyYear, error) {
	years, err := b.years(p, year, 1)
	if err != nil {
		return PolicyYear{}, err
	}
	return years[0], nil
}

// Years returns every year of a policy from the first given, until it ends or the
// chance of living on is below 1e-16. It is far quicker than [Basis.Year] for each.
func (b Basis) Years(p Policy, first int) ([]PolicyYear, error) {
	return b.years(p, first, lifetime.MaxYears)
}

// years returns at most limit years, starting with the first.
func (b Basis) years(p Policy, first, limit int) (years []PolicyYear, err error) {
	var policy projection.Policy
	if err := check.First(p.checkRunning(first), p.reduce(nil, &policy), b.Validate()); err != nil {
		return nil, err
	}
	limit = min(limit, max(lifetime.MaxYears-first+1, 1))
	alive := 1.0
	needsMore := func() bool { return alive > 1e-16 && len(years) < limit }

	// A line leaves out what is negligible at its start, so years far along it get a new one.
	const yearsPerLine, leastAliveOnLine = 200, 1e-6
	var line projection.Line
	for needsMore() && p.checkRunning(first+len(years)) == nil {
		opts := projection.Options{Ahead: first - 1 + len(years), Years: true}
		if err := line.Open(&policy, b.projected(), opts); err != nil {
			return nil, err
		}
		charges := line.Charges()
		for i := 0; i < min(len(charges), yearsPerLine) && needsMore() && line.Alive(i) > leastAliveOnLine; i++ {
			y, err := line.Year(i)
			if err != nil {
				return nil, err
			}
			years = append(years, policyYear(y, line.Outstanding(i), charges[i]))
			alive *= 1 - y.Q
		}
	}
	return years, nil
}

func policyYear(y projection.Year, outstanding, charges float64) PolicyYear {
	riskPremium := y.Discount * y.Q * y.SumAtRisk
	return PolicyYear{
		Q:              y.Q,
		Rate:           1/y.Discount - 1,
		Opening:        y.Opening,
		Closing:        y.Closing,
		OnSurvival:     y.OnSurvival,
		OnDeath:        y.SumAtRisk + y.OnSurvival + y.Closing - outstanding,
		Outstanding:    outstanding,
		SumAtRisk:      y.SumAtRisk,
		RiskPremium:    riskPremium,
		SavingsPremium: charges - riskPremium,
	}
}

// checkRunning requires that a year, counted from 1, starts before the policy ends.
func (p Policy) checkRunning(year int) error {
	if year < 1 {
		return check.Invalid("year", "is %d, but the first year is 1", year)
	}
	term, err := Term(p.Contract)
	if err != nil {
		return err
	}
	if left := term - p.Elapsed + p.IssuedIn; float64(year-1) > left-instant {
		return check.OutOfRange("year", "%d is past the term: the contract has %v years to run", year, max(left, 0))
	}
	return nil
}
