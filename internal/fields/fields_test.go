package fields_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/fields"
)

type gompertz struct{ Alpha, Beta float64 }

// The expected values are those of the struct literals, in the order of declaration.
func TestAStructInAnInterfaceIsAVector(t *testing.T) {
	var law any = gompertz{Alpha: 1, Beta: 2}
	assert.Equal(t, "gompertz", fields.Type(law))
	assert.Equal(t, []string{"Alpha", "Beta"}, fields.Names(law))
	assert.Equal(t, []float64{1, 2}, fields.Values(law))
	assert.Equal(t, gompertz{Alpha: 3, Beta: 4}, fields.With(law, []float64{3, 4}))
	assert.Equal(t, gompertz{Alpha: 3, Beta: 4}, fields.With(gompertz{}, []float64{3, 4}))
}
