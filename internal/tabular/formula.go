package tabular

import "slices"

// unsavedMark stands for a formula without a stored value. It is no number, date or word that a
// reader knows, so it is an error just where the cell is read.
const unsavedMark = "#UNSAVEDFORMULA!"

// IsUnsaved reports whether a cell is a formula without a stored value, as programs write them.
func IsUnsaved(cell string) bool { return cell == unsavedMark }

// CheckSaved returns an error if a cell is a formula without a stored value.
func (s *Sheet) CheckSaved(row Row, column int) error {
	if IsUnsaved(row.Cell(column)) {
		return unsavedError(s.Where(row, column))
	}
	return nil
}

// CheckAllSaved is CheckSaved for every cell of Rows. It may explain why a reader found nothing.
func (s *Sheet) CheckAllSaved() error {
	for _, row := range s.Rows {
		if column := slices.IndexFunc(row.Cells, IsUnsaved); column >= 0 {
			return s.CheckSaved(row, column)
		}
	}
	return nil
}

func unsavedError(where string) error {
	return Bad(where, "has a formula without a stored value; open the file in a spreadsheet and save it")
}
