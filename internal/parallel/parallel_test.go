package parallel_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/parallel"
)

type chunk struct{ number, square int }

func chunks() iter.Seq[*chunk] {
	const n = 500
	return func(yield func(*chunk) bool) {
		for i := 0; i < n && yield(&chunk{number: i}); i++ {
			continue
		}
	}
}

func ignore(*chunk) error { return nil }

func TestChunksAreMergedInOrder(t *testing.T) {
	square := func(_ *struct{}, c *chunk) error {
		c.square = c.number * c.number
		return nil
	}
	for _, workers := range []int{0, 1, 7} {
		merged := 0
		require.NoError(t, parallel.InOrder(t.Context(), workers, chunks(), square, func(c *chunk) error {
			assert.Equal(t, chunk{merged, merged * merged}, *c)
			merged++
			return nil
		}))
		assert.Equal(t, 500, merged)
	}
}

func TestTheFirstFaultIsReported(t *testing.T) {
	failLate := func(_ *struct{}, c *chunk) error {
		if c.number >= 20 {
			return fmt.Errorf("chunk %d", c.number)
		}
		return nil
	}
	assert.EqualError(t, parallel.InOrder(t.Context(), 7, chunks(), failLate, ignore), "chunk 20")

	refused := errors.New("refused")
	assert.Equal(t, refused, parallel.InOrder(t.Context(), 7, chunks(), failLate, func(*chunk) error { return refused }))

	explode := func(*struct{}, *chunk) error { panic("on purpose") }
	assert.ErrorIs(t, parallel.InOrder(t.Context(), 2, chunks(), explode, ignore), halley.ErrPanic)

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	assert.Equal(t, context.Canceled, parallel.InOrder(cancelled, 2, chunks(), failLate, ignore))
}

// The helper holds the first chunk until the caller, having panicked on a later one, takes those in between.
func TestAPanicSpoilsNoEarlierChunk(t *testing.T) {
	held, resumed := make(chan struct{}), make(chan struct{})
	work := func(halfChanged *bool, c *chunk) error {
		switch {
		case *halfChanged:
			c.square = -1
		case c.number == 0:
			close(held)
			<-resumed
		case c.number > 2:
			*halfChanged = true
			panic("on purpose")
		}
		if c.number == 2 {
			close(resumed)
		}
		return nil
	}
	afterTheFirst := func(yield func(*chunk) bool) {
		for c := range chunks() {
			if !yield(c) {
				return
			}
			<-held
		}
	}
	var merged []chunk
	err := parallel.InOrder(t.Context(), 2, afterTheFirst, work, func(c *chunk) error {
		merged = append(merged, *c)
		return nil
	})
	require.ErrorIs(t, err, halley.ErrPanic)
	assert.Equal(t, []chunk{{0, 0}, {1, 0}, {2, 0}}, merged)
}
