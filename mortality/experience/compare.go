package experience

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
)

// CompareOptions says how actual deaths are set against expected ones.
type CompareOptions struct {
	// By splits the result as in [Exposures.By]. By default there is one row, the total.
	By []Dimension
	// ByAmount weights each policy by its amount.
	ByAmount bool
	// Level is that of the intervals and of full credibility. The default is 0.95.
	Level float64
	// Tolerance is the relative error that a fully credible rate stays within. The default is 0.05.
	Tolerance float64
}

// Comparison is actual against expected deaths in one cell, by count or by amount.
type Comparison struct {
	Key
	// Actual is the number of deaths, or their amount.
	Actual float64
	// Central expects the central exposure times the force of mortality, and Initial the
	// initial exposure times the death probability.
	Central, Initial Ratio
	// ObservedRate and ExpectedRate are those deaths over the initial exposure.
	ObservedRate, ExpectedRate float64
	// Credibility is the weight, from 0 to 1, that limited-fluctuation theory gives the observed
	// rate. BlendedRate gives the rest to the expected one.
	Credibility, BlendedRate float64
}

// Ratio is actual over expected deaths.
type Ratio struct {
	Exposure, Expected float64
	Value              float64
	// Low and High bound the true ratio. By count they are exact for Poisson deaths. By amount
	// they are normal, which is too narrow with fewer than about 30 deaths.
	Low, High float64
}

// Compare returns actual against expected deaths, for each cell with exposure.
//
// With n deaths at the observed rate q, the credibility is the root of n / (y (1 - q + c)), up to
// 1. Here y is the square of the level's normal quantile over the tolerance, 1537 by default, and
// c is the variance of the amounts over their squared mean, or 0 by count. q is taken as 1/2 at
// most, since a cell in which its only life died is no proof that all will.
func (e *Exposures) Compare(expected Expected, opts CompareOptions) ([]Comparison, error) {
	opts.Level, opts.Tolerance = cmp.Or(opts.Level, 0.95), cmp.Or(opts.Tolerance, 0.05)
	s := split(opts.By)
	err := check.First(
		e.Validate(), check.Present("expected", expected), s.validate("CompareOptions.By"),
		check.Level("CompareOptions.Level", opts.Level), check.Level("CompareOptions.Tolerance", opts.Tolerance),
	)
	if err != nil {
		return nil, err
	}
	keys, parts := e.gather(s)
	comparisons := make([]Comparison, len(keys))
	for i, key := range keys {
		sums := comparer{opts: &opts, rateYear: s.rateYear()}
		for _, p := range parts[key] {
			q, err := expected.in(p.key)
			if err != nil {
				return nil, err
			}
			sums.add(p.tally, q)
		}
		if sums.totals.Central == 0 {
			return nil, check.OutOfRange("CompareOptions.ByAmount", "is set, but %s has no amounts", s.describe(key))
		}
		comparisons[i] = sums.comparison(key)
		if c := comparisons[i]; !check.IsFinite(c.Central.High + c.Initial.High + c.BlendedRate) {
			return nil, check.OutOfRange("expected", "has no deaths in %s, so there is no ratio", s.describe(key))
		}
	}
	return comparisons, nil
}

// comparer adds up one cell of a comparison.
type comparer struct {
	opts     *CompareOptions
	rateYear Dimension

	totals                           Totals
	deaths                           float64 // by count
	centralExpected, initialExpected float64
	records                          records
}

func (c *comparer) add(t *tally, q float64) {
	totals := t.totals(c.rateYear, c.opts.ByAmount)
	c.totals.add(totals)
	c.deaths += t.totals(c.rateYear, false).Deaths
	c.centralExpected += totals.Central * -math.Log1p(-q)
	c.initialExpected += totals.InitialDeath * q
	c.records.add(t.records)
}

func (c *comparer) comparison(key Key) Comparison {
	actual, exposure := c.totals.Deaths, c.totals.InitialDeath
	observed, expected := actual/exposure, c.initialExpected/exposure
	survival := 1 - min(observed, 0.5)
	low, high := c.interval(survival)
	ratio := func(exposure, expected float64) Ratio {
		return Ratio{exposure, expected, actual / expected, low / expected, high / expected}
	}
	credibility := c.credibility(survival)
	return Comparison{
		Key: key, Actual: actual,
		Central: ratio(c.totals.Central, c.centralExpected), Initial: ratio(exposure, c.initialExpected),
		ObservedRate: observed, ExpectedRate: expected,
		Credibility: credibility, BlendedRate: credibility*observed + (1-credibility)*expected,
	}
}

// quantile is the normal one of the two-sided level.
func (c *comparer) quantile() float64 { return -distuv.UnitNormal.Quantile((1 - c.opts.Level) / 2) }

// amounts returns the mean of the amounts at risk, and their variance without a correction.
func (c *comparer) amounts() (mean, variance float64) {
	mean = c.records.sum / c.records.count
	return mean, max(c.records.squares/c.records.count-mean*mean, 0)
}

// interval bounds the mean of the deaths, or of their amount.
func (c *comparer) interval(survival float64) (low, high float64) {
	tail := (1 - c.opts.Level) / 2
	high = random.GammaQuantile(c.deaths+1, 1-tail)
	if !c.opts.ByAmount {
		if c.deaths > 0 {
			low = random.GammaQuantile(c.deaths, tail)
		}
		return low, high
	}
	mean, variance := c.amounts()
	if c.deaths == 0 { // a normal interval would have no width
		return 0, high * (mean + variance/mean)
	}
	margin := c.quantile() * math.Sqrt(c.deaths*(variance+mean*mean*survival))
	return max(c.totals.Deaths-margin, 0), c.totals.Deaths + margin
}

func (c *comparer) credibility(survival float64) float64 {
	dispersion := survival
	if n := c.records.count; c.opts.ByAmount {
		mean, variance := c.amounts()
		if n >= 2 {
			variance *= n / (n - 1)
		}
		dispersion += variance / (mean * mean)
	}
	root := c.quantile() / c.opts.Tolerance
	return min(math.Sqrt(c.deaths/(root*root*dispersion)), 1)
}
