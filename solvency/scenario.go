package solvency

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/simulate"
)

// scenario is one future, with the memory that valuing it needs.
type scenario struct {
	future
	source *random.Source
	// byPart, unless it is nil, gets each part's share of the profit.
	byPart []float64
	// profits are less their mean.
	scenarioProfits

	forceRises, survivalRatios []float64
	picked                     []int
}

// scenarioProfits holds the profit that a trendYear is for, and that of the trend alone if it is also wanted.
type scenarioProfits struct{ main, trendAlone float64 }

// sample draws the profit of many scenarios.
func (y *trendSimulation) sample(ctx context.Context, opts simulate.Options) (*simulate.Sample, error) {
	main, _, err := y.samples(ctx, opts)
	return main, err
}

// samples is sample, with that of the trend alone if it is also wanted.
func (y *trendSimulation) samples(ctx context.Context, opts simulate.Options) (main, alone *simulate.Sample, err error) {
	mean := floats.Sum(y.meanByPart)
	if !y.banded && !y.withTrendAlone {
		main, err = simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) {
			deviation, err := y.draw(r, nil)
			return mean + deviation, err
		})
		return main, nil, err
	}
	drawn, err := y.drawInBlocks(ctx, opts)
	if err != nil {
		return nil, nil, err
	}
	// A run, unlike NewSample, records the seed, and keeps only a tail if asked to.
	opts.Progress = nil
	of := func(r *simulate.Rand) scenarioProfits {
		i := r.Scenario() - opts.First
		return drawn[i/blockSize][i%blockSize]
	}
	main, err = simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) { return mean + of(r).main, nil })
	if err != nil || !y.withTrendAlone {
		return main, nil, err
	}
	alone, err = simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) { return of(r).trendAlone, nil })
	return main, alone, err
}

// blockSize is the number of scenarios that visit each band together, while it is in the cache.
// Each has its own random numbers, so the size changes no result.
const blockSize = 32

func (y *trendSimulation) drawInBlocks(ctx context.Context, opts simulate.Options) ([][blockSize]scenarioProfits, error) {
	const usual, most = 10_000, 100_000_000 // the first as in simulate.Options
	scenarios := cmp.Or(opts.Scenarios, usual)
	if err := check.First(check.Count("Options.Scenarios", scenarios, 1, most), check.Count("Options.First", opts.First, 0, 1<<30)); err != nil {
		return nil, err
	}
	blocks := simulate.Options{Scenarios: (scenarios-1)/blockSize + 1, Workers: opts.Workers}
	if opts.Progress != nil {
		blocks.Progress = func(done, _ int) { opts.Progress(min(done*blockSize, scenarios), scenarios) }
	}
	all, err := simulate.Collect(ctx, blocks, func(block *simulate.Rand) (drawn [blockSize]scenarioProfits, err error) {
		first, memory := block.Scenario()*blockSize, y.takeBlock()
		defer y.blocks.Put(memory)
		used := memory[:min(blockSize, scenarios-first)]
		for i := range used {
			number := opts.First + first + i
			if err := check.First(ctx.Err(), y.drawFuture(simulate.NewRand(opts.Seed, number), &used[i])); err != nil {
				return drawn, &blockError{fmt.Errorf("scenario %d: %w", number, err)}
			}
		}
		y.valueBlock(used)
		for i := range used {
			drawn[i] = used[i].scenarioProfits
		}
		return drawn, nil
	})
	if failed, ok := errors.AsType[*blockError](err); ok {
		return nil, failed.error
	}
	return all, err
}

// blockError names the scenario that failed, where a run would name its block.
type blockError struct{ error }

func (y *trendSimulation) takeBlock() *[blockSize]scenario {
	if block, ok := y.blocks.Get().(*[blockSize]scenario); ok {
		return block
	}
	return new([blockSize]scenario)
}

// draw returns one scenario's profit less its mean. It also adds that to each part, unless byPart is nil.
func (y *trendSimulation) draw(r *simulate.Rand, byPart []float64) (deviation float64, err error) {
	memory := y.takeBlock()
	defer y.blocks.Put(memory)
	s := &memory[0]
	if err := y.drawFuture(r, s); err != nil {
		return 0, err
	}
	s.byPart = byPart
	y.valueBlock(memory[:1])
	return s.main, nil
}

// drawFuture starts a scenario afresh.
func (y *trendSimulation) drawFuture(r *simulate.Rand, s *scenario) error {
	s.source, s.byPart, s.scenarioProfits = (*random.Source)(r), nil, scenarioProfits{}
	return y.paths.draw(r, &s.future)
}

// valueBlock sets the profits of some scenarios whose futures have been drawn.
func (y *trendSimulation) valueBlock(block []scenario) {
	for i := range block {
		y.valueOneByOne(&block[i])
	}
	for _, band := range y.bands.all {
		for i := range block {
			block[i].main += band.draw(&block[i])
		}
	}
	for _, band := range y.trendAloneBands.all {
		for i := range block {
			block[i].trendAlone += band.draw(&block[i])
		}
	}
}

func (y *trendSimulation) valueOneByOne(s *scenario) {
	for i := range y.exposures {
		e := &y.exposures[i]
		profit := e.draw(s.source, s.ratios, y.withDeaths)
		if s.main += profit; s.byPart != nil {
			s.byPart[e.part] += profit
		}
		if y.withTrendAlone {
			s.trendAlone += e.draw(s.source, s.ratios, false)
		}
	}
}
