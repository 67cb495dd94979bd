package mortfile

import (
	"math"
	"regexp"
	"slices"

	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality/project"
)

var (
	scaleName = regexp.MustCompile(`\bimprovements?\b|\bprojection scale|` +
		`\bscale (mp|aa|bb|g2?|h|cpm|mi)\b|\bmp 20\d\d\b`)
	// factorsName matches the name of a table of factors, which are neither mortality nor rates of improvement.
	factorsName = regexp.MustCompile(`(?i)\bfactors?\b`)
	withFactors = regexp.MustCompile(`(?i)\b(with|without|using|by|no)\b.*\bfactors?\b|factors? applied`)
	cumulative  = regexp.MustCompile(`\b(cumulative|factors?)\b`)
)

// isOfFactors tells a table of factors from mortality that was made with them.
func isOfFactors(name string) bool {
	return factorsName.MatchString(name) && !withFactors.MatchString(name)
}

// namesScale tells an improvement scale from a table that was projected with one.
func namesScale(text string) bool {
	words := titleSubject(wordsOf(text))
	return scaleName.MatchString(words) && !cumulative.MatchString(words) && titleMeasure(text) == 0
}

// scaleColumns returns those of some unnamed columns that hold rates of improvement.
// Options.Measure outweighs a title, except above years, where a scale looks just like q.
func (b *block) scaleColumns(columns []valueColumn) []valueColumn {
	if b.opts.Measure == 0 {
		headed := slices.DeleteFunc(slices.Clone(columns), func(c valueColumn) bool {
			return !namesScale(b.main.Cell(c.index))
		})
		if len(headed) == len(columns) && len(columns) > 0 {
			return columns
		}
	}
	byYear := slices.ContainsFunc(b.mainAndLower(), hasYearsAcross)
	if namesScale(b.contextText()) && (byYear || b.opts.Measure == 0) {
		return b.labelledOnly(columns)
	}
	return nil
}

// scaleYear is one year of a scale, or all of one by age alone.
type scaleYear struct {
	year int
	part tablePart
}

// addScales adds the improvement scales of a block, each with all its years.
func (c *catalogue) addScales(b *block, caption string, groups []*rowGroup) error {
	var names []string
	scales := map[string][]scaleYear{}
	for _, g := range groups {
		for _, p := range b.partsOf(g) {
			year, name := p.year()
			if year == 0 {
				name = joinNames(g.name, p.columns[0].label)
			}
			if scales[name] == nil {
				names = append(names, name)
			}
			scales[name] = append(scales[name], scaleYear{year, p})
		}
	}
	title := b.title()
	for _, name := range names {
		years := scales[name]
		e := Entry{Name: joinNames(caption, name), Description: title, Kind: ImprovementScale, secondary: true}
		e.buildScale = func(log *tableLog) (project.Improvement, error) { return sheetScale(years, log) }
		e.describe = func(log *tableLog, _ bool) {
			describeTogether(log, len(years), func(i int, log *tableLog) { years[i].part.describe(log, false) })
		}
		if err := c.add(e); err != nil {
			return err
		}
	}
	return nil
}

func sheetScale(years []scaleYear, log *tableLog) (project.Improvement, error) {
	first := slices.MinFunc(years, func(a, b scaleYear) int { return a.year - b.year })
	b := first.part.block
	if first.year != 0 && b.yearMeaning().layout == ByBirthYear {
		return project.Improvement{}, tabular.Bad(b.sheet.Where(b.main, -1),
			"is of a scale by year of birth, expected one by calendar year")
	}
	var m matrix
	for _, y := range years {
		for _, c := range y.part.columns {
			points, err := y.part.points(c, c.unit, log)
			if err != nil {
				return project.Improvement{}, err
			}
			if err := setImprovements(&m, y.year-first.year, points, c.unit); err != nil {
				return project.Improvement{}, err
			}
		}
	}
	return improvement(m, first.year)
}

// setImprovements fills a column. A scale's first row holds for all younger ages, so "<= 20" is 20.
func setImprovements(m *matrix, column int, points []point, unit tabular.StatedUnit) error {
	const highest = 0.25 // beyond any yearly change in mortality
	for _, p := range slices.DeleteFunc(points, point.missing) {
		if math.Abs(p.value) > highest && unit.Unit == 0 {
			return tabular.Ambiguous(p.where(), "has an improvement of %v a year, which may be in percent; "+
				"set Options.Unit", p.value)
		}
		if p.first == 0 {
			p.first = p.last
		}
		for age := p.first; age <= p.last; age++ {
			if err := m.set(age, column, p.value, p.where); err != nil {
				return err
			}
		}
	}
	return nil
}

// improvement returns the scale in a matrix whose first column is of a year, or of 0 for all years.
func improvement(m matrix, firstYear int) (project.Improvement, error) {
	for age := m.firstAge; age < len(m.rows); age++ {
		for column := range m.columns {
			if !math.IsNaN(m.at(age, column)) {
				continue
			}
			if firstYear == 0 {
				return project.Improvement{}, tabular.Bad("file", "is missing the improvement at age %d", age)
			}
			return project.Improvement{}, tabular.Bad("file",
				"is missing the improvement at age %d in %d", age, firstYear+column)
		}
	}
	scale := project.Improvement{FirstAge: m.firstAge, FirstYear: firstYear, Rates: m.rows[m.firstAge:]}
	if err := scale.Validate(); err != nil {
		return project.Improvement{}, err
	}
	return scale, nil
}
