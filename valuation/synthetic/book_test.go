package synthetic_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/valuation"
	"github.com/halley/halley/valuation/synthetic"
)

func book(t *testing.T, size int, seed uint64) (policies []valuation.Policy) {
	for p, err := range synthetic.Book(size, seed) {
		require.NoError(t, err)
		policies = append(policies, p)
	}
	return policies
}

func TestABookIsValidVariedAndSeeded(t *testing.T) {
	policies, contracts, products := book(t, 500, 1), map[valuation.Contract]bool{}, map[string]bool{}
	for _, p := range policies {
		require.NoError(t, p.Validate())
		contracts[p.Contract], products[p.Product] = true, true
	}
	assert.Len(t, contracts, 500)
	assert.Len(t, products, 5)
	assert.Equal(t, policies[:10], book(t, 10, 1))
	assert.NotEqual(t, policies[:10], book(t, 10, 2))
}
