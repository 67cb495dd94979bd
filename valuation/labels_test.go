package valuation_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/valuation"
)

func TestLabels(t *testing.T) {
	var none valuation.Labels
	labels := none.With("smoker", "no").With("channel", string(make([]byte, 300)))
	labels = labels.With("smoker", "yes").With("channel", "web")
	assert.Equal(t, none.With("channel", "web").With("smoker", "yes"), labels)
	assert.Equal(t, []string{"yes", "web", ""}, []string{labels.Get("smoker"), labels.Get("channel"), labels.Get("other")})
	assert.Equal(t, none, labels.With("smoker", "").With("channel", ""))
}
