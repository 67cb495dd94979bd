package apitest_test

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCorePackagesImportOnlyDownward(t *testing.T) {
	const module = "github.com/halley/halley/"
	core := []string{"solvency", "valuation", "mortality", "rates", "simulate"}
	barred := regexp.MustCompile(`.*(excelize|gonum.org/v1/plot|golang.org/x/text|runtime/cgo|tabular|net/http).*`)
	barredFromTests := regexp.MustCompile(`excelize|gonum.org/v1/plot`)
	for i, name := range core {
		out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", module+name).Output()
		require.NoError(t, err)
		imports := strings.Fields(string(out))
		require.Contains(t, imports, module+name)
		for _, above := range core[:i] {
			assert.NotContains(t, imports, module+above)
		}
		// A user's go mod tidy also downloads what a package's tests import.
		withTests, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "-test", module+name).Output()
		require.NoError(t, err)
		assert.Empty(t, barredFromTests.FindAllString(string(withTests), -1), name)
		assert.Empty(t, barred.FindAllString(string(out), -1), name)
	}
}
