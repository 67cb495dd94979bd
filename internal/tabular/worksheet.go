package tabular

import (
	"archive/zip"
	"errors"
	"iter"
	"strings"

	"github.com/halley/halley/internal/check"
)

// worksheet is one sheet of a workbook.
type worksheet struct {
	book *workbook
	name string
	part *zip.File

	surveyed bool
	merges   []merge // in order of their top line
	// placeholders says that the 0 stored with each formula is not its value.
	placeholders bool

	// percents and texts mark, among the rows read so far, the cells shown in percent and the
	// numbers with a point that were typed as text.
	percents, texts cellSet
}

// cellSet holds a bit for each cell.
type cellSet map[int64]uint64

func cellBit(line, column int) (word int64, bit uint64) {
	return (int64(line)*MaxColumns + int64(column)) / 64, 1 << (column & 63)
}

func (s *cellSet) add(line, column int) {
	if *s == nil {
		*s = cellSet{}
	}
	word, bit := cellBit(line, column)
	(*s)[word] |= bit
}

func (s cellSet) has(line, column int) bool {
	word, bit := cellBit(line, column)
	return s[word]&bit != 0
}

// isNumber reports whether a cell is stored as a number, whose decimal mark is always a point.
func (w *worksheet) isNumber(row Row, column int) bool {
	return strings.Trim(row.Cell(column), "0123456789.-+eE") == "" && !w.texts.has(row.Line, column)
}

// survey finds what the rows depend on but the sheet tells only after them.
func (w *worksheet) survey() error {
	signs := []string{"mergeCell"}
	if w.book.recalculates {
		signs = append(signs, "f>") // the end of a formula
	}
	if w.surveyed || !mayContain(w.part, signs...) {
		w.surveyed = true
		return nil
	}
	calculated := false
	w.merges = nil
	reader := cellReader{sheet: w, onMerge: w.addMerge}
	reader.onRow = func(_ int, cells []storedCell) error {
		for _, cell := range cells {
			calculated = calculated || cell.formula && cell.text != "0" && !Unsaved(cell.text)
		}
		return nil
	}
	if err := reader.read(); err != nil {
		return err
	}
	sortMerges(w.merges)
	// Some programs store 0 with every formula, and ask the spreadsheet to work them out.
	w.placeholders = w.book.recalculates && !calculated
	w.surveyed = true
	return nil
}

// rows gives each cell's stored value, not its rounded display.
func (w *worksheet) rows(yield func(Row, error) bool) {
	err := w.survey()
	if err == nil {
		err = w.readRows(func(row Row) bool { return yield(row, nil) })
	}
	if err != nil && !errors.Is(err, errStopped) {
		yield(Row{}, err)
	}
}

func (w *worksheet) readRows(yield func(Row) bool) error {
	merged := mergeFiller{waiting: w.merges}
	var texts []string
	unstored := 0 // cells that take time to give but no room in the file
	reader := cellReader{sheet: w}
	reader.onRow = func(line int, cells []storedCell) error {
		unstored -= len(cells)
		cells = merged.fill(line, cells)
		texts = w.layOut(line, cells, texts[:0])
		unstored += len(texts)
		if unstored > 10*MaxCells {
			return check.TooLarge("workbook", "has cells far outside its table in sheet %q", w.name)
		}
		row := Row{line, texts}
		if row.size() > MaxRowBytes {
			return w.rowTooLong(line)
		}
		if !yield(row) {
			return errStopped
		}
		return nil
	}
	return reader.read()
}

// layOut puts the text of each cell in its column, and notes how the cells are stored.
func (w *worksheet) layOut(line int, cells []storedCell, texts []string) []string {
	for _, cell := range cells {
		for len(texts) <= cell.column {
			texts = append(texts, "")
		}
		texts[cell.column] = cell.text
		if cell.formula && w.placeholders {
			texts[cell.column] = unsavedMark
		}
		if cell.percent {
			w.percents.add(line, cell.column)
		}
		if cell.typed && strings.Contains(cell.text, ".") && strings.Trim(cell.text, "0123456789.-+") == "" {
			w.texts.add(line, cell.column)
		}
	}
	return texts
}

func (w *worksheet) rowTooLong(line int) error {
	return check.TooLarge("workbook", "has more than the limit of %d MB or %d cells in row %d of sheet %q",
		MaxRowBytes>>20, MaxColumns, line, w.name)
}

// failing returns rows that are only an error.
func failing(err error) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) { yield(Row{}, err) }
}
