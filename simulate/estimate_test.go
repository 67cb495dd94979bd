package simulate_test

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/simulate"
)

func TestAnEstimateWithoutABoundIsStillJSON(t *testing.T) {
	e := simulate.Estimate{Value: 2, StdErr: math.Inf(1), Low: 1, High: math.Inf(1)}
	assert.JSONEq(t, `{"Value": 2, "StdErr": null, "Low": 1, "High": null}`, string(testenv.Must(json.Marshal(e))))
	assert.Equal(t, e, testenv.Reloaded(t, e))
}
