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

// scenario is one future, with its profits and the memory that valuing it needs.
type scenario struct {
	future
	scenarioProfits
	source *random.Source
	// byPart, unless it is nil, gets each part's share of the main profit.
	byPart []float64

	// In the band that is being valued, this year's force of mortality is multiplied by forceRatio, and those
	// after it rise by the share laterRise.
	forceRatio, laterRise float64
	// These are buffers for that band.
	survivalRatios []float64
	picks          []int
}

// scenarioProfits holds profits less their means. main includes the year's deaths if the simulation has withDeaths,
// and trendAlone is set if it has withTrendAlone.
type scenarioProfits struct{ main, trendAlone float64 }

// sample draws the profit of many scenarios.
func (sim *trendSimulation) sample(ctx context.Context, opts simulate.Options) (*simulate.Sample, error) {
	main, _, err := sim.samples(ctx, opts)
	return main, err
}

// samples is sample, and also returns the profit of the trend alone if the simulation has withTrendAlone.
func (sim *trendSimulation) samples(
	ctx context.Context, opts simulate.Options,
) (main, trendAlone *simulate.Sample, err error) {
	mean := floats.Sum(sim.meanByPart)
	if !sim.banded && !sim.withTrendAlone {
		main, err = simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) {
			deviation, err := sim.draw(r, nil)
			return mean + deviation, err
		})
		return main, nil, err
	}
	blocks, err := sim.drawInBlocks(ctx, opts)
	if err != nil {
		return nil, nil, err
	}
	// The profits are replayed through a run, which unlike NewSample records the seed and can keep only a tail.
	opts.Progress = nil
	drawn := func(r *simulate.Rand) scenarioProfits {
		i := r.Scenario() - opts.First
		return blocks[i/blockSize][i%blockSize]
	}
	main, err = simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) { return mean + drawn(r).main, nil })
	if err != nil || !sim.withTrendAlone {
		return main, nil, err
	}
	trendAlone, err = simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) {
		return drawn(r).trendAlone, nil
	})
	return main, trendAlone, err
}

// blockSize is the number of scenarios that visit each band together, while it is in the cache.
// Each has its own random numbers, so the size changes no result.
const blockSize = 128

type blockProfits [blockSize]scenarioProfits

// drawInBlocks draws all scenarios, with each block of them as one task for a worker.
func (sim *trendSimulation) drawInBlocks(ctx context.Context, opts simulate.Options) ([]blockProfits, error) {
	const (
		defaultScenarios = 10_000 // as in simulate.Options
		mostScenarios    = 100_000_000
	)
	scenarios := cmp.Or(opts.Scenarios, defaultScenarios)
	if err := check.First(
		check.Count("Options.Scenarios", scenarios, 1, mostScenarios),
		check.Count("Options.First", opts.First, 0, 1<<30),
	); err != nil {
		return nil, err
	}
	blockOpts := simulate.Options{Scenarios: (scenarios-1)/blockSize + 1, Workers: opts.Workers}
	if opts.Progress != nil {
		blockOpts.Progress = func(done, _ int) { opts.Progress(min(done*blockSize, scenarios), scenarios) }
	}
	blocks, err := simulate.Collect(ctx, blockOpts, func(block *simulate.Rand) (blockProfits, error) {
		done := block.Scenario() * blockSize
		return sim.drawBlock(ctx, opts.Seed, opts.First+done, min(blockSize, scenarios-done))
	})
	if failed, ok := errors.AsType[*blockError](err); ok {
		return nil, failed.error
	}
	return blocks, err
}

// drawBlock draws count scenarios, numbered from first.
func (sim *trendSimulation) drawBlock(ctx context.Context, seed uint64, first, count int) (blockProfits, error) {
	memory := sim.takeBlock()
	defer sim.blocks.Put(memory)
	block := memory[:count]
	for i := range block {
		r := simulate.NewRand(seed, first+i)
		if err := check.First(ctx.Err(), sim.drawFuture(r, &block[i])); err != nil {
			return blockProfits{}, &blockError{fmt.Errorf("scenario %d: %w", first+i, err)}
		}
	}
	sim.valueBlock(block)
	var profits blockProfits
	for i := range block {
		profits[i] = block[i].scenarioProfits
	}
	return profits, nil
}

// blockError names the scenario that failed, where a run would name its block.
type blockError struct{ error }

func (sim *trendSimulation) takeBlock() *[blockSize]scenario {
	if block, ok := sim.blocks.Get().(*[blockSize]scenario); ok {
		return block
	}
	// A band reads one diagonal of every scenario in turn, so those lie together.
	block := new([blockSize]scenario)
	for _, d := range sim.paths.diagonals {
		years := len(d.forces)
		all := make([]float64, blockSize*years)
		for i := range block {
			block[i].ratios = append(block[i].ratios, all[i*years:][:years])
		}
	}
	return block
}

// draw returns one scenario's profit less its mean. Unless byPart is nil, it also adds each part's share to that.
func (sim *trendSimulation) draw(r *simulate.Rand, byPart []float64) (deviation float64, err error) {
	memory := sim.takeBlock()
	defer sim.blocks.Put(memory)
	s := &memory[0]
	if err := sim.drawFuture(r, s); err != nil {
		return 0, err
	}
	s.byPart = byPart
	sim.valueBlock(memory[:1])
	return s.main, nil
}

// drawFuture clears a scenario and draws its mortality.
func (sim *trendSimulation) drawFuture(r *simulate.Rand, s *scenario) error {
	s.source = (*random.Source)(r)
	s.byPart = nil
	s.scenarioProfits = scenarioProfits{}
	return sim.paths.draw(r, &s.future)
}

// valueBlock sets the profits of some scenarios whose futures have been drawn.
func (sim *trendSimulation) valueBlock(block []scenario) {
	for i := range block {
		sim.valueOneByOne(&block[i])
	}
	for _, band := range sim.bands.all {
		for i := range block {
			block[i].main += band.follow(&block[i])
		}
		for _, bucket := range band.buckets {
			bucket.draw(block)
		}
	}
	for _, band := range sim.trendAloneBands.all {
		for i := range block {
			block[i].trendAlone += band.follow(&block[i])
		}
	}
}

// valueOneByOne adds the profits of the holdings that are not in bands.
func (sim *trendSimulation) valueOneByOne(s *scenario) {
	for i := range sim.exposures {
		e := &sim.exposures[i]
		profit := e.draw(s.source, s.ratios, sim.withDeaths)
		s.main += profit
		if s.byPart != nil {
			s.byPart[e.part] += profit
		}
		if sim.withTrendAlone {
			s.trendAlone += e.draw(s.source, s.ratios, false)
		}
	}
}
