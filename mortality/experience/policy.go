package experience

import (
	"cmp"
	"iter"
	"time"

	"github.com/halley/halley/internal/calendar"
	"github.com/halley/halley/internal/check"
)

// Cause says why a policy ended.
type Cause int

// The causes.
const (
	// NoExit is the cause of a policy that is still in force.
	NoExit Cause = iota
	Death
	// Lapse includes surrender.
	Lapse
	// OtherExit, such as maturity, ends the exposure and is not counted.
	OtherExit
)

// Policy is the history of one policy. Of each time only the date counts, in its own zone.
type Policy struct {
	// ID names the policy in errors.
	ID string
	// Birth and Issue are the dates of both. The day of issue is the first at risk.
	Birth, Issue time.Time
	// Exit is the day on which the policy ended, which is its last at risk. It is zero for a policy in force.
	Exit  time.Time
	Cause Cause
	// AsOf, if set, is the day of the extract. A study that needs a later one is an error.
	AsOf time.Time
	// Amount is the sum insured or the annuity. Results by count do not need it.
	Amount float64
	// Count is the number of policies with this history and this Amount each. 0 stands for 1.
	Count float64
	// Population is your label for the kind of life, such as "female". It can choose the
	// expected mortality; see [ByPopulation].
	Population string
	// Group is your label for anything else that results are split by, such as the product.
	Group string
}

// Stream returns policies in the form that [Study.Expose] takes.
func Stream(policies ...Policy) iter.Seq2[Policy, error] {
	return func(yield func(Policy, error) bool) {
		for _, p := range policies {
			if !yield(p, nil) {
				return
			}
		}
	}
}

// Validate requires birth, issue and any exit in that order, and an exit to have a date and a cause.
func (p Policy) Validate() error {
	_, err := p.history()
	return err
}

// history is a valid policy, with its dates as days.
type history struct {
	birth, issue, exit calendar.Date
	cause              Cause
	count, amount      float64
}

// oldestAge is far beyond any life, so a policy that reaches it has a wrong date or an unrecorded exit.
const oldestAge = 130

func (p *Policy) history() (history, error) {
	h := history{
		birth: calendar.Of(p.Birth), issue: calendar.Of(p.Issue), exit: calendar.Of(p.Exit),
		cause: p.Cause, count: cmp.Or(p.Count, 1), amount: p.Amount,
	}
	switch {
	case h.birth.IsZero():
		return h, check.Invalid("Policy.Birth", "is not set to a date")
	case h.issue.IsZero():
		return h, check.Invalid("Policy.Issue", "is not set to a date")
	case h.issue.Before(h.birth):
		return h, check.Invalid("Policy.Issue", "is %v, before the birth on %v", h.issue, h.birth)
	case h.cause < NoExit || h.cause > OtherExit:
		return h, check.Choice("Policy.Cause", h.cause, OtherExit)
	case h.cause != NoExit && h.exit.IsZero():
		return h, check.Invalid("Policy.Exit", "is not set to a date, but the policy has ended")
	case h.cause == NoExit && !p.Exit.IsZero():
		return h, check.Invalid("Policy.Cause", "is not set, but the policy has an exit on %v", h.exit)
	case h.cause != NoExit && h.exit.Before(h.issue):
		return h, check.Invalid("Policy.Exit", "is %v, before the issue on %v", h.exit, h.issue)
	case !(h.amount >= 0 && h.amount <= largestAmount):
		return h, check.Invalid("Policy.Amount", "is %v, must be from 0 to %g", h.amount, largestAmount)
	case !(h.count > 0 && h.count <= largestAmount):
		return h, check.Invalid("Policy.Count", "is %v, must be from 0 to %g", h.count, largestAmount)
	}
	return h, nil
}

// largestAmount keeps every sum of squares finite.
const largestAmount = 1e50
