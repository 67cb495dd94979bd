package tabular

import (
	"encoding/xml"
	"strconv"
	"strings"

	"github.com/halley/halley/internal/check"
)

// lastLine is the last row that a sheet can have.
const lastLine = 1 << 20

// storedCell is a cell of a workbook that is not empty.
type storedCell struct {
	column int
	text   string
	// typed says that it was entered as text, and percent that it is shown in percent.
	formula, typed, percent bool
}

// cellReader turns the XML of a sheet into rows of cells.
type cellReader struct {
	sheet *worksheet
	// onRow takes each row that is not blank. Its cells are valid only until the next.
	onRow func(line int, cells []storedCell) error
	// onMerge, if set, takes each merged range, such as "A1:B2".
	onMerge func(area string) error

	line     int
	cells    []storedCell
	rowBytes int
	seen     [MaxColumns / 64]uint64 // a bit for each column of the row

	cell   storedCell
	kind   string
	value  []byte
	stored bool // the cell has a value, if only an empty one
}

func (r *cellReader) read() error {
	return walk(r.sheet.part, visitor{start: r.start, text: r.text, end: r.end})
}

func (r *cellReader) start(element xml.StartElement, parent string) error {
	switch name := element.Name.Local; {
	case name == "row" && parent == "sheetData":
		return r.startRow(attribute(element, "r"))
	case name == "c" && parent == "row":
		return r.startCell(element)
	case name == "f" && parent == "c":
		r.cell.formula = true
	case (name == "v" || name == "is") && parent == "c":
		r.stored = true
		r.value = r.value[:0]
	case name == "mergeCell" && r.onMerge != nil:
		return r.onMerge(attribute(element, "ref"))
	case name == "c" || name == "row" && parent != "from" && parent != "to": // those two place a control
		return r.damaged("a row or cell out of place")
	}
	return nil
}

func (r *cellReader) text(text []byte, element, parent string) error {
	if element != "v" && !isCellText(element, parent) {
		return nil
	}
	r.value = append(r.value, text...)
	r.rowBytes += len(text)
	if r.rowBytes > MaxRowBytes {
		return r.sheet.rowTooLong(r.line)
	}
	return nil
}

func (r *cellReader) end(element string) error {
	switch {
	case element == "c":
		return r.endCell()
	case element == "row" && len(r.cells) > 0:
		cells := r.cells
		r.cells = r.cells[:0]
		return r.onRow(r.line, cells)
	}
	return nil
}

func (r *cellReader) startRow(number string) error {
	line := r.line + 1
	if number != "" {
		line, _ = strconv.Atoi(number) // 0 is refused below
	}
	if line <= r.line {
		return r.damaged("rows out of order")
	}
	if line > lastLine {
		return check.TooLarge("workbook", "has cells far outside its table in sheet %q", r.sheet.name)
	}
	r.line, r.rowBytes, r.cell.column = line, 0, -1
	clear(r.seen[:])
	return nil
}

func (r *cellReader) startCell(element xml.StartElement) error {
	column := r.cell.column + 1
	if name := attribute(element, "r"); name != "" {
		var ok bool
		column, _, ok = cellPlace(name)
		if !ok {
			return r.damaged("a cell without a place")
		}
	}
	if column >= MaxColumns {
		return r.sheet.rowTooLong(r.line)
	}
	r.cell = storedCell{column: column}
	if style := attribute(element, "s"); style != "" {
		number, _ := strconv.Atoi(style) // a cell without a readable style is plain
		r.cell.percent = r.sheet.book.showsPercent(number)
	}
	r.kind, r.value, r.stored = attribute(element, "t"), r.value[:0], false
	return nil
}

func (r *cellReader) endCell() error {
	cell := r.cell
	cell.text = trim(string(r.value))
	cell.typed = r.kind == "s" || r.kind == "inlineStr"
	storesText := r.stored && (r.kind == "str" || r.kind == "inlineStr")
	switch {
	case cell.text == "" && cell.formula && !storesText:
		cell.text = unsavedMark
	case r.kind == "inlineStr":
		cell.text = trim(unescape(cell.text))
	case r.kind == "s" && cell.text != "":
		index, err := strconv.Atoi(cell.text)
		text, found := r.sheet.book.shared.at(index)
		if err != nil || !found {
			return r.damaged("a text that is missing from the shared strings")
		}
		cell.text = text
	}
	if cell.text == "" {
		return nil
	}
	word, bit := cellBit(0, cell.column)
	if r.seen[word]&bit != 0 {
		return r.damaged("two values for one cell")
	}
	r.seen[word] |= bit
	r.cells = append(r.cells, cell)
	return nil
}

func (r *cellReader) damaged(fault string) error {
	return damaged("sheet %q has %s at row %d", r.sheet.name, fault, r.line)
}

// cellPlace reads a name such as B3. Its column counts from 0.
func cellPlace(name string) (column, line int, ok bool) {
	name = strings.ReplaceAll(name, "$", "")
	letters := span(name, func(c byte) bool { return c|' ' >= 'a' && c|' ' <= 'z' })
	line, err := strconv.Atoi(name[letters:])
	if err != nil || letters == 0 || letters > 4 || line < 1 {
		return 0, 0, false
	}
	for i := range letters {
		column = 26*column + int(name[i]|' '-'a') + 1
	}
	return column - 1, line, true
}

func cellName(column, line int) string {
	name := strconv.Itoa(line)
	for n := column + 1; n > 0; n = (n - 1) / 26 {
		name = string(rune('A'+(n-1)%26)) + name
	}
	return name
}
