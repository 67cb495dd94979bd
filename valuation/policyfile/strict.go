package policyfile

import (
	"hash/maphash"

	"github.com/halley/halley/internal/tabular"
)

// distinctIDs holds the line of each ID so far. It keeps 96 bits of hash in place of the text.
type distinctIDs struct {
	lines map[idHash]uint32
	seeds [2]maphash.Seed
}

type idHash [3]uint32

// checkUnnamedColumns refuses a value in a column without a header.
func (c *rowReader) checkUnnamedColumns() {
	const problem = "has %.40q in a column without a header; name it as \"#%d\" in Options.Columns or Options.Ignore"
	for _, column := range c.unnamedColumns {
		if text := c.row.Cell(column); text != "" {
			c.keepError(tabular.Ambiguous(c.sheet.Where(c.row, column), problem, text, column+1))
		}
	}
	if last := c.row.Width() - 1; last >= len(c.header.Cells) && !c.ignoresPosition(last) {
		c.keepError(tabular.Ambiguous(c.sheet.Where(c.row, last), problem, c.row.Cells[last], last+1))
	}
}

// checkDistinctID refuses an ID that an earlier row has.
func (c *rowReader) checkDistinctID() {
	id := c.text(ID)
	if id == "" {
		return
	}
	ids := &c.ids
	if ids.lines == nil {
		ids.lines = map[idHash]uint32{}
		ids.seeds = [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}
	}
	first, second := maphash.String(ids.seeds[0], id), maphash.String(ids.seeds[1], id)
	hash := idHash{uint32(first), uint32(first >> 32), uint32(second)}
	if line, repeated := ids.lines[hash]; repeated {
		const problem = "repeats the ID %.40q of line %d; remove one, or name the column in Options.Ignore"
		c.keepError(tabular.Bad(c.where(ID), problem, id, line))
	}
	ids.lines[hash] = uint32(c.row.Line)
}
