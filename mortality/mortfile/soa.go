package mortfile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/project"
)

// soaFile is a file of the Society of Actuaries, from either of its formats.
type soaFile struct {
	name, description, content string
	tables                     []soaTable
	sheet                      string
	values                     int // in all its tables
}

// add appends a value to the last table.
func (f *soaFile) add(c Cell) error {
	f.values++
	if f.values > maxValues {
		return check.TooLarge("file", "has more than the limit of %d values", maxValues)
	}
	t := &f.tables[len(f.tables)-1]
	t.cells = append(t.cells, c)
	return nil
}

var (
	mortalityContent = regexp.MustCompile(`mortality|cso|grouplife|lifetable`)
	scaleContent     = regexp.MustCompile(`projection|improvement`)
)

// soaReader turns a file's tables into entries.
type soaReader struct {
	soaFile
	opts   Options
	prefix string
	// title is the file's name and description together.
	title string
	// These say what the file's content type and title make of all its tables.
	isScale, isMortality, isLifeTable, abridged bool
}

func (c *catalogue) addSOA(f soaFile) error {
	if len(f.tables) == 0 {
		return tabular.Bad("file", "holds no table; it may be truncated")
	}
	s := newSOAReader(f, c)
	tables := make([]soaTable, len(f.tables))
	for i, t := range f.tables {
		tables[i] = t.normalised()
	}
	before := len(c.tables)
	for len(tables) > 0 {
		entries, used, err := s.nextEntries(tables)
		if err != nil {
			return err
		}
		tables = tables[used:]
		if len(tables) == 0 && len(entries) == 1 && len(c.tables) == before { // the file's only one
			entries[0].Name, entries[0].Description = f.name, f.description
		}
		for _, e := range entries {
			if err := c.add(e); err != nil {
				return err
			}
		}
	}
	return nil
}

func newSOAReader(f soaFile, c *catalogue) *soaReader {
	content := tabular.Key(f.content)
	s := &soaReader{soaFile: f, opts: c.opts, prefix: c.prefix, title: joinNames(f.name, f.description)}
	s.isScale = scaleContent.MatchString(content)
	s.isLifeTable = content == "lifetable"
	// Some tables of factors are filed under mortality.
	ofFactors := strings.Contains(content, "factor") || isOfFactors(f.name)
	s.isMortality = mortalityContent.MatchString(content) && !s.isScale && !ofFactors
	s.abridged = c.opts.Abridged || groupsTitle.MatchString(s.title)
	return s
}

// nextEntries returns the entries of the first of some tables, and how many tables those take.
func (s *soaReader) nextEntries(tables []soaTable) (entries []Entry, used int, err error) {
	t := tables[0]
	used = 1
	e := s.entryOf(t)
	switch {
	case s.isScale && (t.shape == byAge || t.shape == byAgeAndYear):
		e.Kind = ImprovementScale
		e.buildScale = t.improvement
		e.describe = s.describer(t, "rates of improvement")
	case !s.isMortality || t.shape == otherShape: // it stays of the kind Other
	case describesOtherDecrement(s.wordsFor(t)):
		e.describe = s.describer(t, "rates of another decrement", otherDecrement)
	case t.shape == byAge:
		t, used = s.joinParts(tables)
		e = s.asAggregate(e, t, t.measure(s.isLifeTable))
	case t.shape == byAgeAndDuration:
		e, used = s.asSelect(e, tables)
	default:
		entries, err = s.byYear(e, t)
		return entries, used, err
	}
	return []Entry{e}, used, nil
}

// asSelect makes an entry the select table that starts some tables, with any ultimate table after it. It also
// returns how many tables that takes.
func (s *soaReader) asSelect(e Entry, tables []soaTable) (Entry, int) {
	t, used := s.joinParts(tables)
	var ultimate *soaTable
	if used < len(tables) && tables[used].shape == byAge && !describesOtherDecrement(tables[used].description) {
		ultimate = &tables[used]
		used++
		e.durations = []Entry{s.asAggregate(s.entryOf(*ultimate), *ultimate, Probabilities)}
	}
	e.Kind = Select
	e.describe = s.describer(t, Probabilities.name())
	e.buildSelect = func(log *tableLog) (*mortality.SelectTable, error) { return s.selectTable(t, ultimate, log) }
	return e, used
}

// entryOf returns a table as an entry of the kind Other.
func (s *soaReader) entryOf(t soaTable) Entry {
	return Entry{
		Name: cmp.Or(t.description, s.name), Description: s.title, Content: s.content,
		cells: s.tables[t.number-1].cells, describe: s.describer(t, "values"),
	}
}

// joinParts returns a table that comes in parts, each with its own step between ages, and their number.
func (s *soaReader) joinParts(tables []soaTable) (t soaTable, parts int) {
	t, parts = tables[0], 1
	if !s.abridged && t.shape != byAgeAndDuration {
		return t, parts
	}
	t.cells = slices.Clip(t.cells)
	for parts < len(tables) && tables[parts].follows(tables[parts-1]) {
		t.cells = append(t.cells, tables[parts].cells...)
		parts++
	}
	return t, parts
}

