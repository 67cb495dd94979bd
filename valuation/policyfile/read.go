package policyfile

import (
	"io"
	"iter"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/valuation"
)

// Records returns the rows of a file, in order. It ends at the first error, which
// names the line. Text is read as the rows are taken, so it can be ranged over once.
func Records(r io.Reader, opts Options) iter.Seq2[Record, error] {
	return sequence(func(yield func(Record) bool) error {
		return scanRecords(r, &opts, func(c *rowReader, record *Record) bool {
			c.log.Rows++
			return yield(*record)
		})
	})
}

// scanRecords calls visit with each row that the options keep. The record lasts until the next.
func scanRecords(r io.Reader, opts *Options, visit func(*rowReader, *Record) bool) error {
	if opts.Pricing != nil && opts.PaidUp {
		return check.Invalid("Options.PaidUp", "is set together with Pricing; set only one")
	}
	var record Record
	return scan(r, opts, forPolicies, func(c *rowReader) bool {
		// The rest of a row that has ended need not make sense.
		status := c.readStatus()
		if opts.InForceOnly && !status.inForce() {
			return c.leaveOut(status.String())
		}
		c.readRecord(&record, status)
		reason := record.whyNotInForce()
		if opts.InForceOnly && reason != "" {
			return c.leaveOut(reason)
		}
		if reason == "" {
			c.checkCurrency()
			c.checkUnread(&record)
		}
		if c.err == nil && status.inForce() {
			c.keepRowError(opts.completePremium(&record))
		}
		return c.err == nil && visit(c, &record)
	})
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
// The copies have the last two only if Options.ValuationDate is set.
func Policies(r io.Reader, opts Options) iter.Seq2[valuation.Policy, error] {
	return sequence(func(yield func(valuation.Policy) bool) error {
		copies := copier[valuation.Policy]{yield: func(p valuation.Policy, share float64) bool {
			p.Amount, p.Premium = share*p.Amount, share*p.Premium
			return yield(p)
		}}
		var p valuation.Policy
		err := scanRecords(r, &opts, func(c *rowReader, record *Record) bool {
			if record.Amount == 0 && record.Premium == 0 {
				return c.leaveOut("no amount")
			}
			c.keepRowError(record.fillPolicy(&p))
			if c.err != nil {
				return false
			}
			if record.Count == 0 {
				return c.leaveOut("count of 0")
			}
			c.log.Rows++
			if opts.ModelPoints {
				record.identify(&p)
				return yield(p)
			}
			if !opts.ValuationDate.IsZero() {
				record.identify(&p)
				p.Count = 0 // it is copied instead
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
	var amounts []float64
	var repeats []repeat
	var limit copyLimit
	err := scan(r, &opts, forSums, func(c *rowReader) bool {
		if reason := c.whyNotInForce(); reason != "" {
			if opts.InForceOnly {
				return c.leaveOut(reason)
			}
			const problem = "is %s; set Options.InForceOnly to leave such rows out"
			c.keepError(check.OutOfRange(c.sheet.Where(c.row, -1), problem, reason))
		}
		amount, count := c.number(Amount), c.count()
		c.checkCurrency()
		c.checkUnread(nil)
		limit.add(c, count) // scan stops at the error that this may keep
		if count != 1 {
			repeats = append(repeats, repeat{len(amounts), count})
		}
		amounts = append(amounts, amount)
		c.log.Rows++
		return true
	})
	if err != nil {
		return nil, err
	}
	return repeatAmounts(amounts, repeats), nil
}
