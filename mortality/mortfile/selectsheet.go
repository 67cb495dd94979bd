package mortfile

import (
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
)

// addSelects adds the select tables of a block with durations across it.
func (c *catalogue) addSelects(b *block, caption string, groups []*rowGroup) error {
	var firsts []valueColumn
	for _, run := range b.selectRuns {
		firsts = append(firsts, run[0])
	}
	b.setLabels(firsts)
	title := b.title()
	for _, g := range groups {
		rest := b.columns // unlike the copies in b.selects, these have their units and periods
		for i, run := range b.selectRuns {
			p := tablePart{b, g, rest[:len(run)]}
			rest = rest[len(run):]
			e := Entry{Name: joinNames(caption, g.name, firsts[i].label), Description: title, Kind: Select}
			e.buildSelect = p.selectTable
			e.describe = p.describe
			for j := range p.columns {
				column := p.durationEntry(j, joinNames(c.prefix, caption), title)
				e.durations = append(e.durations, column)
				if err := c.budget.count(column.Name); err != nil {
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

func (p tablePart) selectTable(log *tableLog) (*mortality.SelectTable, error) {
	g, err := p.selectGrid(log)
	if err != nil {
		return nil, err
	}
	return g.table(p.opts.SelectLayout, log)
}

// column returns the part that has only one of the columns.
func (p tablePart) column(i int) tablePart { return tablePart{p.block, p.group, p.columns[i : i+1]} }

func (p tablePart) selectGrid(log *tableLog) (*selectGrid, error) {
	first := p.columns[0]
	g := &selectGrid{measure: first.measure, period: first.period, where: p.sheet.Where(p.main, -1)}
	g.layoutInWords = layoutInWords(p.text(), p.name(first.ageColumn))
	if g.layoutInWords == 0 && strings.Contains(p.name(first.ageColumn), "[x]") {
		g.layoutInWords = ByIssueAge
	}
	for i, c := range p.columns {
		s, err := p.column(i).series(log)
		if err != nil {
			return nil, err
		}
		if c.period != first.period {
			return nil, tabular.Ambiguous(g.where, "gives its durations different periods; set Options.PeriodsPerYear")
		}
		g.openEnded = g.openEnded || c.duration.open || c.duration.last > c.duration.first
		if c.duration.ultimate {
			g.setUltimate(s, c, first.ageColumn)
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
	ownAges := c.ageColumn != rowAges
	ahead := c.duration.yearsAhead
	g.ultimate = s
	g.ultimateInRows = !ownAges && ahead == nil
	if !ownAges && ahead != nil {
		g.ultimate = s.shifted(*ahead)
	}
	if g.layoutInWords == 0 && (ownAges || ahead != nil && *ahead > 0) {
		g.layoutInWords = ByIssueAge
	}
}

// durationEntry returns one column of a select table as an aggregate table by attained age.
func (p tablePart) durationEntry(i int, caption, title string) Entry {
	alone := p.column(i)
	e := alone.entry(caption, title)
	e.buildTable = func(log *tableLog) (*mortality.Table, error) {
		g, err := p.selectGrid(log)
		if err != nil {
			return nil, err
		}
		s, err := alone.series(log)
		if err != nil {
			return nil, err
		}
		if i == 0 { // the two layouts agree
			return s.table(log)
		}
		layout, err := g.layout(p.opts.SelectLayout, log)
		if err != nil {
			return nil, err
		}
		switch d := p.columns[i].duration; {
		case d.ultimate:
			s = g.ultimateBy(layout)
		case layout == ByIssueAge:
			s = s.shifted(d.first - p.columns[0].duration.first)
		}
		return s.table(log)
	}
	return e
}
