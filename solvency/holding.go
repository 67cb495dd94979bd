package solvency

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/valuation"
)

const instant = lifetime.Instant

var reduce = projection.Reduce.(func(*valuation.Policy, *valuation.Assumptions, *projection.Policy) error)

// holding is some policies that are projected as one: a whole cohort, or one policy of a
// list. Each worker has one, which it fills again and again.
//
// A figure of the line, times a policy's weight in sums, is that policy's figure.
type holding struct {
	*Cohort
	cohortIndex int // of the cohort
	// listed is the listed policy, or nil.
	listed *listedPolicy

	// policy is, for a cohort, that of a sum of 1 at the average rate of premium.
	policy    valuation.Policy
	reduced   projection.Policy
	mortality mortality.Model
	sums      []float64
	// excess is what each policy pays above that rate, or nil if all pay it.
	excess []float64
	// copies is the number of policies behind each weight, and total the sum of all weights.
	copies, totalWeight float64

	line          projection.Line
	cache         lineCache
	lastStake     deathRisk
	claimBuffer   claims
	inForceByYear []float64 // by year of the line
	closedTables  map[*mortality.Table]mortality.Model
}

// lineCache says what the line has given since it was opened, so that figures in one sweep share that.
type lineCache struct {
	// open says that the line is on the best estimate, for the years from so many ahead.
	open  bool
	ahead int
	// years holds all of those and stake the first, unless they are nil.
	years     []projection.Year
	deathRisk *deathRisk
}

func (k *lineCache) isOpen(f Framework, ahead int) bool {
	return k.open && f == MarketConsistent && k.ahead == ahead
}

var unitWeight = []float64{1}

