package parallel

import (
	"iter"
	"sync"
)

// ChunkSize is fixed, so that sums do not depend on the number of workers.
const ChunkSize = 256

// Chunk is some neighbouring items of a stream, and their result.
type Chunk[T, R any] struct {
	First int // the position of the first
	Items []T
	// ReadErr ended the stream after them. It came with Unread.
	ReadErr error
	Unread  T
	// Result is left over from the chunk's last use, so that its memory serves again.
	Result R
}

// Chunker cuts streams into chunks. Its zero value is ready, and it is safe for concurrent use.
type Chunker[T, R any] struct{ spare sync.Pool }

// Of returns the chunks of a stream, of which the last is not full and may be empty. Each item
// passes through detach, which copies any memory that the stream may use again.
func (c *Chunker[T, R]) Of(items iter.Seq2[T, error], detach func(*T)) iter.Seq[*Chunk[T, R]] {
	return func(yield func(*Chunk[T, R]) bool) {
		current := c.take(0)
		for item, err := range items {
			if err != nil {
				current.ReadErr, current.Unread = err, item
				break
			}
			current.Items = append(current.Items, item)
			detach(&current.Items[len(current.Items)-1])
			if len(current.Items) < ChunkSize {
				continue
			}
			next := current.First + ChunkSize
			if !yield(current) {
				return
			}
			current = c.take(next)
		}
		yield(current)
	}
}

func (c *Chunker[T, R]) take(first int) *Chunk[T, R] {
	chunk, isSpare := c.spare.Get().(*Chunk[T, R])
	if !isSpare {
		chunk = &Chunk[T, R]{Items: make([]T, 0, ChunkSize)}
	}
	chunk.First, chunk.Items, chunk.ReadErr = first, chunk.Items[:0], nil
	return chunk
}

// Release takes back a chunk that has been merged.
func (c *Chunker[T, R]) Release(chunk *Chunk[T, R]) { c.spare.Put(chunk) }
