package mortfile

import (
	"math"
	"regexp"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
)

// selectGrid is a select table as a file has it, with a column for each duration from 0.
type selectGrid struct {
	matrix
	measure Measure
	period  period
	// ultimate has no points if there is none. Its ages are attained ones, unless
	// ultimateInRows says that it is one more column of the rows.
	ultimate       series
	ultimateInRows bool

	where string
	// layoutInWords is the layout that the file's words give, if any.
	layoutInWords SelectLayout
	// openEnded says that a column is for a range of durations, such as "2+".
	openEnded bool
	// fromSOA says that the format defines the ages as those at issue.
	fromSOA bool
}

// selectRules find a table's layout. The first that gives one decides.
var selectRules = []struct {
	rule   rule
	layout func(*selectGrid) SelectLayout
}{
	{selectWords, func(g *selectGrid) SelectLayout { return g.layoutInWords }},
	{staircase, (*selectGrid).layoutByCorners},
	{selectionWearsOff, (*selectGrid).layoutByOrder},
	{openDuration, func(g *selectGrid) SelectLayout {
		if g.openEnded && g.reversals(ByAttainedAge) <= g.reversals(ByIssueAge) {
			return ByAttainedAge
		}
		return 0
	}},
	{issueAgeAxis, func(g *selectGrid) SelectLayout {
		if g.fromSOA {
			return ByIssueAge
		}
		return 0
	}},
}

var (
	attainedFormula = regexp.MustCompile(`(?i)\[ ?x ?[-−–] ?\w+ ?\] ?\+`)
	issueFormula    = regexp.MustCompile(`(?i)\[ ?x ?\] ?\+`)
	attainedAges    = regexp.MustCompile(`\b(attained|att|current) ?age|\bage attained`)
	issueAges       = regexp.MustCompile(`\b(issue|entry|select(ion)?) ?age|\bage (at|of) (issue|entry|selection)`)
)

// layoutInWords returns the layout that a formula in some text gives, or else the name of the ages.
func layoutInWords(text, nameOfAges string) SelectLayout {
	if layout := onlyLayout(issueFormula.MatchString(text), attainedFormula.MatchString(text)); layout != 0 {
		return layout
	}
	words := wordsOf(nameOfAges)
	return onlyLayout(issueAges.MatchString(words), attainedAges.MatchString(words))
}

// onlyLayout returns the one layout that fits, or 0.
func onlyLayout(byIssueAge, byAttainedAge bool) SelectLayout {
	switch {
	case byIssueAge == byAttainedAge:
		return 0
	case byIssueAge:
		return ByIssueAge
	}
	return ByAttainedAge
}

// layoutByCorners recognises a table by attained age from its staircase: each duration starts, or ends, one
// age later than the one before.
func (g *selectGrid) layoutByCorners() SelectLayout {
	top, bottom := g.extent(0)
	stepsAtTop, stepsAtBottom := g.columns > 1, g.columns > 1
	for duration := 1; duration < g.columns; duration++ {
		first, last := g.extent(duration)
		stepsAtTop = stepsAtTop && first == top+duration
		stepsAtBottom = stepsAtBottom && last == bottom+duration
	}
	if top >= 0 && (stepsAtTop || stepsAtBottom) {
		return ByAttainedAge
	}
	return 0
}

// layoutByOrder goes by the fact that, at one attained age, mortality rises with the time
// since selection. Without ultimate rates beside them, any rising rows would pass as one age.
func (g *selectGrid) layoutByOrder() SelectLayout {
	bounded := slices.ContainsFunc(g.ultimate.points, func(p point) bool {
		return !p.missing() && !math.IsNaN(g.at(p.first, g.columns-1))
	})
	if !bounded || g.measure == Survivors {
		return 0
	}
	return onlyLayout(g.reversals(ByIssueAge) == 0, g.reversals(ByAttainedAge) == 0)
}

