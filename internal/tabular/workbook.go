package tabular

import (
	"archive/zip"
	"bytes"
	"io"
	"iter"
	"strconv"

	"github.com/xuri/excelize/v2"

	"github.com/halley/halley/internal/check"
)

type workbook struct {
	file  *excelize.File
	names []string
}

// guarded runs a call into excelize, which can panic on a damaged file.
func guarded(call func() error) (err error) {
	defer func() {
		if v := recover(); v != nil {
			err = Bad("workbook", "is damaged: %v", v)
		}
	}()
	if err := call(); err != nil {
		return Bad("workbook", "is damaged or truncated, or is not .xlsx: %v", err)
	}
	return nil
}

func openWorkbook(r io.Reader) (*workbook, error) {
	data, err := readAll(r)
	if err != nil {
		return nil, err
	}
	if archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data))); err == nil {
		size := 0.0
		for _, part := range archive.File {
			size += float64(part.UncompressedSize64)
		}
		// Real sheets shrink to no less than a fiftieth.
		if size > min(MaxUnzipped, max(200*float64(len(data)), 16<<20)) {
			return nil, check.TooLarge("workbook", "unzips to %.0f MB; the limit is %d MB, and 200 times the file", size/(1<<20), MaxUnzipped>>20)
		}
	}
	w := new(workbook)
	err = guarded(func() (err error) {
		// Equal limits keep excelize from writing temporary files, so it needs no closing.
		if w.file, err = excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: MaxUnzipped, UnzipXMLSizeLimit: MaxUnzipped}); err == nil {
			w.names = w.file.GetSheetList()
		}
		return err
	})
	if err == nil && len(w.names) == 0 {
		err = Bad("file", "is a zip archive without sheets; unpack it, or save the workbook as .xlsx")
	}
	return w, err
}

// rows gives each cell's stored value, not its rounded display.
func (w *workbook) rows(name string) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		var rows *excelize.Rows
		err := guarded(func() (err error) { rows, err = w.file.Rows(name); return err })
		for line, more, padding := 1, true, 0; err == nil; line++ {
			row := Row{Line: line}
			if err = guarded(func() (err error) {
				if more = rows.Next(); more {
					row.Cells, err = rows.Columns(excelize.Options{RawCellValue: true})
				}
				return check.First(err, rows.Error())
			}); err != nil || !more {
				break
			}
			for i, cell := range row.Cells {
				if row.Cells[i] = trim(cell); row.Cells[i] == "" {
					padding++
				}
			}
			if line > excelize.TotalRows || padding > 10*MaxCells {
				err = check.TooLarge("workbook", "has cells far outside its table in sheet %q", name)
			} else if row.Width() > 0 && !yield(row, nil) {
				return
			}
		}
		if err != nil {
			yield(Row{}, err)
		}
	}
}

func cellName(column, line int) string {
	name, _ := excelize.ColumnNumberToName(column + 1) // the column came from the sheet
	return name + strconv.Itoa(line)
}