// setCohort checks and prices a cohort that lists no policies.
func (h *holding) setCohort(c *Cohort, index int) error {
	if len(c.Sums) == 0 {
		return check.Invalid("Cohort.Sums", "is empty; give the sum insured of each policy")
	}
	h.Cohort, h.cohortIndex, h.listed, h.cache = c, index, nil, lineCache{}
	h.sums, h.excess, h.copies, h.totalWeight = c.Sums, nil, 1, floats.Sum(c.Sums)
	if err := check.First(
		check.Each("Cohort.Sums", c.Sums, check.NonNegative), check.NonNegative("Cohort.Elapsed", c.Elapsed),
		check.Probability("Cohort.Lapse", c.Lapse), check.Within("Cohort.BestEstimate", c.BestEstimate.Validate()),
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

func (h *holding) setListed(c *Cohort, index int, m *listedPolicy) error {
	h.Cohort, h.cohortIndex, h.listed, h.cache = c, index, m, lineCache{}
	m.fill(&h.policy)
	h.sums, h.excess, h.copies = unitWeight, nil, m.count
	if h.copies == 0 {
		h.copies = 1
	}
	h.totalWeight = h.copies
	if err := reduce(&h.policy, m.assumptions, &h.reduced); err != nil {
		return err
	}
	h.mortality = h.closedIfNeeded(m.mortality)
	return nil
}

func (h *holding) checkPricing() error { return check.Within("Cohort.Pricing", h.Pricing.Validate()) }

func (h *holding) price() (err error) {
	h.policy = valuation.Policy{Contract: h.Contract, Amount: 1, Plan: h.Plan}
	switch {
	case h.PaidUp && h.Premiums != nil:
		return check.Invalid("Cohort.Premiums", "is set, but the cohort is PaidUp; set only one")
	case h.PaidUp:
		return nil
	case h.Premiums == nil:
		if err = h.checkPricing(); err == nil {
			h.policy, err = h.Pricing.Price(h.Contract, 1, h.Plan)
		}
		return err
	case len(h.Premiums) != len(h.Sums):
		return check.Invalid("Cohort.Premiums", "has %d values for %d sums", len(h.Premiums), len(h.Sums))
	}
	h.policy.Premium = floats.Sum(h.Premiums) / h.totalWeight
	if len(h.Sums) > 1 {
		excess := floats.AddScaledTo(make([]float64, len(h.Sums)), h.Premiums, -h.policy.Premium, h.Sums)
		if floats.Norm(excess, math.Inf(1)) > 1e-15*floats.Max(h.Premiums) { // one rate for all halves the work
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
	return max(min(start+1, h.reduced.End)-max(start, 0), 0)
}

// mayBeInForce reports whether any of the policies may be in force in a year. One outside its model, or
// past the end of an open one, counts, so that it goes on to its error.
func (h *holding) mayBeInForce(year int) bool {
	return float64(year-1) < h.yearsLeft()-instant && h.inForceAtStart(year) != 0
}

// isNewBusiness reports whether the policies are new business of a year, whose premiums hold a margin.
func (h *holding) isNewBusiness(year int) bool {
	return h.policy.Elapsed == 0 && h.policy.Premium > 0 && int(h.policy.IssuedIn+instant) == year-1
}

// closedIfNeeded closes an open model whose end the policies may pass, but almost surely will not.
// Otherwise the years near that end, each seen from its own start, would be errors.
func (h *holding) closedIfNeeded(m mortality.Model) mortality.Model {
	table, isTable := m.(*mortality.Table)
	if isTable && table.Closed() {
		return m
	}
	life, err := lifetime.New(m, "age", h.age())
	term := h.reduced.End - max(h.reduced.Now, 0)
	if err != nil || term <= life.End+instant || life.Survival(life.End) == 0 || life.Covers(term) != nil {
		return m
	}
	if !isTable {
		return mortality.Close(m)
	}
	if h.closedTables[table] == nil {
		if h.closedTables == nil || len(h.closedTables) > 4096 {
			h.closedTables = map[*mortality.Table]mortality.Model{}
		}
		h.closedTables[table] = mortality.Close(m)
	}
	return h.closedTables[table]
}

// inForceAtStart returns the chance that a policy is in force at the start of a year.
func (h *holding) inForceAtStart(year int) float64 {
	if year == 1 {
		return 1
	}
	atRisk := float64(year-1) - h.policy.IssuedIn
	return h.mortality.Survival(h.age(), max(atRisk, 0)) * h.reduced.Staying(year-1) * math.Pow(1-h.Lapse, float64(year-1))
}

// inForceAfterLapse returns the chance that a policy is in force in a year, after Cohort.Lapse and
// before its deaths.
func (h *holding) inForceAfterLapse(year int) float64 { return h.inForceAtStart(year) * (1 - h.Lapse) }

// openLine opens the line on the basis of the reserves.
func (h *holding) openLine(f Framework, opts projection.Options) error {
	if opts.Days == 0 && h.cache.isOpen(f, opts.Ahead) {
		return nil
	}
	h.cache = lineCache{open: f == MarketConsistent && opts.Years, ahead: opts.Ahead}
	basis := projection.Basis{Mortality: h.mortality, Curve: h.BestEstimate.Curve}
	if f == MarketConsistent {
		return h.line.Open(&h.reduced, basis, opts)
	}
	if err := h.checkPricing(); err != nil {
		return err
	}
	basis = projection.Basis{Mortality: h.closedIfNeeded(h.Pricing.Mortality), Curve: h.Pricing.Curve, FromIssue: true}
	return h.line.Open(&h.reduced, basis, opts)
}

// dropAssumptions leaves out lapses and expenses, of which reserves on the pricing basis know nothing.
func (h *holding) dropAssumptions() error { return reduce(&h.policy, nil, &h.reduced) }

// fromYear returns the options of a line that starts with a year.
func fromYear(year int) projection.Options { return projection.Options{Ahead: year - 1, Years: true} }

// readPerUnit reads a figure from the line: that of each unit of sum and, if premiums differ,
// that of each unit of excess premium. The figure must not keep the line's memory.
func readPerUnit[T any](h *holding, figure func() (T, error)) (perSum, perExcess T, err error) {
	if perSum, err = figure(); err != nil || h.excess == nil {
		return perSum, perExcess, err
	}
	h.withUnitPremium(func() { perExcess, err = figure() })
	return perSum, perExcess, err
}

// withUnitPremium calls read while the line is that of a premium of 1 alone.
func (h *holding) withUnitPremium(read func()) {
	sizes := h.reduced.Sizes
	h.line.Resize([legs.Scales]float64{legs.ByPremium: 1})
	read()
	h.line.Resize(sizes)
}

// openYear opens the line at a year, and returns it.
func (h *holding) openYear(f Framework, year int) (projection.Year, error) {
	if err := h.openLine(f, fromYear(year)); err != nil {
		return projection.Year{}, err
	}
	return h.line.Year(0)
}

// years returns the line's years for each unit of sum and, unless that is nil, of excess
// premium. They last until the line is read again.
func (h *holding) years(most int) (perSum, perExcess []projection.Year, err error) {
	if h.excess == nil && h.cache.years != nil && most == math.MaxInt {
		return h.cache.years, nil, nil
	} else if h.excess == nil {
		if perSum, err = h.line.Years(most); most == math.MaxInt {
			h.cache.years = perSum
		}
		return perSum, nil, err
	}
	return readPerUnit(h, func() ([]projection.Year, error) {
		years, err := h.line.Years(most)
		return slices.Clone(years), err
	})
}

// eachLifeGroup calls visit for each part of the holding, with the number of independent lives behind
// each weight. A fraction of a model point is one life, whose amounts are scaled to that
// fraction of the variance.
func (h *holding) eachLifeGroup(visit func(count int, scale float64)) error {
	whole, fraction := math.Modf(h.copies)
	if whole > mostCopies {
		return check.TooLarge("Policy.Count", "is %v, and this figure follows at most %d lives of one model point", h.copies, mostCopies)
	}
	if whole > 0 {
		visit(int(whole), 1)
	}
	if fraction > 0 {
		visit(1, math.Sqrt(fraction))
	}
	return nil
}

const mostCopies = 10_000_000

// perUnit is a figure that is linear in a policy's sum and its excess premium.
type perUnit struct{ perSum, perExcess float64 }

// amounts are the sums and the excess premiums of some policies.
type amounts struct{ sums, excess float64 }

func (u perUnit) of(t amounts) float64 { return u.perSum*t.sums + u.perExcess*t.excess }

func (u perUnit) times(factor float64) perUnit {
	return perUnit{factor * u.perSum, factor * u.perExcess}
}

func (u perUnit) plus(v perUnit) perUnit {
	return perUnit{u.perSum + v.perSum, u.perExcess + v.perExcess}
}

func (u perUnit) minus(v perUnit) perUnit {
	return perUnit{u.perSum - v.perSum, u.perExcess - v.perExcess}
}

// weights are the sums and the excess premiums of each of some policies. The second may be nil.
type weights struct{ sums, excess []float64 }

func (h *holding) weights() weights { return weights{h.sums, h.excess} }

func (w weights) at(policy int) amounts {
	if w.excess == nil {
		return amounts{sums: w.sums[policy]}
	}
	return amounts{w.sums[policy], w.excess[policy]}
}

// figures returns a figure for each policy, as a factor times a slice to read.
func (w weights) figures(u perUnit) (factor float64, values []float64) {
	if u.perExcess == 0 {
		return u.perSum, w.sums
	}
	values = floats.ScaleTo(make([]float64, len(w.sums)), u.perSum, w.sums)
	floats.AddScaled(values, u.perExcess, w.excess)
	return 1, values
}

// positivePart returns the total of a figure over the policies for which it is positive.
func (h *holding) positivePart(u perUnit) (sum float64) {
	if u.perExcess == 0 {
		return h.totalWeight * max(u.perSum, 0)
	}
	for i, s := range h.sums {
		sum += max(s*u.perSum+h.excess[i]*u.perExcess, 0)
	}
	return sum
}

// yearAt returns a year of the excess premium's, which are nil if there is none.
func yearAt(years []projection.Year, t int) projection.Year {
	if years == nil {
		return projection.Year{}
	}
	return years[t]
}
