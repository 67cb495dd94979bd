package solvency

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/valuation"
)

// instant is the gap in years below which two times count as one.
const instant = lifetime.Instant

// reduce checks a policy and turns it into runs of payments. Package valuation supplies it, through a variable
// that keeps it out of the public API.
var reduce = projection.Reduce.(func(*valuation.Policy, *valuation.Assumptions, *projection.Policy) error)

// holding is the policies that one projection serves: a whole cohort, or one policy of a list. Each worker of a
// sweep has one, and loads it again and again with setCohort or setListed.
type holding struct {
	// Cohort is the cohort itself, or the one that holds the list.
	*Cohort
	cohortIndex int
	listed      *listedPolicy // nil for a whole cohort

	// policy is what is projected: the listed policy, or a sum of 1 at the cohort's average rate of premium.
	policy    valuation.Policy
	reduced   projection.Policy // the policy as runs of payments
	mortality mortality.Model   // the best estimate's, closed if needed

	weights
	// copies is the number of policies behind each weight: the Count of a listed policy, or else 1.
	copies float64
	// totalWeight times a figure of the line is that of all the policies. Excess premiums add up to 0.
	totalWeight float64

	line  projection.Line
	cache lineCache

	// The rest is memory that is reused from one holding to the next.

	claimBuffer   claims
	inForceByYear []float64 // the chance of being in force at the start of each year of the line
	closedTables  map[*mortality.Table]mortality.Model
}

// unitWeight is the sums of every listed policy. It is never changed.
var unitWeight = []float64{1}

// setCohort checks, prices and loads a cohort that is not a list.
func (h *holding) setCohort(c *Cohort, index int) error {
	if len(c.Sums) == 0 {
		return check.Invalid("Cohort.Sums", "is empty; give the sum insured of each policy")
	}
	h.Cohort, h.cohortIndex = c, index
	h.listed = nil
	h.cache = lineCache{}
	h.weights = weights{sums: c.Sums}
	h.copies = 1
	h.totalWeight = floats.Sum(c.Sums)
	if err := check.First(
		check.Each("Cohort.Sums", c.Sums, check.NonNegative),
		check.NonNegative("Cohort.Elapsed", c.Elapsed),
		check.Probability("Cohort.Lapse", c.Lapse),
		check.Within("Cohort.BestEstimate", c.BestEstimate.Validate()),
		check.Positive("Cohort.Sums: total", h.totalWeight),
	); err != nil {
		return err
	}
	if err := h.price(); err != nil {
		return err
	}
	h.policy.Elapsed, h.policy.Population = c.Elapsed, c.Population
	if err := reduce(&h.policy, nil, &h.reduced); err != nil {
		return err
	}
	h.mortality = h.closedIfNeeded(c.BestEstimate.Mortality)
	return nil
}

// setListed loads one policy of a cohort's list.
func (h *holding) setListed(c *Cohort, index int, listed *listedPolicy) error {
	h.Cohort, h.cohortIndex = c, index
	h.listed = listed
	h.cache = lineCache{}
	h.weights = weights{sums: unitWeight}
	h.copies = listed.count
	if h.copies == 0 {
		h.copies = 1
	}
	h.totalWeight = h.copies
	listed.fill(&h.policy)
	if err := reduce(&h.policy, listed.assumptions, &h.reduced); err != nil {
		return err
	}
	h.mortality = h.closedIfNeeded(listed.mortality)
	return nil
}

func (h *holding) checkPricing() error { return check.Within("Cohort.Pricing", h.Pricing.Validate()) }

// price sets a cohort's policy with its rate of premium, and the excess premiums if the rates differ.
func (h *holding) price() (err error) {
	h.policy = valuation.Policy{Contract: h.Contract, Amount: 1, Plan: h.Plan}
	switch {
	case h.PaidUp && h.Premiums != nil:
		return check.Invalid("Cohort.Premiums", "is set, but the cohort is PaidUp; set only one")
	case h.PaidUp:
		return nil
	case h.Premiums == nil:
		if err := h.checkPricing(); err != nil {
			return err
		}
		h.policy, err = h.Pricing.Price(h.Contract, 1, h.Plan)
		return err
	case len(h.Premiums) != len(h.Sums):
		return check.Invalid("Cohort.Premiums", "has %d values for %d sums", len(h.Premiums), len(h.Sums))
	}
	h.policy.Premium = floats.Sum(h.Premiums) / h.totalWeight
	if len(h.Sums) > 1 {
		excess := floats.AddScaledTo(make([]float64, len(h.Sums)), h.Premiums, -h.policy.Premium, h.Sums)
		// An excess that is only rounding is dropped, since it would double the work of every figure.
		if floats.Norm(excess, math.Inf(1)) > 1e-15*floats.Max(h.Premiums) {
			h.excess = excess
		}
	}
	return check.Each("Cohort.Premiums", h.Premiums, check.NonNegative)
}

