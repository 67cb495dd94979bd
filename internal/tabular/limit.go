package tabular

import (
	"io"
	"runtime"

	"github.com/halley/halley/internal/check"
)

// The limits, which docs/files.md states.
const (
	MaxBytes    = 128 << 20 // of a file held in memory
	MaxUnzipped = 1 << 30
	MaxCells    = 10_000_000 // held in memory
	MaxRows     = 2_000_000  // held in memory
	MaxRowBytes = 1 << 20
	MaxColumns  = 16_384

	maxText  = 256 << 20 // of the cells held in memory, in UTF-8
	maxParts = 100_000   // of a workbook
)

// memoryBudget counts what is held in memory of one file.
type memoryBudget struct {
	rows, cells, text int
	collectedAt       int // the size at the last garbage collection
}

// size returns the bytes that are held, roughly.
func (b *memoryBudget) size() int { return 32*b.rows + 16*b.cells + b.text }

// collectGarbage keeps the garbage of decoding XML from doubling the memory that a large workbook takes.
func (b *memoryBudget) collectGarbage() {
	const large, step = 100 << 20, 3 << 20
	if b.size() > max(large, b.collectedAt+step) {
		b.collectedAt = b.size()
		runtime.GC()
	}
}

func (b *memoryBudget) addRow(row Row) error {
	b.rows++
	if b.rows > MaxRows {
		return check.TooLarge("file", "has more than the limit of %d rows", MaxRows)
	}
	return check.First(b.addCells(len(row.Cells)), b.addText(row.size()))
}

func (b *memoryBudget) addCells(count int) error {
	b.cells += count
	if b.cells > MaxCells {
		return check.TooLarge("file", "has more than the limit of %d cells", MaxCells)
	}
	return nil
}

func (b *memoryBudget) addText(size int) error {
	b.text += size
	if b.text > maxText {
		return check.TooLarge("file", "has more than the limit of %d MB of text in its cells", maxText>>20)
	}
	return nil
}

// cappedReader fails once its source has given more than some bytes.
type cappedReader struct {
	source    io.Reader
	remaining int
	tooLarge  func() error // makes the error
}

// capFile limits a reader to the size of a file that is held in memory.
func capFile(r io.Reader) io.Reader {
	return &cappedReader{source: r, remaining: MaxBytes, tooLarge: fileTooLarge}
}

func (c *cappedReader) Read(p []byte) (int, error) {
	n, err := c.source.Read(p)
	c.remaining -= n
	if c.remaining < 0 {
		return 0, c.tooLarge()
	}
	return n, err
}

func fileTooLarge() error {
	return check.TooLarge("file", "is larger than the limit of %d MB", MaxBytes>>20)
}
