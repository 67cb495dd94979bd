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
	// corner is the column that labels the rows, and across has the place of each after it.
	corner int
	across []place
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
	if found.columns == nil && w.byAge() {
		found.by = firstColumn
	}
	return func() ([]*grid, error) { return w.read(found) }
}

func (w wideSheet) byAge() bool { return w.across[0].year != 0 }

// placesAcross returns the years, or the ages, that the header has after its corner, or nil.
func (w wideSheet) placesAcross() (places []place) {
	if w.corner >= w.main.Width() {
		return nil
	}
	cells := w.main.Cells[w.corner:w.main.Width()]
	yearsDown := cells[0] == "" || isYearHeader(cells[0])
	if _, noCorner := yearOf(cells[0]); !noCorner { // R leaves it out
		cells = cells[1:]
	}
	if n := len(cells); n > 0 && isTotal(cells[n-1]) {
		cells = cells[:n-1]
	}
	for _, cell := range cells {
		year, isYear := yearOf(cell)
		a, isAge := agesOf(strings.TrimPrefix(cell, "X"))
		switch {
		case len(places) > 0 && (places[0].year != 0) != isYear:
			return nil
		case isYear:
			places = append(places, place{year: year})
		case isAge && yearsDown:
			places = append(places, place{ages: a})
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
	g := w.base
	g.quantity = cmp.Or(g.quantity, quantityIn(w.main.Cell(w.corner)))
	err := check.First(found.doubt, checkAgesInYears(w.sheet, w.header, w.corner), w.setSources(&g))
	if err != nil {
		return nil, err
	}
	w.describe(found)
	width := max(w.corner+len(w.across)+1, w.main.Width())
	widest := tabular.Row{Line: w.main.Line, Cells: make([]string, width)}
	for _, row := range w.rows {
		down, ok := w.placeDown(row)
		if !ok || w.holds(row) {
			err = w.skip(row)
		} else {
			err = check.First(w.sheet.Fits(row, widest), w.addRow(&g, row, down))
		}
		if err != nil {
			return nil, err
		}
	}
	return []*grid{&g}, w.spent.spend("")
}

// setSources gives a grid its columns, which share one unit.
func (w wideSheet) setSources(g *grid) error {
	heading := tabular.Heading(w.main.Cell(w.corner), strings.Join(tabular.Lines(w.lower), " "))
	unit := unitOf(w.opts, heading).Or(w.titleUnit)
	all := []source{{quantity: g.quantity, unit: unit, scale: tabular.Scale(heading)}}
	if err := w.setScales(all); err != nil {
		return err
	}
	for j := range w.across {
		all[0].index = w.corner + 1 + j
		g.sources = append(g.sources, all[0])
	}
	return nil
}

func (w wideSheet) describe(found ageColumns) {
	o := w.origin
	if _, noCorner := yearOf(w.main.Cell(w.corner)); noCorner {
		o.names = slices.Insert(o.names, w.corner, "")
	}
	as := "years"
	if w.byAge() {
		as = "ages"
	}
	o.Read(w.corner, o.names[w.corner], as, "")
	o.decided(found.by)
}

// placeDown returns the ages or the year that label a row.
func (w wideSheet) placeDown(row tabular.Row) (down place, ok bool) {
	if w.byAge() {
		down.ages, ok = agesOf(row.Cell(w.corner))
	} else {
		down.year, ok = yearOf(row.Cell(w.corner))
	}
	return down, ok
}

func (w wideSheet) skip(row tabular.Row) error {
	switch label := row.Cell(w.corner); {
	case isTotal(label):
		w.origin.LeaveOut("total", row.Line)
	case w.holds(row) || row.IsNote(w.corner, w.corner+1):
		w.origin.LeaveOut("note", row.Line)
	default:
		return tabular.Bad(w.sheet.Where(row, w.corner),
			"has %.40q, expected an age below years, or a year below ages", label)
	}
	return nil
}

func (w wideSheet) addRow(g *grid, row tabular.Row, down place) error {
	for j, at := range w.across {
		if w.byAge() {
			at.ages = down.ages
		} else {
			at.year = down.year
		}
		if err := w.add(g, row, g.sources[j], at); err != nil {
			return err
		}
	}
	return nil
}
