package testenv

import (
	"flag"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// Property checks a property on generated cases. The seed is fixed, so that a
// run repeats, unless -rapid.seed gives another.
func Property(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		require.NoError(t, flag.Set("rapid.seed", "1693"))
		require.NoError(t, flag.Set("rapid.nofailfile", "true"))
	}
	rapid.Check(t, property)
}
