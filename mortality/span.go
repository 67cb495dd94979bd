package mortality

import (
	"fmt"

	"github.com/halley/halley/internal/check"
)

// No table reaches maxAge, and no data or forecast reaches maxYear. They keep
// a stray number from driving an allocation.
const (
	maxAge  = 1000
	maxYear = 9999
)

// Span is a range of whole ages or calendar years, both ends included.
type Span struct {
	First, Last int
}

// Len returns how many ages or years the span holds.
func (s Span) Len() int { return s.Last - s.First + 1 }

// Contains reports whether v lies in the span.
func (s Span) Contains(v int) bool { return s.First <= v && v <= s.Last }

// String returns the span as "0-100".
func (s Span) String() string { return fmt.Sprintf("%d-%d", s.First, s.Last) }

func (s Span) validate(field string, limit int) error {
	if s.First < 0 || s.Last < s.First || s.Last > limit {
		return check.Invalid(field, "is %v, must run upward within 0-%d", s, limit)
	}
	return nil
}

// within requires a span that is not empty and lies inside outer. An error calls outer "the <what>".
func (s Span) within(field string, outer Span, what string) error {
	if s.Last < s.First {
		return check.Invalid(field, "is %v, which is empty", s)
	}
	if !outer.Contains(s.First) || !outer.Contains(s.Last) {
		return check.OutOfRange(field, "%v is outside the %s, which covers %v", s, what, outer)
	}
	return nil
}
