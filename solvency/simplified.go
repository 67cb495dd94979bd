package solvency

import (
	"context"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/rates"
)

// Article91 is the simplified charge for mortality risk of Regulation 2015/35,
// as amended; Della Corte's (8) is the original:
//
//	0.15 Q Σ CapitalAtRisk(k) (1 - Q)^(k-1) / (1 + i_k)^(k-0.5)
type Article91 struct {
	// Q is the mean death probability over all future years, weighted by sum insured.
	Q float64
	// CapitalAtRisk holds the total of the positive sums at risk in years 1 to n,
	// where n is the modified duration of the death benefits.
	CapitalAtRisk []float64
	// Curve gives the spot rates i_k.
	Curve rates.Curve
}

// SCR returns the charge.
func (a Article91) SCR() (float64, error) {
	if err := check.Within("Article91", check.First(check.Probability("Q", a.Q), check.Each("CapitalAtRisk", a.CapitalAtRisk, check.NonNegative), check.Usable("Curve", a.Curve))); err != nil {
		return 0, err
	}
	sum := 0.0
	for i, atRisk := range a.CapitalAtRisk {
		k := float64(i + 1)
		v, err := checkedDiscount(a.Curve, k)
		if err != nil {
			return 0, err
		}
		sum += atRisk * math.Pow(1-a.Q, k-1) * math.Pow(v, (k-0.5)/k)
	}
	return check.Result("capital requirement", 0.15*a.Q*sum)
}

// Article92 is the simplified charge for longevity risk (Della Corte, 10):
//
//	0.2 Q Duration 1.1^((Duration - 1) / 2) BestEstimate
type Article92 struct {
	// Q is the mean death probability of the coming year, weighted by sum insured.
	Q float64
	// Duration is the modified duration of the benefits.
	Duration float64
	// BestEstimate is that of the policies that bear longevity risk.
	BestEstimate float64
}

// SCR returns the charge.
func (a Article92) SCR() (float64, error) {
	if err := check.Within("Article92", check.First(check.Probability("Q", a.Q), check.NonNegative("Duration", a.Duration), check.NonNegative("BestEstimate", a.BestEstimate))); err != nil {
		return 0, err
	}
	return check.Result("capital requirement", 0.2*a.Q*a.Duration*math.Pow(1.1, (a.Duration-1)/2)*a.BestEstimate)
}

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

// risesWith reports whether the best estimate rises when each year's q is multiplied by a factor.
func risesWith(years []projection.Year, factor float64) bool {
	rise, weight := 0.0, 1.0
	for i := range years {
		y := &years[i]
		q := y.Changed(factor * y.Open())
		if y.Q == 1 {
			break
		}
		weight *= y.Discount
		rise += weight * (q - y.Q) * y.Marginal
		weight *= (1 - q) * y.Stay
	}
	return rise > 0
}

// ratio returns a / b, or 0 if there is nothing to divide.
func ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}

func modifiedDuration(duration float64, curve rates.Curve) float64 {
	return duration / (1 + rates.SpotRate(curve, duration))
}

// mortalityRisk holds sums over the policies whose best estimate rises with mortality.
type mortalityRisk struct {
	capitalAtRisk    []float64 // by year
	deaths, exposure float64
	// claims is the present value of the death benefits, and timed that times their time.
	claims, dollarDuration float64
	// firstYear is the first of atRisk, with a part of a year counted in proportion.
	firstYear float64
}

func (m *mortalityRisk) addAtRisk(year int, amount float64) {
	if year == len(m.capitalAtRisk) {
		m.capitalAtRisk = append(m.capitalAtRisk, 0)
	}
	m.capitalAtRisk[year] += amount
}

func (m *mortalityRisk) addHolding(h *holding) error {
	if err := h.openLine(MarketConsistent, fromYear(1)); err != nil {
		return err
	}
	years, excess, err := h.years(math.MaxInt)
	if err != nil || !risesWith(years, 1.15) {
		return err
	}
	inForce := h.totalWeight
	for t, y := range years {
		atRisk := h.positivePart(perUnit{y.SumAtRisk, yearAt(excess, t).SumAtRisk})
		m.addAtRisk(t, atRisk)
		if t == 0 {
			m.firstYear += h.coveredShare(1) * atRisk
		}
		m.deaths += inForce * y.Q
		m.exposure += inForce * h.coveredShare(t+1)
		inForce *= (1 - y.Q) * y.Stay * (1 - h.Lapse)
	}
	claims, timed := h.line.DollarDuration(legs.DeathBenefit)
	m.claims += h.totalWeight * claims
	m.dollarDuration += h.totalWeight * timed
	return nil
}

