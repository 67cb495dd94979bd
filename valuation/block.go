package valuation

import (
	"context"
	"math"

	"github.com/halley/halley/internal/check"
)

// Block is many new or paid-up policies of one product, held in columns. It is
// the fastest form of a portfolio: each policy costs one addition.
type Block struct {
	// Contract returns the product for an age and a term.
	Contract func(age, term float64) Contract
	// Ages, Terms and Amounts have a value for each policy. Ages and terms are
	// whole years up to 127. Terms is nil if Contract does not use it.
	Ages, Terms []int
	Amounts     []float64
}

// blockYears bounds the ages and terms of a block. It is a power of two.
const blockYears = 128

// blockTable has a cell for each age and term.
type blockTable [blockYears * blockYears]float64

// ValueBlock is [Basis.ValuePortfolio] for a block.
func (b Basis) ValueBlock(ctx context.Context, block Block, opts PortfolioOptions) (PortfolioValue, error) {
	t, err := b.newTally(ctx, opts)
	if err := check.First(err, check.Present("Block.Contract", block.Contract)); err != nil {
		return PortfolioValue{}, err
	}
	n := len(block.Amounts)
	if block.Terms == nil {
		block.Terms = make([]int, n)
	}
	if len(block.Ages) != n || len(block.Terms) != n {
		return PortfolioValue{}, check.Invalid("Block",
			"has %d ages, %d terms and %d amounts; give one of each for every policy",
			len(block.Ages), len(block.Terms), n)
	}
	cells := new(blockTable)
	if err := block.sumAmounts(t, cells); err != nil {
		return PortfolioValue{}, err
	}
	if err := block.valueCells(t, cells); err != nil {
		return PortfolioValue{}, err
	}
	if opts.Each != nil {
		for i, amount := range block.Amounts {
			opts.Each(i, amount*cells[block.cell(i)])
		}
	}
	return t.result()
}

// sumAmounts adds each policy's amount to its cell, in batches between which the tally counts them.
func (b Block) sumAmounts(t *tally, cells *blockTable) error {
	const batch = 1 << 16
	for from := 0; from < len(b.Amounts); from += batch {
		to := min(from+batch, len(b.Amounts))
		added := cells.add(b.Ages[from:to], b.Terms[from:to], b.Amounts[from:to])
		if bad := from + added; bad < to {
			return &PolicyError{Position: bad, Err: b.checkPolicy(bad)}
		}
		if err := t.count(to - from); err != nil {
			return err
		}
	}
	return nil
}

func (b Block) checkPolicy(i int) error {
	return check.First(
		check.Count("Block.Ages", b.Ages[i], 0, blockYears-1),
		check.Count("Block.Terms", b.Terms[i], 0, blockYears-1),
		check.NonNegative("Block.Amounts", b.Amounts[i]),
	)
}

// valueCells adds each cell to the tally as one policy. For PortfolioOptions.Each, it then
// replaces the cell's amount with the value of an amount of 1.
func (b Block) valueCells(t *tally, cells *blockTable) error {
	for cell, amount := range cells {
		if amount == 0 {
			continue
		}
		age, term := cell/blockYears, cell%blockYears
		p := Policy{Contract: b.Contract(float64(age), float64(term)), Amount: amount}
		err := t.add(p)
		if err == nil && t.opts.Each != nil {
			cells[cell], _, err = t.unitValues(p)
		}
		if err != nil {
			return &PolicyError{Position: b.first(cell), Err: err}
		}
		if err := t.ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// add adds amounts to their cells, and returns how many it added before a bad one.
func (c *blockTable) add(ages, terms []int, amounts []float64) int {
	ages, terms = ages[:len(amounts)], terms[:len(amounts)]
	for i, amount := range amounts {
		if uint(ages[i]|terms[i]) >= blockYears || !(amount >= 0 && amount <= math.MaxFloat64) {
			return i
		}
		c[(ages[i]*blockYears+terms[i])&(len(c)-1)] += amount // the mask only saves a bounds check
	}
	return len(amounts)
}

func (b Block) cell(i int) int { return b.Ages[i]*blockYears + b.Terms[i] }

// first returns the position of the first policy in a cell that has one.
func (b Block) first(cell int) (i int) {
	for b.cell(i) != cell {
		i++
	}
	return i
}
