package solvency

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/simulate"
)

// Allocation is a capital requirement with each cohort's share of it, and each group's.
type Allocation struct {
	SCR simulate.Estimate
	// Shares add up to the SCR. A cohort that hedges the others has a negative
	// one. Any standard errors are to the first order.
	Shares []simulate.Estimate
	// Groups divides the SCR by PortfolioOptions.GroupOf instead, and is nil without that.
	// Policies of a portfolio that had none are in the group "".
	Groups map[string]simulate.Estimate `json:",omitempty"`
}

// Scale returns the allocation with every amount multiplied, such as by [Portfolio.Discount].
func (a Allocation) Scale(factor float64) Allocation {
	scaled := Allocation{SCR: a.SCR.Scale(factor), Shares: slices.Clone(a.Shares), Groups: maps.Clone(a.Groups)}
	for i, share := range a.Shares {
		scaled.Shares[i] = share.Scale(factor)
	}
	for name, share := range a.Groups {
		scaled.Groups[name] = share.Scale(factor)
	}
	return scaled
}

// AllocateByVariance divides the exact SCR among the cohorts, in their order, and among the
// groups: each bears its own mean, and the rest in proportion to its variance. That ignores
// skewness, so a share can exceed the cohort's own SCR; [Portfolio.Allocate] goes by
// the losses in the tail.
func (p *Profit) AllocateByVariance(level float64) (Allocation, error) {
	scr, err := p.SCR(level)
	if err != nil {
		return Allocation{}, err
	}
	varianceShares := make([]float64, len(p.sdByPart))
	for i, sd := range p.sdByPart {
		varianceShares[i] = ratio(sd, p.sd) * ratio(sd, p.sd)
	}
	shares, means := p.partition.sumByOwner(varianceShares), p.partition.sumByOwner(p.meanByPart)
	unexpected := shifted(scr, p.mean)
	return p.partition.allocation(scr, func(owner int) simulate.Estimate {
		return shifted(unexpected.Scale(shares[owner]), -means[owner])
	}), nil
}

// Allocate divides the SCR of [Portfolio.Total] among the cohorts, and among the groups. Each
// bears its own mean, and the rest in proportion to what it loses in the scenarios at
// or beyond the SCR.
func (p Portfolio) Allocate(
	ctx context.Context, year int, trend Trend, level float64, opts simulate.Options,
) (Allocation, error) {
	sim := &trendSimulation{year: year, withDeaths: true, byPart: true}
	if err := check.First(sim.prepare(ctx, p, trend), check.Level("level", level)); err != nil {
		return Allocation{}, err
	}
	opts.Tail = 0 // the worst scenarios are found again by their position
	sample, err := sim.sample(ctx, opts)
	if err != nil {
		return Allocation{}, err
	}
	scr, err := SCR(sample, level)
	if err != nil {
		return Allocation{}, err
	}

	// Only the scenarios in the tail are needed by part, so those are drawn again from their own random numbers.
	means := sim.partition.sumByOwner(sim.meanByPart)
	tail := newTailSums(len(means))
	for i, profit := range sample.Values() {
		if profit > -scr.Value {
			continue
		}
		deviations := make([]float64, sim.partition.count)
		_, err := sim.draw(simulate.NewRand(opts.Seed, opts.First+i), deviations)
		if err := check.First(err, ctx.Err()); err != nil {
			return Allocation{}, err
		}
		tail.add(sim.partition.sumByOwner(deviations), floats.Sum(deviations))
	}

	unexpected := scr.Value + floats.Sum(sim.meanByPart)
	a := sim.partition.allocation(scr, func(owner int) simulate.Estimate {
		share, shareStdErr := tail.share(owner)
		value := share*unexpected - means[owner]
		stdErr := math.Hypot(shareStdErr*unexpected, share*scr.StdErr)
		err = check.First(err, check.Finite("share of the SCR", value+stdErr))
		margin := random.Normal975 * stdErr
		return simulate.Estimate{Value: value, StdErr: stdErr, Low: value - margin, High: value + margin}
	})
	if err != nil {
		return Allocation{}, err
	}
	return a, nil
}

// tailSums holds sums, over the worst scenarios, of deviations from the mean profit.
type tailSums struct {
	// sums, squares and cross are by owner: its deviation, the square of that, and its product with the total.
	sums, squares, cross []float64
	// total and totalSquares are those of the whole portfolio.
	total, totalSquares float64
}

func newTailSums(owners int) *tailSums {
	return &tailSums{
		sums:    make([]float64, owners),
		squares: make([]float64, owners),
		cross:   make([]float64, owners),
	}
}

func (t *tailSums) add(deviations []float64, total float64) {
	for owner, d := range deviations {
		t.sums[owner] += d
		t.squares[owner] += d * d
		t.cross[owner] += d * total
	}
	t.total += total
	t.totalSquares += total * total
}

// share returns an owner's share of the total, with its standard error as a ratio of two means.
func (t *tailSums) share(owner int) (share, stdErr float64) {
	if t.total == 0 {
		return 0, 0
	}
	share = t.sums[owner] / t.total
	residual := t.squares[owner] - 2*share*t.cross[owner] + share*share*t.totalSquares
	return share, math.Sqrt(max(residual, 0)) / math.Abs(t.total)
}
