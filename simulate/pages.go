package simulate

import "slices"

// blockSize is the length of a page, and of the stretches over which moments are summed.
const blockSize = 1 << 14

// pages is a long list of values in pieces, all but the last of blockSize. One
// large allocation can take longer than a cancelled run may.
type pages [][]float64

func paginate(values []float64) pages { return slices.Collect(slices.Chunk(values, blockSize)) }

func (p pages) at(i int) float64 { return p[i/blockSize][i%blockSize] }

// appendTo adds so many values, from a position on, to dst.
func (p pages) appendTo(dst []float64, from, count int) []float64 {
	for end := from + count; from < end; {
		piece := p[from/blockSize][from%blockSize:]
		piece = piece[:min(len(piece), end-from)]
		dst = append(dst, piece...)
		from += len(piece)
	}
	return dst
}
