package mortfile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// wideSheet is a grid with years across its header and ages down its rows, or the reverse.
type wideSheet struct {
	*dataSheet
	// corner is the column that labels the rows.
	corner int
	// across holds the year or the ages of each column after it.
	across []ageAndYear
}

// wideReader returns what reads the sheet as a grid, or nil if its header is not that of one.
func (d *dataSheet) wideReader() func() ([]*grid, error) {
	w := wideSheet{dataSheet: d}
	var found ageColumns
	if hasYearsAcross(d.main) || d.opts.AgeColumn != "" {
		found = findAges(d.sheet, d.header, d.rows, d.opts)
	}
	if found.columns != nil {
		w.corner = found.columns[0]
	} else if d.opts.AgeColumn != "" {
		return nil
	}
	w.across = w.placesAcross()
	if w.across == nil {
		return nil
	}
	if found.columns == nil && w.hasAgesDown() {
		found.by = firstColumn
	}
	return func() ([]*grid, error) { return w.read(found) }
}

func (w wideSheet) hasAgesDown() bool { return w.across[0].year != 0 }

// placesAcross returns the years, or the ages, that the header has after its corner, or nil.
func (w wideSheet) placesAcross() (places []ageAndYear) {
	if w.corner >= w.main.Width() {
		return nil
	}
	cells := w.main.Cells[w.corner:w.main.Width()]
	yearsDown := cells[0] == "" || isYearHeader(cells[0])
	if _, noCorner := parseYear(cells[0]); !noCorner { // R writes no cell above its row names
		cells = cells[1:]
	}
	if n := len(cells); n > 0 && isTotal(cells[n-1]) {
		cells = cells[:n-1]
	}
	for _, cell := range cells {
		year, isYear := parseYear(cell)
		a, isAge := parseAges(strings.TrimPrefix(cell, "X"))
		switch {
		case len(places) > 0 && (places[0].year != 0) != isYear: // both years and ages
			return nil
		case isYear:
			places = append(places, ageAndYear{year: year})
		case isAge && yearsDown:
			places = append(places, ageAndYear{ageRange: a})
		default:
			return nil
		}
	}
	if len(places) < 2 {
		return nil
	}
	return places
}

func (w wideSheet) read(found ageColumns) ([]*grid, error) {
	g := w.template
	g.quantity = cmp.Or(g.quantity, quantityIn(w.main.Cell(w.corner)))
	err := check.First(found.doubt, checkAgesInYears(w.sheet, w.header, w.corner), w.setColumns(&g))
	if err != nil {
		return nil, err
	}
	w.describe(found)
	width := max(w.corner+len(w.across)+1, w.main.Width())
	widest := tabular.Row{Line: w.main.Line, Cells: make([]string, width)}
	for _, row := range w.rows {
		down, ok := w.placeDown(row)
		if !ok || w.matchesRow(row) {
			err = w.skip(row)
		} else {
			err = check.First(w.sheet.CheckMaxWidth(row, widest), w.addRow(&g, row, down))
		}
		if err != nil {
			return nil, err
		}
	}
	return []*grid{&g}, w.budget.count("")
}

// setColumns gives a grid its columns, which share one unit.
func (w wideSheet) setColumns(g *grid) error {
	heading := tabular.Heading(w.main.Cell(w.corner), strings.Join(tabular.Lines(w.lower), " "))
	unit := unitOf(w.opts, heading).Or(w.titleUnit)
	all := []dataColumn{{quantity: g.quantity, unit: unit, scale: tabular.HeaderScale(heading)}}
	if err := w.setScales(all); err != nil {
		return err
	}
	for j := range w.across {
		all[0].index = w.corner + 1 + j
		g.columns = append(g.columns, all[0])
	}
	return nil
}

func (w wideSheet) describe(found ageColumns) {
	log := w.log
	if _, noCorner := parseYear(w.main.Cell(w.corner)); noCorner {
		log.names = slices.Insert(log.names, w.corner, "")
	}
	as := "years"
	if w.hasAgesDown() {
		as = "ages"
	}
	log.NoteColumn(w.corner, log.names[w.corner], as, "")
	log.decided(found.by)
}

// placeDown returns the ages or the year that label a row.
func (w wideSheet) placeDown(row tabular.Row) (down ageAndYear, ok bool) {
	if w.hasAgesDown() {
		down.ageRange, ok = parseAges(row.Cell(w.corner))
	} else {
		down.year, ok = parseYear(row.Cell(w.corner))
	}
	return down, ok
}

func (w wideSheet) skip(row tabular.Row) error {
	switch label := row.Cell(w.corner); {
	case isTotal(label):
		w.log.LeaveOut("total", row.Line)
	case w.matchesRow(row) || row.IsNote(w.corner, w.corner+1):
		w.log.LeaveOut("note", row.Line)
	default:
		return tabular.Bad(w.sheet.Where(row, w.corner),
			"has %.40q, expected an age below years, or a year below ages", label)
	}
	return nil
}

func (w wideSheet) addRow(g *grid, row tabular.Row, down ageAndYear) error {
	for j, at := range w.across {
		if w.hasAgesDown() {
			at.ageRange = down.ageRange
		} else {
			at.year = down.year
		}
		if err := w.add(g, row, g.columns[j], at); err != nil {
			return err
		}
	}
	return nil
}
