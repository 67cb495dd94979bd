package lilee

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// Group is some populations with a common trend, which is fitted to their pooled deaths in the
// years that they all have. It needs two members or more, all with the same ages.
//
// For one country, make one group of both sexes. For a country among its neighbours, make a group
// for each sex, with the neighbours as Others.
type Group struct {
	// Name labels the trend. It may be empty if there is only one group.
	Name string
	// Populations each get a deviation and tables of their own, by names that no other group has.
	// One may have later years than the group. The trend is then continued along its average slope.
	Populations map[string]*mortality.Data
	// Others only add to the pool.
	Others []*mortality.Data
}

// cells holds deaths and exposures row by row, with 0 in both where there is no weight.
type cells struct {
	columns           int
	deaths, exposures []float64
}

// member is the data of one of a group's members, with the field that errors call it.
type member struct {
	field string
	data  *mortality.Data
	years mortality.Span
}

// members returns the populations in order of name, and then the others.
func (g Group) members(index int) (all []member) {
	for _, name := range slices.Sorted(maps.Keys(g.Populations)) {
		all = append(all, member{field: fmt.Sprintf("groups[%d].Populations[%q]", index, name), data: g.Populations[name]})
	}
	for i, data := range g.Others {
		all = append(all, member{field: fmt.Sprintf("groups[%d].Others[%d]", index, i), data: data})
	}
	return all
}

// read checks the groups, and lays out the model's ages, years and terms, which are still to be fitted.
func (m *Model) read(groups []Group) error {
	members, err := m.checkMembers(groups)
	if err != nil {
		return err
	}
	for i, group := range groups {
		pooled := mortality.Span{First: m.years.First, Last: math.MaxInt}
		for _, member := range members[i] {
			pooled.Last = min(pooled.Last, member.years.Last)
		}
		if pooled.Len() < fewestYears {
			const problem = "has too few years in common, with itself and the other groups: %d, and it needs %d"
			return check.Invalid(fmt.Sprintf("groups[%d]", i), problem, max(pooled.Len(), 0), fewestYears)
		}
		trend := len(m.terms)
		m.terms = append(m.terms, term{name: group.Name, trend: trend, cells: m.pool(members[i], pooled)})
		for j, name := range slices.Sorted(maps.Keys(group.Populations)) {
			own := mortality.Span{First: m.years.First, Last: members[i][j].years.Last}
			m.terms = append(m.terms, term{name: name, trend: trend, cells: m.pool(members[i][j:j+1], own)})
			m.years.Last = max(m.years.Last, own.Last)
		}
	}
	return m.checkNames()
}

const fewestYears = 5

// checkMembers returns each group's members. It sets the model's ages and its first year.
func (m *Model) checkMembers(groups []Group) (all [][]member, err error) {
	if len(groups) == 0 {
		return nil, check.Invalid("groups", "is empty")
	}
	for i, group := range groups {
		members := group.members(i)
		if len(group.Populations) == 0 || len(members) < 2 {
			const problem = "needs a population and at least one more member; for one alone, use mortality.FitLeeCarter"
			return nil, check.Invalid(fmt.Sprintf("groups[%d]", i), problem)
		}
		all = append(all, members)
		for j := range members {
			if err := m.checkMember(&members[j], all[0][0]); err != nil {
				return nil, err
			}
		}
	}
	return all, nil
}

// checkMember requires the ages of the first member, and finds the years in which a member has data.
func (m *Model) checkMember(own *member, first member) error {
	if err := check.Usable(own.field, own.data); err != nil {
		return err
	}
	m.rows = first.data.Groups()
	if rows := own.data.Groups(); !slices.Equal(rows, m.rows) {
		const problem = "has the ages %v in %d rows, but %s has %v in %d; make them the same with Data.Subset"
		return check.Invalid(own.field, problem, own.data.Ages(), len(rows), first.field, first.data.Ages(), len(m.rows))
	}
	own.years = own.data.Years()
	if wanted := m.opts.Years; wanted != (mortality.Span{}) {
		own.years = mortality.Span{First: max(own.years.First, wanted.First), Last: min(own.years.Last, wanted.Last)}
	}
	hasData := func(year int) bool {
		observed := func(ages mortality.Span) bool { return !math.IsNaN(own.data.Rate(ages.First, year)) }
		return slices.ContainsFunc(m.rows, observed)
	}
	for own.years.First <= own.years.Last && !hasData(own.years.Last) {
		own.years.Last--
	}
	if own.years.First > own.years.Last {
		return check.Invalid(own.field, "has no data, or none in Options.Years")
	}
	for !hasData(own.years.First) {
		own.years.First++
	}
	m.years.First = max(m.years.First, own.years.First)
	return nil
}

// pool adds up some members' cells. One that any of them lacks has no weight, since a sum of the
// others would be that of another group.
func (m *Model) pool(members []member, years mortality.Span) cells {
	size := len(m.rows) * years.Len()
	sum := cells{years.Len(), make([]float64, size), make([]float64, size)}
	for i := range size {
		var deaths, exposure float64
		for _, member := range members {
			d, e := member.data.Cell(m.rows[i/sum.columns].First, years.First+i%sum.columns)
			if e != 0 {
				deaths += d
				exposure += e
			}
		}
		if !math.IsNaN(deaths + exposure) {
			sum.deaths[i], sum.exposures[i] = deaths, exposure
		}
	}
	return sum
}

func (m *Model) checkNames() error {
	type key struct {
		name   string
		common bool
	}
	seen := map[key]bool{}
	for i, t := range m.terms {
		own := key{t.name, m.isTrend(i)}
		if seen[own] {
			return check.Invalid("groups", "has %s twice; give each a name of its own", m.describe(i))
		}
		seen[own] = true
	}
	return nil
}

func (m *Model) describe(term int) string {
	if m.isTrend(term) {
		return fmt.Sprintf("the group %q", m.terms[term].name)
	}
	return fmt.Sprintf("the population %q", m.terms[term].name)
}
