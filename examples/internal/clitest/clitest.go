// Package clitest runs the example programs in tests.
package clitest

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/internal/testenv"
)

// Text returns what a program prints.
func Text(t *testing.T, program cli.Program, args ...string) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, program(t.Context(), cli.New("test", args, &out)))
	return out.String()
}

// JSON returns what a program prints with -json.
func JSON[T any](t *testing.T, program cli.Program, args ...string) (result T) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(Text(t, program, append(args, "-json")...)), &result))
	return result
}

// Fails asserts that a program prints nothing and gives an error with a word in it.
func Fails(t *testing.T, program cli.Program, word string, args ...string) {
	t.Helper()
	var out strings.Builder
	require.ErrorContains(t, program(t.Context(), cli.New("test", args, &out)), word)
	require.Empty(t, out.String())
}

// File writes a temporary file and returns its path.
func File(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "input.csv")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// Italy returns the flags for the Italian files, followed by more.
func Italy(t *testing.T, more ...string) []string {
	t.Helper()
	files := []string{
		"-deaths", testenv.Path(t, "data/hmd/ITA.Deaths_1x1.txt"),
		"-exposures", testenv.Path(t, "data/hmd/ITA.Exposures_1x1.txt"),
	}
	return append(files, more...)
}
