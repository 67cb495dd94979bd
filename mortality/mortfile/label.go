package mortfile

import (
	"regexp"
	"slices"

	"github.com/halley/halley/internal/tabular"
)

// label names columns by their headers or, where those are alike, by the nearest
// row that tells them apart, or else by several together.
func (b *block) label() {
	if len(b.columns) == 1 {
		return
	}
	var levels [][]string
	for _, row := range slices.Backward(slices.Concat(b.above, []tabular.Row{b.under, b.header})) {
		if labels := b.labelsIn(row); !slices.ContainsFunc(labels, func(label string) bool { return label == "" || columnNumber.MatchString(label) }) {
			levels = append(levels, labels)
		}
	}
	joined := make([]string, len(b.columns))
	for _, labels := range slices.Clone(levels) {
		if distinct(labels) > 1 {
			for i, label := range labels {
				joined[i] = join(label, joined[i])
			}
			levels = append(levels, slices.Clone(joined))
		}
	}
	at := slices.IndexFunc(levels, func(labels []string) bool { return distinct(labels) == len(labels) })
	for i, c := range b.columns {
		if b.columns[i].label = b.header.Cells[c.index]; at >= 0 {
			b.columns[i].label = levels[at][i]
		}
	}
}

var columnNumber = regexp.MustCompile(`^[(\[]\d\d?[)\]]$`)

func distinct(labels []string) int { return len(slices.Compact(slices.Sorted(slices.Values(labels)))) }

// labelsIn returns a row's cell for each column. A label over several columns may
// stand anywhere above them, so if there are just enough they go in order.
// Otherwise each column takes the nearest to its left.
func (b *block) labelsIn(row tabular.Row) []string {
	for _, from := range [...]int{b.columns[0].age + 1, 0} {
		var labels []string
		for j := from; j < len(row.Cells) && len(labels) <= len(b.columns); j++ {
			if n := len(labels); row.Cells[j] == "" {
				continue
			} else if n > 0 && j <= b.columns[n-1].index || n+1 < len(b.columns) && j >= b.columns[n+1].index {
				labels = nil
				break
			}
			labels = append(labels, row.Cells[j])
		}
		if len(labels) == len(b.columns) {
			return labels
		}
	}
	labels := make([]string, len(b.columns))
	for i, c := range b.columns {
		for j := min(c.index, len(row.Cells)-1); j >= 0 && labels[i] == ""; j-- {
			labels[i] = row.Cells[j]
		}
	}
	return labels
}

// folded reports whether the columns are one table, continued side by side.
func (b *block) folded(rows []tabular.Row) bool {
	for i, c := range b.columns[1:] {
		end, isAge := agesOf(rows[len(rows)-1].Cell(b.columns[i].age))
		if start, _ := agesOf(rows[0].Cell(c.age)); !isAge || c.label != b.columns[i].label || start.first != end.last+1 {
			return false
		}
	}
	return len(b.columns) > 1
}
