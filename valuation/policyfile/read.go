package policyfile

import (
	"fmt"
	"io"
	"iter"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/valuation"
)

// Records returns the rows of a file, in order. It ends at the first error, which
// names the line. Text is read as the rows are taken, so it can be ranged over once.
func Records(r io.Reader, opts Options) iter.Seq2[Record, error] {
	return sequence(func(yield func(Record) bool) error {
		return records(r, &opts, func(c *cells, record *Record) bool {
			c.log.Rows++
			return yield(*record)
		})
	})
}

// records calls visit with each row that the options keep. The record lasts until the next.
func records(r io.Reader, opts *Options, visit func(*cells, *Record) bool) error {
	if opts.Pricing != nil && opts.PaidUp {
		return check.Invalid("Options.PaidUp", "is set together with Pricing; set only one")
	}
	var record Record
	return scan(r, opts, forPolicies, func(c *cells) bool {
		// The rest of a row that has ended need not make sense.
		status := c.status()
		if opts.InForceOnly && !status.inForce() {
			return c.leaveOut(status.String())
		}
		c.readRecord(&record, status)
		reason := record.reasonOut()
		if opts.InForceOnly && reason != "" {
			return c.leaveOut(reason)
		}
		if reason == "" {
			c.checkCurrency()
			c.checkUnread(&record)
		}
		if c.err == nil && status.inForce() {
			c.inRow(opts.complete(&record))
		}
		return c.err == nil && visit(c, &record)
	})
}

// leaveOut notes why the row is not taken, and returns true to go on.
func (c *cells) leaveOut(reason string) bool {
	c.log.LeaveOut(reason, c.row.Line)
	return true
}

// inRow keeps any error, with the row's place before it.
func (c *cells) inRow(err error) {
	if err != nil {
		c.keep(fmt.Errorf("%s: %w", c.sheet.Where(c.row, -1), err))
	}
}

// sequence turns a function that yields values and may then fail into an iterator.
func sequence[T any](run func(yield func(T) bool) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		stopped := false
		err := run(func(v T) bool {
			stopped = stopped || !yield(v, nil)
			return !stopped
		})
		if err != nil && !stopped {
			var zero T
			yield(zero, err)
		}
	}
}

// Policies is [Records] with each row turned into as many policies as its Count. A last
// fraction of a policy has that share of the amount, and a row with no amount gives none.
//
// With Options.ModelPoints each row is one policy instead, which has its Count, its ID and its product.
func Policies(r io.Reader, opts Options) iter.Seq2[valuation.Policy, error] {
	return sequence(func(yield func(valuation.Policy) bool) error {
		copies := copier[valuation.Policy]{give: func(p valuation.Policy, share float64) bool {
			p.Amount, p.Premium = share*p.Amount, share*p.Premium
			return yield(p)
		}}
		var p valuation.Policy
		err := records(r, &opts, func(c *cells, record *Record) bool {
			if record.Amount == 0 && record.Premium == 0 {
				return c.leaveOut("no amount")
			}
			if c.inRow(record.fill(&p)); c.err != nil {
				return false
			}
			if record.Count == 0 {
				return c.leaveOut("count of 0")
			}
			if c.log.Rows++; opts.ModelPoints {
				record.identify(&p)
				return yield(p)
			}
			return copies.add(c, &p, record.Count)
		})
		copies.flush()
		return err
	})
}

// ReadSums returns the sum insured of each policy, for a solvency.Cohort. It needs
// only a column of amounts, and repeats each by its Count. Of the other columns it reads
// those that say whether a policy is in force, and its currency.
func ReadSums(r io.Reader, opts Options) ([]float64, error) {
	type repeated struct {
		position int
		count    float64
	}
	var amounts []float64
	var others []repeated // the rows that do not stand for one policy
	var limit copyLimit
	err := scan(r, &opts, forSums, func(c *cells) bool {
		if reason := c.reasonOut(); reason != "" && opts.InForceOnly {
			return c.leaveOut(reason)
		} else if reason != "" {
			c.keep(check.OutOfRange(c.sheet.Where(c.row, -1), "is %s; set Options.InForceOnly to leave such rows out", reason))
		}
		amount, count := c.number(Amount), c.count()
		c.checkCurrency()
		c.checkUnread(nil)
		if limit.add(c, count); count != 1 {
			others = append(others, repeated{len(amounts), count})
		}
		amounts = append(amounts, amount)
		c.log.Rows++
		return true
	})
	if err != nil {
		return nil, err
	}
	if len(others) == 0 {
		return amounts, nil
	}
	size := len(amounts)
	for _, other := range others {
		size += int(math.Ceil(other.count)) - 1
	}
	sums, next := make([]float64, 0, size), 0
	for _, other := range others {
		sums, next = append(sums, amounts[next:other.position]...), other.position+1
		for left := other.count; left > 0; left-- {
			sums = append(sums, min(left, 1)*amounts[other.position])
		}
	}
	return append(sums, amounts[next:]...), nil
}

// reasonOut says why a row is not in force by its status or its dates, or is empty if it is.
func (c *cells) reasonOut() string {
	status, maturity := c.status(), c.date(MaturityDate)
	switch today := c.dates.today; {
	case !status.inForce():
		return status.String()
	case today.Before(c.dates.issue):
		return NotIssued.String()
	case !maturity.IsZero() && maturity.Before(today):
		return "past its term"
	}
	return ""
}
