package policyfile

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// The limits on copies, which docs/files.md states.
const (
	maxCopiesOfRow = 1_000_000
	maxCopies      = 50_000_000 // in all rows together, beyond one policy for each
)

// copyLimit counts the copies that rows ask for.
type copyLimit struct{ copies float64 }

// add counts a row, and reports whether the limits hold.
func (l *copyLimit) add(c *rowReader, count float64) bool {
	l.copies += max(count-1, 0)
	if count <= maxCopiesOfRow && l.copies <= maxCopies {
		return true
	}
	const problem = "has a count beyond the limit of %d in a row, or %d in all; model points have no such limit"
	c.keepError(check.TooLarge(c.where(Count), problem, maxCopiesOfRow, maxCopies))
	return false
}

// copier gives each row as often as its count says. From the first row with copies it holds
// many rows back, so that a file beyond the limit is refused before its copies fill the memory.
type copier[T any] struct {
	// yield takes each copy. Its share is 1, except for a last fraction of a policy.
	yield func(value T, share float64) bool
	limit copyLimit
	held  []counted[T]
}

type counted[T any] struct {
	value T
	count float64
}

// add takes a row, and reports whether to go on.
func (p *copier[T]) add(c *rowReader, value *T, count float64) bool {
	const maxHeld = 100_000
	if !p.limit.add(c, count) {
		p.held = nil
		return false
	}
	if len(p.held) == 0 && count <= 1 {
		return p.yield(*value, count)
	}
	p.held = append(p.held, counted[T]{*value, count})
	return len(p.held) < maxHeld || p.flush()
}

// flush gives the rows that are held, and reports whether to go on.
func (p *copier[T]) flush() bool {
	held := p.held
	p.held = p.held[:0]
	for _, row := range held {
		for left := row.count; left > 0; left-- {
			if !p.yield(row.value, min(left, 1)) {
				return false
			}
		}
	}
	return true
}

// repeat is the position and the count of an amount that does not stand for exactly one policy.
type repeat struct {
	position int
	count    float64
}

// repeatAmounts returns an amount for each policy. A last fraction of a policy has that share of it.
func repeatAmounts(amounts []float64, repeats []repeat) []float64 {
	if len(repeats) == 0 {
		return amounts
	}
	size := len(amounts)
	for _, r := range repeats {
		size += int(math.Ceil(r.count)) - 1
	}
	sums := make([]float64, 0, size)
	next := 0
	for _, r := range repeats {
		sums = append(sums, amounts[next:r.position]...)
		for left := r.count; left > 0; left-- {
			sums = append(sums, min(left, 1)*amounts[r.position])
		}
		next = r.position + 1
	}
	return append(sums, amounts[next:]...)
}
