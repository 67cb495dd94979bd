package solvency

import (
	"context"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/simulate"
)

// ReportOptions holds the arguments of the figures in a [Report].
type ReportOptions struct {
	// Regime and Shocks are as for [Portfolio.Provisions]. The regime has no default.
	Regime Regime
	Shocks Shocks
	// Interest is as for [Portfolio.Interest], which also takes assets.
	Interest InterestRules
	// Trend and Simulation are as for [Portfolio.Total]. Without a trend no futures are drawn.
	Trend      *Trend
	Simulation simulate.Options
	// TrendAlone also asks for the profit of [Portfolio.Trend], on the same futures.
	TrendAlone bool
}

// Report holds a book's provisions, and its risks in the coming year.
type Report struct {
	Provisions Provisions
	// Interest is that of the policies alone.
	Interest InterestRisk
	// Idiosyncratic, Trend and Total are profits in money at the end of the year. Pass them to
	// [UnexpectedSCR]. The last two are nil unless they were asked for.
	Idiosyncratic *Profit
	Trend, Total  *simulate.Sample
	// Discount is the value today of 1 at the end of the year.
	Discount float64
}

// Report gives what Provisions, Interest, Idiosyncratic, Trend, Total and Discount give for
// year 1. It projects each policy once for all of them, so it is the quicker way to several.
func (p Portfolio) Report(ctx context.Context, opts ReportOptions) (Report, error) {
	r, err := p.startReport(opts)
	if err != nil {
		return Report{}, err
	}
	if err := sweepAll(ctx, p, r.visit, r.merge); err != nil {
		return Report{}, err
	}
	report, err := r.finish(p, opts.Regime)
	if err == nil && r.trend != nil {
		report.Total, report.Trend, err = r.trend.samples(ctx, opts.Simulation)
	}
	if err != nil {
		return Report{}, err
	}
	return report, nil
}

// reportSweep gathers all the figures of a report.
type reportSweep struct {
	shocks   Shocks
	charges  charges
	interest interestShock
	profit   *profitBuilder
	trend    *trendSimulation // nil if no futures are drawn
}

// reportBatch holds what one batch adds to each figure of a report.
type reportBatch struct {
	charges       charges
	interestRises [2]float64
	profitTerms   profitTerms
	exposures     exposureBatch
}

func (b *reportBatch) reset() {
	b.charges.reset()
	b.interestRises = [2]float64{}
	b.profitTerms.reset()
	b.exposures.reset()
}

func (p Portfolio) startReport(opts ReportOptions) (r *reportSweep, err error) {
	if err := check.First(p.validate(), opts.Regime.Validate()); err != nil {
		return nil, err
	}
	r = &reportSweep{profit: newProfitBuilder(p)}
	if r.shocks, err = opts.Shocks.resolve(); err != nil {
		return nil, err
	}
	if r.interest, err = p.newInterestShock(opts.Interest, nil); err != nil {
		return nil, err
	}
	if opts.Trend == nil && opts.TrendAlone {
		return nil, check.Invalid("ReportOptions.TrendAlone", "is set, but Trend is nil")
	}
	if opts.Trend == nil {
		return r, nil
	}
	r.trend = &trendSimulation{year: 1, withDeaths: true, withTrendAlone: opts.TrendAlone}
	return r, r.trend.start(p, *opts.Trend)
}

// visit adds a holding to every figure. The first opens the line, and the others find it in the holding's cache.
func (r *reportSweep) visit(h *holding, batch *reportBatch) error {
	if h.mayBeInForce(1) {
		if err := batch.profitTerms.add(h, r.profit.partition.of(h), 1, MarketConsistent); err != nil {
			return err
		}
		if r.trend != nil {
			if err := batch.exposures.add(r.trend, h); err != nil {
				return err
			}
		}
	}
	if err := h.addCharges(&r.shocks, 1, allYears, &batch.charges); err != nil {
		return err
	}
	return r.interest.addRises(h, &batch.interestRises) // last, since it leaves the line on another curve
}

func (r *reportSweep) merge(batch *reportBatch) {
	r.charges.add(&batch.charges)
	r.interest.merge(&batch.interestRises)
	r.profit.merge(&batch.profitTerms)
	if r.trend != nil {
		r.trend.merge(&batch.exposures)
	}
}

func (r *reportSweep) finish(p Portfolio, regime Regime) (report Report, err error) {
	if err := r.charges.check(1); err != nil {
		return report, err
	}
	if report.Provisions, err = p.provisions(regime, &r.charges); err != nil {
		return report, err
	}
	if report.Interest, err = r.interest.risk(); err != nil {
		return report, err
	}
	if report.Idiosyncratic, err = r.profit.finish(); err != nil {
		return report, err
	}
	report.Discount, err = p.Discount(1)
	if err != nil || r.trend == nil {
		return report, err
	}
	return report, r.trend.finish()
}