func (m *mortalityRisk) add(other *mortalityRisk) {
	for year, amount := range other.capitalAtRisk {
		m.addAtRisk(year, amount)
	}
	m.deaths += other.deaths
	m.exposure += other.exposure
	m.claims += other.claims
	m.dollarDuration += other.dollarDuration
	m.firstYear += other.firstYear
}

// Article91 is [Portfolio.Article91Context] without a context.
func (p Portfolio) Article91() (Article91, error) { return p.Article91Context(context.Background()) }

// Article91Context returns the article's inputs now, from the cohorts whose best
// estimate rises with mortality. A last part of a year counts in proportion, but the
// cover of the first year counts whole, however soon its claims are paid.
func (p Portfolio) Article91Context(ctx context.Context) (Article91, error) {
	var m mortalityRisk
	if err := sweep(ctx, p, 1, func(h *holding, batch *mortalityRisk) error { return batch.addHolding(h) }, m.add); err != nil {
		return Article91{}, err
	}
	curve, err := p.commonCurve(len(m.capitalAtRisk), (*Cohort).bestEstimateCurve)
	if err != nil {
		return Article91{}, err
	}
	n := modifiedDuration(ratio(m.dollarDuration, m.claims), curve)
	if len(m.capitalAtRisk) > 0 {
		n = max(n, ratio(m.firstYear, m.capitalAtRisk[0]))
	}
	if err := check.NonNegative("duration of the death benefits", n); err != nil {
		return Article91{}, err
	}
	atRisk := m.capitalAtRisk[:min(int(math.Ceil(n)), len(m.capitalAtRisk))]
	for k := range atRisk {
		atRisk[k] *= min(n-float64(k), 1)
	}
	return Article91{ratio(m.deaths, m.exposure), atRisk, curve}, nil
}

// longevityRisk holds sums over the policies whose best estimate rises with longevity.
type longevityRisk struct {
	deaths, sums, bestEstimate float64
	// benefits is their present value, and timed that times their modified duration.
	benefits, dollarDuration float64
}

func (l *longevityRisk) addHolding(h *holding) error {
	h.takeSinglePremiumAsPaid()
	if err := h.openLine(MarketConsistent, fromYear(1)); err != nil {
		return err
	}
	years, excess, err := h.years(math.MaxInt)
	if err != nil || !risesWith(years, 0.8) {
		return err
	}
	if covered := h.coveredShare(1); covered > 0 {
		sums := h.totalWeight * h.policy.Amount
		l.sums += sums
		l.deaths += sums * -math.Expm1(math.Log1p(-years[0].Q)/covered) // for twelve months, if less are covered
	}
	l.bestEstimate += h.positivePart(perUnit{years[0].Opening, yearAt(excess, 0).Opening})
	onDeath, deathTimed := h.line.DollarDuration(legs.DeathBenefit)
	onSurvival, survivalTimed := h.line.DollarDuration(legs.SurvivalBenefit)
	benefits := onDeath + onSurvival
	l.benefits += h.totalWeight * benefits
	l.dollarDuration += h.totalWeight * benefits * modifiedDuration(ratio(deathTimed+survivalTimed, benefits), h.BestEstimate.Curve)
	return check.Finite("duration of the benefits", l.dollarDuration)
}

func (l *longevityRisk) add(other *longevityRisk) {
	l.deaths += other.deaths
	l.sums += other.sums
	l.bestEstimate += other.bestEstimate
	l.benefits += other.benefits
	l.dollarDuration += other.dollarDuration
}

// Article92 is [Portfolio.Article92Context] without a context.
func (p Portfolio) Article92() (Article92, error) { return p.Article92Context(context.Background()) }

// Article92Context returns the article's inputs now, from the cohorts whose best
// estimate rises with longevity. A single premium due now counts as paid, and a
// policy's negative best estimate as 0.
func (p Portfolio) Article92Context(ctx context.Context) (Article92, error) {
	var l longevityRisk
	if err := sweep(ctx, p, 1, func(h *holding, batch *longevityRisk) error { return batch.addHolding(h) }, l.add); err != nil {
		return Article92{}, err
	}
	return Article92{ratio(l.deaths, l.sums), ratio(l.dollarDuration, l.benefits), l.bestEstimate}, nil
}
