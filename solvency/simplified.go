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
	if err := check.Within("Article91", check.First(
		check.Probability("Q", a.Q),
		check.Each("CapitalAtRisk", a.CapitalAtRisk, check.NonNegative),
		check.Usable("Curve", a.Curve),
	)); err != nil {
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
	if err := check.Within("Article92", check.First(
		check.Probability("Q", a.Q),
		check.NonNegative("Duration", a.Duration),
		check.NonNegative("BestEstimate", a.BestEstimate),
	)); err != nil {
		return 0, err
	}
	return check.Result("capital requirement", 0.2*a.Q*a.Duration*math.Pow(1.1, (a.Duration-1)/2)*a.BestEstimate)
}

// risesWith reports whether the best estimate rises when each year's q is multiplied by a factor. It sums the
// terms that are given at sensitivity.
func risesWith(years []projection.Year, factor float64) bool {
	rise, discountedSurvival := 0.0, 1.0
	for i := range years {
		y := &years[i]
		q := y.Changed(factor * y.Open())
		if y.Q == 1 {
			break
		}
		discountedSurvival *= y.Discount
		rise += discountedSurvival * (q - y.Q) * y.Marginal
		discountedSurvival *= (1 - q) * y.Stay
	}
	return rise > 0
}

// modifiedDuration turns a Macaulay duration into a modified one, at the spot rate of that maturity.
func modifiedDuration(duration float64, curve rates.Curve) float64 {
	return duration / (1 + rates.SpotRate(curve, duration))
}

// mortalityRisk holds the sums behind Article91, over the policies whose best estimate rises with mortality.
type mortalityRisk struct {
	capitalAtRisk []float64 // by year
	// firstYearAtRisk is the first of those, with cover for a part of the year counted in proportion.
	firstYearAtRisk float64
	// deaths and exposure are expected over all future years, and weighted by sum insured.
	deaths, exposure float64
	// benefits is the present value of the death benefits, and dollarDuration that of each times its time.
	benefits, dollarDuration float64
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
	years, excess, err := h.years(allYears)
	if err != nil || !risesWith(years, 1.15) {
		return err
	}
	inForce := h.totalWeight
	for t, y := range years {
		atRisk := h.positivePart(perUnit{y.SumAtRisk, yearAt(excess, t).SumAtRisk})
		m.addAtRisk(t, atRisk)
		if t == 0 {
			m.firstYearAtRisk += h.coveredShare(1) * atRisk
		}
		m.deaths += inForce * y.Q
		m.exposure += inForce * h.coveredShare(t+1)
		inForce *= (1 - y.Q) * y.Stay * (1 - h.Lapse)
	}
	benefits, dollarDuration := h.line.DollarDuration(legs.DeathBenefit)
	m.benefits += h.totalWeight * benefits
	m.dollarDuration += h.totalWeight * dollarDuration
	return nil
}

func (m *mortalityRisk) add(other *mortalityRisk) {
	for year, amount := range other.capitalAtRisk {
		m.addAtRisk(year, amount)
	}
	m.deaths += other.deaths
	m.exposure += other.exposure
	m.benefits += other.benefits
	m.dollarDuration += other.dollarDuration
	m.firstYearAtRisk += other.firstYearAtRisk
}

// Article91 is [Portfolio.Article91Context] without a context.
func (p Portfolio) Article91() (Article91, error) { return p.Article91Context(context.Background()) }

// Article91Context returns the article's inputs now, from the cohorts whose best
// estimate rises with mortality. A last part of a year counts in proportion, but the
// cover of the first year counts whole, however soon its claims are paid.
func (p Portfolio) Article91Context(ctx context.Context) (Article91, error) {
	var m mortalityRisk
	visit := func(h *holding, batch *mortalityRisk) error { return batch.addHolding(h) }
	if err := sweep(ctx, p, 1, visit, m.add); err != nil {
		return Article91{}, err
	}
	curve, err := p.commonCurve(len(m.capitalAtRisk), (*Cohort).bestEstimateCurve)
	if err != nil {
		return Article91{}, err
	}
	duration := modifiedDuration(ratio(m.dollarDuration, m.benefits), curve)
	if len(m.capitalAtRisk) > 0 {
		duration = max(duration, ratio(m.firstYearAtRisk, m.capitalAtRisk[0]))
	}
	if err := check.NonNegative("duration of the death benefits", duration); err != nil {
		return Article91{}, err
	}
	atRisk := m.capitalAtRisk[:min(int(math.Ceil(duration)), len(m.capitalAtRisk))]
	for k := range atRisk {
		atRisk[k] *= min(duration-float64(k), 1)
	}
	return Article91{Q: ratio(m.deaths, m.exposure), CapitalAtRisk: atRisk, Curve: curve}, nil
}

// longevityRisk holds the sums behind Article92, over the policies whose best estimate rises with longevity.
type longevityRisk struct {
	// sums is the total insured, and deaths the part of it that is expected to die within a year.
	sums, deaths float64
	bestEstimate float64
	// benefits is the present value of all benefits, and dollarDuration that times their modified duration.
	benefits, dollarDuration float64
}

func (l *longevityRisk) addHolding(h *holding) error {
	h.takeSinglePremiumAsPaid()
	if err := h.openLine(MarketConsistent, fromYear(1)); err != nil {
		return err
	}
	years, excess, err := h.years(allYears)
	if err != nil || !risesWith(years, 0.8) {
		return err
	}
	if covered := h.coveredShare(1); covered > 0 {
		q := -math.Expm1(math.Log1p(-years[0].Q) / covered) // for twelve months, if less are covered
		sums := h.totalWeight * h.policy.Amount
		l.sums += sums
		l.deaths += sums * q
	}
	l.bestEstimate += h.positivePart(perUnit{years[0].Opening, yearAt(excess, 0).Opening})
	onDeath, deathDuration := h.line.DollarDuration(legs.DeathBenefit)
	onSurvival, survivalDuration := h.line.DollarDuration(legs.SurvivalBenefit)
	benefits := onDeath + onSurvival
	duration := modifiedDuration(ratio(deathDuration+survivalDuration, benefits), h.BestEstimate.Curve)
	l.benefits += h.totalWeight * benefits
	l.dollarDuration += h.totalWeight * benefits * duration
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
	visit := func(h *holding, batch *longevityRisk) error { return batch.addHolding(h) }
	if err := sweep(ctx, p, 1, visit, l.add); err != nil {
		return Article92{}, err
	}
	return Article92{
		Q:            ratio(l.deaths, l.sums),
		Duration:     ratio(l.dollarDuration, l.benefits),
		BestEstimate: l.bestEstimate,
	}, nil
}