// age returns the age now, or at issue if that is still to come.
func (h *holding) age() float64 { return h.reduced.Age + max(h.reduced.Now, 0) }

// yearsLeft returns the years from now to the end of the term.
func (h *holding) yearsLeft() float64 { return h.reduced.End - h.reduced.Now }

// coveredShare returns the share of a year that lies within the term.
func (h *holding) coveredShare(year int) float64 {
	start := h.reduced.Now + float64(year-1)
	if start >= 0 && start+1 <= h.reduced.End {
		return 1
	}
	return max(min(start+1, h.reduced.End)-max(start, 0), 0)
}

// mayBeInForce reports whether any of the policies may be in force in a year. It is also true where the model
// does not cover the age, so that the projection reports that error.
func (h *holding) mayBeInForce(year int) bool {
	return float64(year-1) < h.yearsLeft()-instant && h.inForceAtStart(year) != 0
}

// isNewBusiness reports whether the policies are issued in a year for a premium, whose margin is then a profit.
func (h *holding) isNewBusiness(year int) bool {
	return h.policy.Elapsed == 0 && h.policy.Premium > 0 && int(h.policy.IssuedIn+instant) == year-1
}

// closedIfNeeded closes an open model whose last age the policies may pass, but almost surely will not.
// Otherwise the years near that age, each seen from its own start, would be errors.
func (h *holding) closedIfNeeded(m mortality.Model) mortality.Model {
	table, isTable := m.(*mortality.Table)
	if isTable && table.Closed() {
		return m
	}
	life, err := lifetime.New(m, "age", h.age())
	if err != nil {
		return m // the projection reports it
	}
	term := h.reduced.End - max(h.reduced.Now, 0)
	if term <= life.End+instant || life.Survival(life.End) == 0 {
		return m // nobody passes the last age while in force
	}
	if life.Covers(term) != nil {
		return m // too many pass it, which the projection reports
	}
	if !isTable {
		return mortality.Close(m)
	}
	return h.closedTable(table)
}

// closedTable returns mortality.Close of a table, which is remembered since many policies share one.
func (h *holding) closedTable(table *mortality.Table) mortality.Model {
	const mostRemembered = 4096
	if h.closedTables[table] == nil {
		if h.closedTables == nil || len(h.closedTables) > mostRemembered {
			h.closedTables = map[*mortality.Table]mortality.Model{}
		}
		h.closedTables[table] = mortality.Close(table)
	}
	return h.closedTables[table]
}

// inForceAtStart returns the chance that a policy is in force at the start of a year.
func (h *holding) inForceAtStart(year int) float64 {
	if year == 1 {
		return 1
	}
	yearsAtRisk := max(float64(year-1)-h.policy.IssuedIn, 0)
	survival := h.mortality.Survival(h.age(), yearsAtRisk)
	return survival * h.reduced.Staying(year-1) * math.Pow(1-h.Lapse, float64(year-1))
}

// inForceAfterLapse returns the chance that a policy is in force in a year, after Cohort.Lapse and
// before its deaths.
func (h *holding) inForceAfterLapse(year int) float64 { return h.inForceAtStart(year) * (1 - h.Lapse) }

// dropAssumptions leaves out lapses and expenses, of which reserves on the pricing basis know nothing.
func (h *holding) dropAssumptions() error { return reduce(&h.policy, nil, &h.reduced) }

// takeSinglePremiumAsPaid takes a single premium that is due now, and the costs of issue, as paid.
// Before that there is no reserve to base a charge on.
func (h *holding) takeSinglePremiumAsPaid() {
	if !h.isNewBusiness(1) || !h.reduced.SinglePremium() {
		return
	}
	for i := range h.reduced.Legs {
		if leg := &h.reduced.Legs[i]; leg.AtIssue || leg.Scale == legs.ByPremium {
			leg.Amount = 0
		}
	}
	h.excess = nil
}
