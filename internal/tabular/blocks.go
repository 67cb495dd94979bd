package tabular

import (
	"errors"
	"io"
)

// blocks holds a file in pieces, so that it is not copied as it grows. All but the last are full.
type blocks [][]byte

const blockSize = 256 << 10

func readBlocks(r io.Reader) (blocks, error) {
	r = capFile(r)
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
