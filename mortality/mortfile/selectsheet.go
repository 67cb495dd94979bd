package mortfile

import (
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
)

// addSelects adds the select tables of a block with durations across it.
func (c *catalogue) addSelects(b *block, caption string, groups []*group) error {
	var firsts []valueColumn
	for _, run := range b.selects {
		firsts = append(firsts, run[0])
	}
	b.label(firsts)
	title := b.title()
	for _, g := range groups {
		rest := b.columns // which have their units by now
		for i, run := range b.selects {
			p := part{b, g, rest[:len(run)]}
			rest = rest[len(run):]
			e := Entry{Name: join(caption, g.name, firsts[i].label), Description: title, Kind: Select}
			e.sel, e.describe = p.selectTable, p.describe
			for j := range p.columns {
				column := p.durationEntry(j, join(c.prefix, caption), title)
				e.durations = append(e.durations, column)
				if err := c.budget.spend(column.Name); err != nil {
					return err
				}
			}
			if err := c.add(e); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p part) selectTable(r *reading) (*mortality.SelectTable, error) {
	g, err := p.selectGrid(r)
	if err != nil {
		return nil, err
	}
	return g.table(p.opts.SelectLayout, r)
}

// column returns the part that has only one of the columns.
func (p part) column(i int) part { return part{p.block, p.group, p.columns[i : i+1]} }

func (p part) selectGrid(r *reading) (*selectGrid, error) {
	first := p.columns[0]
	g := &selectGrid{measure: first.measure, period: first.period, where: p.sheet.Where(p.main, -1)}
	g.said = layoutInWords(p.text(), p.name(first.age))
	if g.said == 0 && strings.Contains(p.name(first.age), "[x]") {
		g.said = ByIssueAge
	}
	for i, c := range p.columns {
		s, err := p.column(i).series(r)
		if err != nil {
			return nil, err
		}
		if c.period != first.period {
			return nil, tabular.Ambiguous(g.where, "gives its durations different periods; set Options.PeriodsPerYear")
		}
		g.openEnded = g.openEnded || c.duration.open || c.duration.last > c.duration.first
		if c.duration.ultimate {
			g.setUltimate(s, c, first.age)
			continue
		}
		for duration := c.duration.first; duration <= c.duration.last; duration++ {
			if err := g.setDuration(duration-first.duration.first, s.points); err != nil {
				return nil, err
			}
		}
	}
	return g, nil
}

func (g *selectGrid) setDuration(duration int, points []point) error {
	for _, p := range slices.DeleteFunc(slices.Clone(points), point.missing) {
		if p.first != p.last {
			return tabular.Bad(p.where(), "has the ages %d-%d, expected single ones in a select table", p.first, p.last)
		}
		if err := g.set(p.first, duration, p.value, p.where); err != nil {
			return err
		}
	}
	g.columns = max(g.columns, duration+1)
	return nil
}

// setUltimate places the ultimate column. Ages of its own, or a symbol such as qx+2, show
// that the rows are by issue age.
func (g *selectGrid) setUltimate(s series, c valueColumn, rowAges int) {
	ownAges, ahead := c.age != rowAges, c.duration.ahead
	g.ultimate = s
	g.ultimateInRows = !ownAges && ahead == nil
	if !ownAges && ahead != nil {
		g.ultimate = s.shifted(*ahead)
	}
	if g.said == 0 && (ownAges || ahead != nil && *ahead > 0) {
		g.said = ByIssueAge
	}
}

// durationEntry returns one column of a select table as an aggregate table by attained age.
func (p part) durationEntry(i int, caption, title string) Entry {
	alone := p.column(i)
	e := alone.entry(caption, title)
	e.table = func(r *reading) (*mortality.Table, error) {
		g, err := p.selectGrid(r)
		if err != nil {
			return nil, err
		}
		s, err := alone.series(r)
		if err != nil {
			return nil, err
		}
		if i == 0 { // the two layouts agree
			return s.table(r)
		}
		layout, err := g.layout(p.opts.SelectLayout, r)
		switch d := p.columns[i].duration; {
		case err != nil:
			return nil, err
		case d.ultimate:
			s = g.ultimateBy(layout)
		case layout == ByIssueAge:
			s = s.shifted(d.first - p.columns[0].duration.first)
		}
		return s.table(r)
	}
	return e
}
