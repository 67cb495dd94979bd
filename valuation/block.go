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

const blockYears = 128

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
		return PortfolioValue{}, check.Invalid("Block", "has %d ages, %d terms and %d amounts; give one of each for every policy", len(block.Ages), len(block.Terms), n)
	}
	cells := new(blockTable)
	for from := 0; from < n; from = t.total.Policies {
		to := min(from+1<<16, n)
		if i := from + cells.add(block.Ages[from:to], block.Terms[from:to], block.Amounts[from:to]); i < to {
			return PortfolioValue{}, &PolicyError{Position: i, Err: check.First(check.Count("Block.Ages", block.Ages[i], 0, blockYears-1),
				check.Count("Block.Terms", block.Terms[i], 0, blockYears-1), check.NonNegative("Block.Amounts", block.Amounts[i]))}
		}
		if err := t.count(to - from); err != nil {
			return PortfolioValue{}, err
		}
	}
	for cell, amount := range cells {
		if amount == 0 {
			continue
		}
		p := Policy{Contract: block.Contract(float64(cell/blockYears), float64(cell%blockYears)), Amount: amount}
		err := t.add(p)
		if err == nil && opts.Each != nil {
			cells[cell], _, err = t.unitValues(p)
		}
		if err != nil {
			return PortfolioValue{}, &PolicyError{Position: block.first(cell), Err: err}
		}
		if err := ctx.Err(); err != nil {
			return PortfolioValue{}, err
		}
	}
	for i := 0; opts.Each != nil && i < n; i++ {
		opts.Each(i, block.Amounts[i]*cells[block.cell(i)])
	}
	return t.result()
}

// add adds amounts to their cells, and returns how many it added before a bad one.
func (c *blockTable) add(ages, terms []int, amounts []float64) int {
	ages, terms = ages[:len(amounts)], terms[:len(amounts)]
	for i, amount := range amounts {
		if uint(ages[i]|terms[i]) >= blockYears || !(amount >= 0 && amount <= math.MaxFloat64) {
			return i
		}
		c[(ages[i]*blockYears+terms[i])&(len(c)-1)] += amount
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
