package policyfile

import "github.com/halley/halley/internal/check"

// The most policies that a row, and the rows together beyond one each, may be copied into.
const mostInRow, mostCopies = 1_000_000, 50_000_000

// copyLimit counts the copies that rows ask for.
type copyLimit struct{ copies float64 }

// add counts a row, and reports whether the limits hold.
func (l *copyLimit) add(c *cells, count float64) bool {
	if l.copies += max(count-1, 0); count <= mostInRow && l.copies <= mostCopies {
		return true
	}
	const problem = "has a count beyond the limit of %d in a row, or %d in all; model points have no such limit"
	c.keep(check.TooLarge(c.where(Count), problem, mostInRow, mostCopies))
	return false
}

// copier gives each row as often as its count says. From the first row with copies it holds
// many rows back, so that a file beyond the limit is refused before its copies fill the memory.
type copier[T any] struct {
	give  func(value T, share float64) bool
	limit copyLimit
	held  []counted[T]
}

type counted[T any] struct {
	value T
	count float64
}

// add takes a row, and reports whether to go on.
func (p *copier[T]) add(c *cells, value *T, count float64) bool {
	const mostHeld = 100_000
	if !p.limit.add(c, count) {
		p.held = nil
		return false
	}
	if len(p.held) == 0 && count <= 1 {
		return p.give(*value, count)
	}
	p.held = append(p.held, counted[T]{*value, count})
	return len(p.held) < mostHeld || p.flush()
}

// flush gives the rows that are held, and reports whether to go on.
func (p *copier[T]) flush() bool {
	held := p.held
	p.held = p.held[:0]
	for _, row := range held {
		for left := row.count; left > 0; left-- {
			if !p.give(row.value, min(left, 1)) {
				return false
			}
		}
	}
	return true
}
