package mortfile

import (
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"

	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
)

// ReadSurface reads a table by age and calendar year or year of birth: a grid, a long
// file with a column of years, or XTbML. Options.Pick chooses among several, such as
// one for each sex.
//
// The surface has only the file's rates. Where a generation table has none, as for a
// generation's past, Q is NaN, and Cohort and Period return the ages that there are.
func ReadSurface(r io.Reader, opts Options) (*mortality.Surface, error) {
	entries, err := findEntries(r, opts)
	if err != nil {
		return nil, err
	}
	surfaces := surfacesAmong(entries)
	if len(surfaces) == 0 {
		return nil, tabular.Bad("file", "holds no table by age and year; its first table is %s", entries[0].whatItIs())
	}
	e, err := pick(surfaces, opts)
	if err != nil {
		return nil, err
	}
	log := new(tableLog)
	if opts.Report != nil {
		e.byYear.describe(log)
	}
	surface, err := e.byYear.surface(log)
	if err != nil {
		return nil, inTable(e.Name, err)
	}
	log.AddTo(opts.Report)
	return surface, nil
}

// surfacesAmong returns an entry for each set of years, under the set's name.
func surfacesAmong(entries []Entry) (surfaces []Entry) {
	seen := map[*yearTables]bool{}
	for _, e := range entries {
		if e.byYear.hasSeveral() && !seen[e.byYear] {
			seen[e.byYear] = true
			e.Name, e.Description = e.byYear.name, e.byYear.description
			surfaces = append(surfaces, e)
		}
	}
	return surfaces
}

// yearTables is a life table for each of some years.
type yearTables struct {
	name, description string
	years             []yearTable
	statedLayout      GridLayout
	// findMeaning says what the file makes of its years. It is called only for a surface.
	findMeaning func() yearMeaning
}

type yearTable struct {
	year     int
	table    builder[*mortality.Table]
	describe func(r *tableLog, alone bool)
}

// yearMeaning is what a file says that its years are, if anything.
type yearMeaning struct {
	layout GridLayout
	by     rule
}

var (
	birthWords = regexp.MustCompile(`\b(years? of birth|birth ?years?|born in|yob|cohorts?|generations?|` +
		`geburtsjahr\w*|jahrgang\w*|annees? de naissance|ann[oi] di nascita)\b`)
	calendarWords = regexp.MustCompile(`\b(calendar ?years?|period|kalenderjahr\w*|annees? civiles?)\b`)
	// aboutMethod names an effect or a model, and says nothing of the layout.
	aboutMethod = regexp.MustCompile(`\b(age )?(period )?cohort (effects?|models?|terms?|projections?)\b|` +
		`\b(base|select|study|observation|fitting) period\b`)
)

// meaningIn returns what the first of some texts to speak of the years says. One that
// speaks of both kinds leaves it open.
func meaningIn(texts ...string) (meaning yearMeaning, spoken bool) {
	for _, text := range texts {
		words := aboutMethod.ReplaceAllString(wordsOf(text), "")
		birth, calendar := birthWords.MatchString(words), calendarWords.MatchString(words)
		switch {
		case birth && calendar:
			return yearMeaning{}, true
		case birth:
			return yearMeaning{ByBirthYear, yearWords}, true
		case calendar:
			return yearMeaning{ByCalendarYear, yearWords}, true
		}
	}
	return yearMeaning{}, false
}

// meaningOfColumn is like meaningIn for a column of years, where a plain "year" is a calendar year.
func meaningOfColumn(header, title string) yearMeaning {
	meaning, spoken := meaningIn(header, title)
	if !spoken && isYearHeader(header) {
		return yearMeaning{ByCalendarYear, plainYear}
	}
	return meaning
}

// yearMeaning returns what the block says that its years are.
func (b *block) yearMeaning() yearMeaning {
	key := b.yearKey()
	if key < 0 {
		meaning, _ := meaningIn(b.sheet.Name + " " + b.text())
		return meaning
	}
	if isYearHeader(b.name(key)) && slices.ContainsFunc(b.main.Cells, isBirthHeader) {
		return yearMeaning{ByCalendarYear, yearWords}
	}
	return meaningOfColumn(b.cellsIn(key)[0], b.contextText())
}

func (b *block) newYearTables(name, title string) *yearTables {
	return &yearTables{name: name, description: title, statedLayout: b.opts.GridLayout, findMeaning: b.yearMeaning}
}

func (y *yearTables) add(year int, e Entry) {
	y.years = append(y.years, yearTable{year, e.buildTable, e.describe})
}

func (y *yearTables) hasSeveral() bool { return y != nil && len(y.years) > 1 }

func (y *yearTables) layout(log *tableLog) (GridLayout, error) {
	if y.statedLayout != 0 {
		return y.statedLayout, nil
	}
	found := y.findMeaning()
	if found.layout == 0 {
		return 0, tabular.Ambiguous("file",
			"does not say if its years are calendar years or years of birth; set Options.GridLayout")
	}
	log.decided(found.by)
	return found.layout, nil
}

// tables returns the table of each year. A long file that also names the generations has several.
func (y *yearTables) tables(log *tableLog) (map[int][]*mortality.Table, error) {
	tables := map[int][]*mortality.Table{}
	for _, one := range y.years {
		year := one.year
		table, err := one.table(log)
		if err != nil {
			return nil, fmt.Errorf("year %d: %w", year, err)
		}
		overlaps := func(other *mortality.Table) bool {
			return other.Span().First <= table.Span().Last && table.Span().First <= other.Span().Last
		}
		if slices.ContainsFunc(tables[year], overlaps) {
			return nil, tabular.Bad("file", "has two tables for %d", year)
		}
		tables[year] = append(tables[year], table)
	}
	return tables, nil
}

func (y *yearTables) surface(log *tableLog) (*mortality.Surface, error) {
	layout, err := y.layout(log)
	if err != nil {
		return nil, err
	}
	tables, err := y.tables(log)
	if err != nil {
		return nil, err
	}
	y.noteYears(layout, log)
	// offset is how far the calendar year is past the file's year, at an age.
	offset := func(age int) int {
		if layout == ByBirthYear {
			return age
		}
		return 0
	}
	ages := mortality.Span{First: math.MaxInt}
	years := ages
	for year, list := range tables {
		for _, table := range list {
			span := table.Span()
			ages = spanCovering(ages, span.First, span.Last)
			years = spanCovering(years, year+offset(span.First), year+offset(span.Last))
		}
	}
	return mortality.NewPartialSurface(ages, years, func(age, year int) float64 {
		for _, table := range tables[year-offset(age)] {
			if table.Span().Contains(age) {
				return table.Q(age)
			}
		}
		return math.NaN()
	})
}

// spanCovering returns the smallest span that holds another and the range from first to last.
func spanCovering(s mortality.Span, first, last int) mortality.Span {
	return mortality.Span{First: min(s.First, first), Last: max(s.Last, last)}
}

func (y *yearTables) describe(log *tableLog) {
	describeTogether(log, len(y.years), func(i int, log *tableLog) { y.years[i].describe(log, false) })
}

// noteYears says in the log what the years were taken for.
func (y *yearTables) noteYears(layout GridLayout, log *tableLog) {
	by := map[GridLayout]string{ByCalendarYear: "by calendar year", ByBirthYear: "by year of birth"}[layout]
	for i, c := range log.Columns {
		if c.As != "ages" && c.As != keyRole {
			log.Columns[i].Unit = joinNames(c.Unit, by)
		}
	}
}
