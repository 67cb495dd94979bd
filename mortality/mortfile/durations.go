package mortfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// duration is what a header says of the time since selection.
type duration struct {
	// first and last count from 0 or from 1, as the file does.
	first, last int
	// ultimate is set for the column that follows the select period, and open if it is written as "2+".
	ultimate, open bool
	// bareNumber says that the header is only a number.
	bareNumber bool
	// yearsAhead is set if a symbol gives the attained age, as so many years past the row's.
	yearsAhead *int
}

var (
	durationPattern = regexp.MustCompile(`^(?:[qlm]x?)?(durations?|dur|(?:policy|select)?years?|select)?` +
		`(\d\d?)(?:(?:-|–|to)(\d\d?))?(\+|(?:and|or)(?:over|more|later))?$`)
	ultimatePattern = regexp.MustCompile(`^(?:[qlm]x?)?ult(imate)?(?:[qlm]x?)?$`)
	// selectSymbol matches q[x], q[x]+1 and q[x-1]+1, and ultimateSymbol qx and qx+2.
	selectSymbol   = regexp.MustCompile(`^[qlm]\[x(?:[-−–]\d\d?)?\](?:\+(\d\d?))?$`)
	ultimateSymbol = regexp.MustCompile(`^[qlm]x(?:\+(\d\d?))?$`)
	// decoration matches the units, spaces and punctuation that do not bear on a duration.
	decoration = regexp.MustCompile(`^1000|\((%|‰|per [^)]*)\)|[\s_(){}.%‰]`)

	durationWords = regexp.MustCompile(`\b(select|durations?|policy years?|ultimate)\b`)
	// laterAges matches a header such as "x+2", above the ages of the ultimate rates.
	laterAges = regexp.MustCompile(`(?i)^(age )?x ?\+ ?\w\w?$`)
)

// parseDuration reads a header such as "Duration 0", "Durations 2+", "Ultimate" or "q[x]+1".
func parseDuration(cell string) (duration, bool) {
	if len(cell) > 60 || tabular.LooksNumeric(cell) && strings.ContainsAny(cell, ".,") {
		return duration{}, false
	}
	text := decoration.ReplaceAllString(strings.ToLower(cell), "")
	if found := durationPattern.FindStringSubmatch(text); found != nil {
		first := wholeNumber(found[2])
		open := found[4] != ""
		d := duration{first: first, last: max(first, wholeNumber(found[3])), ultimate: open, open: open}
		d.bareNumber = found[1] == "" && !open
		return d, true
	}
	if found := selectSymbol.FindStringSubmatch(text); found != nil {
		return duration{first: wholeNumber(found[1]), last: wholeNumber(found[1])}, true
	}
	if found := ultimateSymbol.FindStringSubmatch(text); found != nil {
		return duration{ultimate: true, yearsAhead: new(wholeNumber(found[1]))}, true
	}
	return duration{ultimate: true}, ultimatePattern.MatchString(text)
}

// hasDurationsAcross reports whether a row counts durations from 0 or 1, and has no other number.
func hasDurationsAcross(row tabular.Row) bool {
	next := 0 // the duration that would continue the count
	counted := false
	for _, cell := range row.Cells {
		d, ok := parseDuration(cell)
		switch {
		case !ok && tabular.LooksNumeric(cell):
			return false
		case !ok || d.ultimate && !d.open: // words neither count nor interrupt
		case next > 0 && d.first == next:
			next = d.last + 1
			counted = true
		case d.first <= 1:
			next = d.last + 1
		default:
			return false
		}
	}
	return counted
}

// durationIn returns the duration in a column's header. A plain qx gives way to any other.
func (b *block) durationIn(column int) (found duration, ok bool) {
	cells := b.cellsIn(column)
	for _, row := range b.upperRows() {
		cells = append(cells, row.Cell(column))
	}
	for _, cell := range cells {
		d, isDuration := parseDuration(cell)
		if isDuration && (d.yearsAhead == nil || *d.yearsAhead > 0) {
			return d, true
		}
		if isDuration {
			found, ok = d, true
		}
	}
	return found, ok
}

// durationRuns returns the columns of each select table, or nil if any duration fits in none.
func (b *block) durationRuns(columns []valueColumn) (runs [][]valueColumn) {
	for _, c := range columns {
		d, ok := b.durationIn(c.index)
		if !ok {
			continue
		}
		c.duration = d
		switch n := len(runs); {
		case n > 0 && continuesRun(d, runs[n-1]):
			runs[n-1] = append(runs[n-1], c)
		case !d.ultimate && d.first <= 1:
			runs = append(runs, []valueColumn{c})
		default:
			return nil
		}
	}
	if slices.ContainsFunc(runs, func(run []valueColumn) bool { return !b.isSelect(run) }) {
		return nil
	}
	return runs
}

// continuesRun reports whether a duration is the next one of a select table.
func continuesRun(d duration, run []valueColumn) bool {
	before := run[len(run)-1].duration
	return !before.ultimate && (d.first == before.last+1 || d.ultimate && !d.open)
}

// isSelect reports whether a run of columns is surely a select table.
func (b *block) isSelect(run []valueColumn) bool {
	last := run[len(run)-1].duration
	twoTables := len(run) == 2 && last.yearsAhead != nil && *last.yearsAhead == 0 // q[x] beside qx
	if len(run) < 2 || twoTables {
		return false
	}
	if !last.bareNumber || b.opts.SelectLayout != 0 {
		return true
	}
	words := wordsOf(b.text())
	return durationWords.MatchString(words) || issueAges.MatchString(words)
}

// durationColumns returns those of some unnamed columns that make up select tables of mortality.
func (b *block) durationColumns(columns []valueColumn) []valueColumn {
	if context := b.contextText(); describesOtherDecrement(context) || isOfFactors(context) {
		return nil
	}
	return slices.Concat(b.durationRuns(columns)...)
}

// findSelects takes the block's columns as select tables, if all are part of one.
func (b *block) findSelects() {
	runs := b.durationRuns(b.columns)
	if len(slices.Concat(runs...)) != len(b.columns) {
		return
	}
	for _, run := range runs {
		b.findSelectAges(run)
	}
	b.selectRuns = runs
	b.columns = slices.Concat(runs...)
	b.ages.columns = nil
	for _, c := range b.columns {
		b.ages.columns = append(b.ages.columns, c.ageColumn)
	}
	slices.Sort(b.ages.columns)
	b.ages.columns = slices.Compact(b.ages.columns)
}

// findSelectAges allows for two columns of ages: those at issue to the left of the select
// rates, and attained ones beside the ultimate rates.
func (b *block) findSelectAges(run []valueColumn) {
	first, last := run[0], &run[len(run)-1]
	left := first.index - 1
	agesAreToTheRight := first.ageColumn > first.index
	if agesAreToTheRight && b.opts.AgeColumn == "" && mentionsAge(b.name(left)) {
		for i := range run {
			run[i].ageColumn = left
		}
	}
	for _, j := range []int{last.index - 1, last.index + 1} {
		name := b.name(j)
		later := laterAges.MatchString(name) || attainedAges.MatchString(wordsOf(name))
		if last.duration.ultimate && later && name != b.name(run[0].ageColumn) {
			last.ageColumn = j
			b.ages.doubt = nil
		}
	}
}