// asAggregate makes an entry a life table, unless its measure is unknown.
func (s *soaReader) asAggregate(e Entry, t soaTable, measure Measure) Entry {
	if measure == 0 {
		return e
	}
	e.Kind = Aggregate
	e.describe = s.describer(t, measure.name())
	e.buildTable = func(log *tableLog) (*mortality.Table, error) {
		values, err := s.series(t, measure, log)
		if err != nil {
			return nil, err
		}
		values.setGroups(s.opts, s.wordsFor(t), log)
		values.abridged = values.abridged || s.abridged
		return values.table(log)
	}
	return e
}

// wordsFor returns the text that describes a table. The file's own may describe another of several.
func (s *soaReader) wordsFor(t soaTable) string {
	if len(s.tables) == 1 || t.description == "" {
		return joinNames(t.description, s.title)
	}
	return t.description
}

func (s *soaReader) periodOf(t soaTable) period {
	if s.opts.PeriodsPerYear != 0 {
		return period{perYear: s.opts.PeriodsPerYear}
	}
	own := titlePeriod(s.wordsFor(t))
	onlyInFileTitle := own == period{} && titlePeriod(s.title) != period{}
	if onlyInFileTitle && !yearlyWords.MatchString(wordsOf(t.description)) {
		own.doubt = s.title
	}
	return own
}

func (s *soaReader) series(t soaTable, measure Measure, log *tableLog) (series, error) {
	if measure == Survivors {
		log.decided(fallingSurvivors)
	}
	points, err := t.points()
	return series{points: points, measure: measure, period: s.periodOf(t)}, err
}

// byYear returns a life table for each year of a table by age and year.
func (s *soaReader) byYear(e Entry, t soaTable) (entries []Entry, err error) {
	years, err := t.years()
	if err != nil {
		return nil, err
	}
	// A generation with one value left shows nothing, so the years decide together.
	measure := Probabilities
	if slices.ContainsFunc(years, func(year soaTable) bool { return year.measure(false) == Survivors }) {
		measure = Survivors
	}
	all := &yearTables{name: joinNames(s.prefix, e.Name), description: s.title, statedLayout: s.opts.GridLayout}
	all.findMeaning = func() yearMeaning {
		meaning, _ := meaningIn(t.axes[1], t.description, s.title)
		return meaning
	}
	var spent tableBudget
	for _, year := range years {
		entry := s.asAggregate(e, year, measure)
		entry.Name = fmt.Sprintf("%s, year %d", e.Name, year.cells[0].Column)
		entry.cells = year.cells
		entry.byYear = all
		all.add(year.cells[0].Column, entry)
		entries = append(entries, entry)
		if err := spent.count(entry.Name); err != nil {
			return nil, err
		}
	}
	return entries, nil
}

func (s *soaReader) selectTable(t soaTable, ultimate *soaTable, log *tableLog) (*mortality.SelectTable, error) {
	m, err := t.matrix()
	if err != nil {
		return nil, err
	}
	g := &selectGrid{matrix: m, measure: Probabilities, period: s.periodOf(t), where: t.where(), fromSOA: true}
	g.layoutInWords = layoutInWords(joinNames(t.description, s.title), t.axes[0])
	if ultimate != nil {
		g.ultimate, err = s.series(*ultimate, Probabilities, log)
		if err != nil {
			return nil, err
		}
	}
	return g.table(s.opts.SelectLayout, log)
}

func (t soaTable) improvement(*tableLog) (project.Improvement, error) {
	m, err := t.matrix()
	switch {
	case err != nil:
		return project.Improvement{}, err
	case t.shape == byAge:
		return improvement(m, 0)
	}
	return improvement(m, t.firstColumn)
}

// describer returns what notes a table in a report. Its axes stand for columns.
func (s *soaReader) describer(t soaTable, as string, by ...rule) func(*tableLog, bool) {
	return func(log *tableLog, _ bool) {
		log.Sheet = s.sheet
		log.Rows = t.rowCount()
		if t.headerLine != 0 {
			log.Header = []int{t.headerLine}
		}
		axes := tabular.Row{Cells: t.axes}
		rows, values := "ages", "Values"
		if t.shape == otherShape {
			rows = ""
		}
		if t.shape != byAge {
			values = cmp.Or(axes.Cell(1), values)
		}
		unit, _ := t.unit() // a fault in it is reported with the values
		log.NoteColumn(0, axes.Cell(0), rows, "")
		log.NoteColumn(1, values, as, joinNames(unitName(unit), s.periodOf(t).name()))
		log.decided(by...)
		if t.misspelt {
			log.decided(misspeltAxis)
		}
	}
}
