package experience

import (
	"context"
	"fmt"
	"iter"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/halley/halley/internal/calendar"
	"github.com/halley/halley/internal/check"
)

// Study is the period over which policies are observed.
//
// Its first and last day count, and so do a policy's days of issue and exit. An exit belongs to
// the age and the years that hold its date, and one after the study is none. In a common year,
// a birthday or anniversary of 29 February falls on 28 February.
type Study struct {
	// From and To must lie within the time for which the policies hold every exit.
	From, To time.Time
	// FromAnniversary leaves out each policy year that began before the study, with its exits.
	FromAnniversary bool
}

// Validate requires both days, in order.
func (s Study) Validate() error {
	from, to := calendar.Of(s.From), calendar.Of(s.To)
	switch {
	case from.IsZero():
		return check.Invalid("Study.From", "is not set to a date")
	case to.IsZero():
		return check.Invalid("Study.To", "is not set to a date")
	case to.Before(from):
		return check.Invalid("Study.To", "is %v, before the first day, %v", to, from)
	}
	return nil
}

// Expose counts the days at risk and the exits of policies. Memory grows
// only with the number of different years of birth and issue in each population and group. It is an
// error if none is at risk in the study.
func (s Study) Expose(ctx context.Context, policies iter.Seq2[Policy, error]) (*Exposures, error) {
	if err := check.First(s.Validate(), check.Present("ctx", ctx), check.Present("policies", policies)); err != nil {
		return nil, err
	}
	c := &counter{
		from: calendar.Of(s.From), to: calendar.Of(s.To), fromAnniversary: s.FromAnniversary,
		groups: map[labels]map[vintage]*cohort{},
	}
	defer c.walkers.Wait()
	position := 0
	for p, err := range policies {
		if err == nil && position%4096 == 0 {
			err = ctx.Err()
		}
		if err != nil {
			return nil, err
		}
		position++
		if err := c.add(&p); err != nil {
			return nil, fmt.Errorf("%s: %w", policyName(position, p.ID), err)
		}
	}
	if len(c.cohorts) == 0 {
		return nil, check.OutOfRange("policies", "has none at risk from %v to %v, of %d", c.from, c.to, position)
	}
	return c.exposures(), nil
}

func policyName(position int, id string) string {
	if id == "" {
		return fmt.Sprintf("policy %d", position)
	}
	return fmt.Sprintf("policy %d (%s)", position, id)
}

// counter adds up the policies of a study.
type counter struct {
	from, to        calendar.Date
	fromAnniversary bool

	groups map[labels]map[vintage]*cohort
	// cohorts are in the order of their first policies, so that sums have the same bits on every run.
	cohorts []*cohort

	// One batch of spells is read while the one before is walked.
	waiting, walking []spell
	walkers          sync.WaitGroup
}

type labels struct{ population, group string }

// vintage is what policies must share to pass through the same cells.
// It fills eight bytes, which a map hashes fastest.
type vintage struct {
	birthYear, issueYear int16
	issueAge             int32
}

// cohort holds the tallies of one vintage.
type cohort struct {
	labels
	vintage
	firstYear int32
	// years has a tally for each phase of each calendar year from firstYear.
	years [][phases]tally
}

// spell is a policy's time in the study, from its first day to its last.
type spell struct {
	history
	cohort      *cohort
	first, last calendar.Date
}

// A phase is a part of a calendar year, told by whether the birthday and the anniversary have come.
const (
	afterBirthday    = 1
	afterAnniversary = 2
	phases           = 4
)

func (c *counter) add(p *Policy) error {
	h, err := p.history()
	if err != nil {
		return err
	}
	first, last := c.atRisk(&h)
	if last.Before(first) {
		return nil
	}
	if age := last.Year - h.birth.Year; age > oldestAge {
		const problem = "is %v, which makes the life over %d on %v; correct it, or give the policy its exit"
		return check.Invalid("Policy.Birth", problem, h.birth, oldestAge-1, last)
	}
	if asOf := calendar.Of(p.AsOf); !asOf.IsZero() && asOf.Before(last) {
		return check.OutOfRange("Study.To", "is %v, but the policy is known only up to %v", c.to, asOf)
	}
	const batch = 4096
	c.waiting = append(c.waiting, spell{h, c.cohortOf(labels{p.Population, p.Group}, &h), first, last})
	if len(c.waiting) == batch {
		c.walkWaiting()
	}
	return nil
}

// walkWaiting starts on the waiting spells once those before them are done. Each cohort has one walker,
// which takes its spells in order, so its sums have the same bits on every run.
func (c *counter) walkWaiting() {
	c.walkers.Wait()
	c.waiting, c.walking = c.walking[:0], c.waiting
	spells := c.walking // the field shares a cache line with what the reader writes
	walkers := int16(min(runtime.GOMAXPROCS(0), mostWalkers))
	for walker := range walkers {
		c.walkers.Go(func() {
			for i := range spells {
				if s := &spells[i]; int16(s.birth.Year)%walkers == walker {
					s.cohort.walk(&s.history, s.first, s.last)
				}
			}
		})
	}
}

// mostWalkers is as many as one reader can keep busy.
const mostWalkers = 4

// atRisk returns a policy's first and last day in the study. If it has none they are out of order.
func (c *counter) atRisk(h *history) (first, last calendar.Date) {
	first, last = c.from, c.to
	if h.cause != NoExit && h.exit.Before(last) {
		last = h.exit
	}
	if !h.issue.Before(first) {
		return h.issue, last
	}
	if c.fromAnniversary {
		if first = h.issue.Anniversary(c.from.Year); first.Before(c.from) {
			first = h.issue.Anniversary(c.from.Year + 1)
		}
	}
	return first, last
}

func (c *counter) cohortOf(l labels, h *history) *cohort {
	v := vintage{int16(h.birth.Year), int16(h.issue.Year), h.birth.WholeYears(h.issue)}
	group := c.groups[l]
	if known := group[v]; known != nil {
		return known
	}
	l = labels{strings.Clone(l.population), strings.Clone(l.group)} // they may be parts of a larger text
	if group == nil {
		group = map[vintage]*cohort{}
		c.groups[l] = group
	}
	group[v] = &cohort{labels: l, vintage: v, firstYear: max(h.issue.Year, c.from.Year)}
	c.cohorts = append(c.cohorts, group[v])
	return group[v]
}

// exposures lists the tallies that hold anything.
func (c *counter) exposures() *Exposures {
	c.walkWaiting()
	c.walkers.Wait()
	e := new(Exposures)
	for _, cohort := range c.cohorts {
		for i := range cohort.years {
			for phase := range phases {
				if t := &cohort.years[i][phase]; t.days > 0 {
					e.parts = append(e.parts, part{cohort.key(int(cohort.firstYear)+i, phase), t})
				}
			}
		}
	}
	return e
}

func (c *cohort) key(year, phase int) Key {
	k := Key{
		Population: c.population, Group: c.group, IssueAge: int(c.issueAge),
		Age: year - int(c.birthYear) - 1, CalendarYear: year, PolicyYear: year - int(c.issueYear),
	}
	if phase&afterBirthday != 0 {
		k.Age++
	}
	if phase&afterAnniversary != 0 {
		k.PolicyYear++
	}
	return k
}
