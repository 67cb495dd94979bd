package tabular

import (
	"errors"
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

// budget counts what is held in memory of one file.
type budget struct {
	rows, cells, text int
	collectedAt       int // the size at the last collection
}

// size returns the bytes that are held, roughly.
func (b *budget) size() int { return 32*b.rows + 16*b.cells + b.text }

// collect keeps the garbage of decoding XML from doubling the memory that a large workbook takes.
func (b *budget) collect() {
	const large, step = 100 << 20, 3 << 20
	if b.size() > max(large, b.collectedAt+step) {
		b.collectedAt = b.size()
		runtime.GC()
	}
}

func (b *budget) addRow(row Row) error {
	b.rows++
	if b.rows > MaxRows {
		return check.TooLarge("file", "has more than the limit of %d rows", MaxRows)
	}
	return check.First(b.addCells(len(row.Cells)), b.addText(row.size()))
}

func (b *budget) addCells(count int) error {
	b.cells += count
	if b.cells > MaxCells {
		return check.TooLarge("file", "has more than the limit of %d cells", MaxCells)
	}
	return nil
}

func (b *budget) addText(size int) error {
	b.text += size
	if b.text > maxText {
		return check.TooLarge("file", "has more than the limit of %d MB of text in its cells", maxText>>20)
	}
	return nil
}

// cappedReader fails once its source has given more than some bytes.
type cappedReader struct {
	source io.Reader
	left   int
	excess func() error
}

func (c *cappedReader) Read(p []byte) (int, error) {
	n, err := c.source.Read(p)
	c.left -= n
	if c.left < 0 {
		return 0, c.excess()
	}
	return n, err
}

func tooLong() error {
	return check.TooLarge("file", "is larger than the limit of %d MB", MaxBytes>>20)
}

// blocks holds a file in pieces, so that it is not copied as it grows. All but the last are full.
type blocks [][]byte

const blockSize = 256 << 10

func readBlocks(r io.Reader) (blocks, error) {
	r = &cappedReader{source: r, left: MaxBytes, excess: tooLong}
	var all blocks
	for {
		block := make([]byte, 0, blockSize)
		for len(block) < blockSize {
			n, err := r.Read(block[len(block):blockSize])
			block = block[:len(block)+n]
			if errors.Is(err, io.EOF) {
				return append(all, block), nil
			}
			if err != nil {
				return nil, err
			}
		}
		all = append(all, block)
	}
}

func (b blocks) size() int64 { return int64((len(b)-1)*blockSize + len(b[len(b)-1])) }

// ReadAt implements [io.ReaderAt].
func (b blocks) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		at := offset + int64(n)
		if at < 0 || at >= b.size() {
			return n, io.EOF
		}
		n += copy(p[n:], b[at/blockSize][at%blockSize:])
	}
	return n, nil
}