// reversals counts the rates that, under a layout, are below that of a life of the same age
// who was selected a year later.
func (g *selectGrid) reversals(layout SelectLayout) (count int) {
	const rounding = 0.01
	value := g.valuesBy(layout)
	for issueAge := range g.rows {
		for duration := range g.columns {
			if value(issueAge-1, duration+1) < (1-rounding)*value(issueAge, duration) {
				count++
			}
		}
	}
	return count
}

// valuesBy returns the values by issue age and duration under a layout. The duration after
// the last is the ultimate one.
func (g *selectGrid) valuesBy(layout SelectLayout) func(issueAge, duration int) float64 {
	ultimate := map[int]float64{}
	for _, p := range g.ultimateBy(layout).points {
		ultimate[p.first] = p.value
	}
	return func(issueAge, duration int) float64 {
		switch {
		case duration < g.columns && layout == ByIssueAge:
			return g.at(issueAge, duration)
		case duration < g.columns:
			return g.at(issueAge+duration, duration)
		}
		if value, has := ultimate[issueAge+duration]; has {
			return value
		}
		return math.NaN()
	}
}

// ultimateBy returns the ultimate rates by attained age, under a layout.
func (g *selectGrid) ultimateBy(layout SelectLayout) series {
	if g.ultimateInRows && layout == ByIssueAge {
		return g.ultimate.shifted(g.columns)
	}
	return g.ultimate
}

// layout returns the stated layout, or that which the rules find.
func (g *selectGrid) layout(stated SelectLayout, log *tableLog) (SelectLayout, error) {
	if stated != 0 {
		return stated, nil
	}
	for _, s := range selectRules {
		if layout := s.layout(g); layout != 0 {
			log.decided(s.rule)
			return layout, nil
		}
	}
	return 0, tabular.Ambiguous(g.where,
		"is a select table whose rows could be by issue age or by attained age; set Options.SelectLayout")
}

func (g *selectGrid) table(stated SelectLayout, log *tableLog) (*mortality.SelectTable, error) {
	if g.columns == 0 {
		return nil, tabular.Bad(g.where, "has no select rates below it")
	}
	layout, err := g.layout(stated, log)
	if err := check.First(err, g.period.check(func() string { return g.where }, log)); err != nil {
		return nil, err
	}
	log.changeRole("ages", map[SelectLayout]string{ByIssueAge: "issue ages", ByAttainedAge: "attained ages"}[layout])
	var ultimate *mortality.Table
	if len(g.ultimate.points) > 0 {
		ultimate, err = g.ultimateBy(layout).table(log)
		if err != nil {
			return nil, err
		}
	}
	return mortality.NewSelectTable(g.firstAge, g.selectRates(layout, ultimate), ultimate)
}

// selectRates returns the yearly q by issue age, from the first age, and by duration.
func (g *selectGrid) selectRates(layout SelectLayout, ultimate *mortality.Table) (rows [][]float64) {
	value := g.valuesBy(layout)
	for issueAge := g.firstAge; issueAge < len(g.rows); issueAge++ {
		q := g.ratesOf(issueAge, value)
		// The ultimate rates must not stand in for select ones that the file lacks.
		cutShort := len(q) < g.columns && ultimate.Span().Contains(issueAge+len(q))
		if cutShort && (layout == ByAttainedAge || g.measure == Survivors) {
			q = nil
		}
		rows = append(rows, q)
	}
	for len(rows) > 1 && len(rows[len(rows)-1]) == 0 {
		rows = rows[:len(rows)-1]
	}
	return rows
}

// ratesOf returns one life's yearly q in the select period, up to the last that there is.
func (g *selectGrid) ratesOf(issueAge int, value func(issueAge, duration int) float64) (q []float64) {
	for duration := range g.columns {
		v := value(issueAge, duration)
		switch g.measure {
		case Survivors:
			v = (v - value(issueAge, duration+1)) / v
		case CentralRates:
			v = -math.Expm1(-g.period.yearly(v, CentralRates))
		case Probabilities:
			if check.IsProbability(v) {
				v = g.period.yearly(v, Probabilities)
			}
		}
		q = append(q, v)
	}
	for len(q) > 0 && math.IsNaN(q[len(q)-1]) {
		q = q[:len(q)-1]
	}
	return q
}
