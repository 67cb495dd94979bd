package projection

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/vector"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
)

// Valuer gives the present values of policies from their forms, on one curve. It takes the usual policy,
// which is in force, on a table, and has all its dates on whole months from issue. Anything else it declines,
// and so it does where a table or a curve falls short: a [Line] then says why.
type Valuer struct {
	curve *yearly
	cache *cache
	// spare lays out the forms.
	spare Line

	// own is the course of the policy that is being valued, and priced that on the basis of its surrender value.
	own, priced course
	columns     amounts
	reserves    []float64
}

// NewValuer returns nil for a curve that does not suit one.
func NewValuer(c rates.Curve) *Valuer {
	known := new(cache)
	if yearly := known.curve(c, 0).yearly; yearly != nil {
		return &Valuer{curve: yearly, cache: known, spare: Line{cache: known}}
	}
	return nil
}

// Holder is what one policy adds to its form. Its sizes and its time are valid.
type Holder struct {
	Table *mortality.Table
	// Age is that at issue, and Now the years since then.
	Age, Now float64
	Sizes    [legs.Scales]float64
}

// PresentValues sets values as [Line.PresentValues] does. If it declines, they have no meaning.
func (v *Valuer) PresentValues(f *Form, h *Holder, values *Values) (ok bool) {
	c := &v.own
	if !f.usable || !(h.Now >= 0 && h.Age >= 0) || !v.follow(c, f, h.Table, h.Age, h.Now) {
		return false
	}
	c.discount = v.curve.fill(&c.memory.discount, float64(c.month)/12-h.Now, c.steps+1, 1)
	c.discount[0] = 1
	c.chances[toLapsed] = c.alive()
	lastLapse := min(f.lastLapse, c.lastMonth())
	if f.pricingCurve != nil && c.month < lastLapse && !v.weighLapses(f, h, lastLapse) {
		return false
	}
	return c.setValues(f, h, values)
}

// setValues adds up a form's streams. Their weights start at issue, so it divides by what they have come to now.
func (c *course) setValues(f *Form, h *Holder, values *Values) (ok bool) {
	*values = Values{}
	persisting := f.persisting[min(c.month, f.lastLapse)]
	share, deflator := 1/persisting, 1.0
	if f.prices != nil {
		deflator /= f.prices.at(h.Now)
	}
	for i := range f.streams {
		s := &f.streams[i]
		amount := share * h.Sizes[s.leg.Scale] * s.amount
		if s.lastMonth < c.month || amount == 0 {
			continue
		}
		if s.leg.Inflates {
			amount *= deflator
		}
		values[s.leg.Role] += amount * c.value(s, c.month, c.startsOnMonth)
	}
	return persisting > 1e-100 && check.IsFinite(values.Total())
}

// follow sets a course, but for its discount factors, for a life that is alive at a time from issue.
func (v *Valuer) follow(c *course, f *Form, table *mortality.Table, age, start float64) (ok bool) {
	firstAge, lastAge := table.Ages()
	horizon, survivors := f.horizon(lastAge-age), v.cache.survivors(table, 1)
	inTable := survivors != nil && age+start >= firstAge && age+start < lastAge
	reachesOpenEnd := age+horizon+1.0/12 >= lastAge && !table.Closed()
	if !inTable || reachesOpenEnd || horizon < start+2*instant || horizon >= formYears {
		return false
	}
	c.setMonthly(start, horizon)
	if months := c.lastMonth(); months > f.months {
		f.lay(&v.spare, months)
	}
	atStart := survivors.at(age + start - firstAge)
	alive := survivors.fill(&c.memory.alive, age-firstAge+float64(c.month)/12, c.steps+1, 1/atStart)
	alive[0] = 1
	c.chances[toInForce], c.chances[toSurvivors] = alive, alive
	if f.needsDeaths {
		c.chances[toDead] = resizeByNode(c.chances[toDead], len(alive))
		vector.Subtract(c.chances[toDead][1:], alive, alive[1:])
	}
	return atStart > 0
}
