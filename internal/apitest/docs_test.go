package apitest_test

import (
	"go/ast"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/internal/testenv"
)

func contents(path string) string { return string(testenv.Must(os.ReadFile(path))) }

func squeezed(text string) string { return strings.Join(strings.Fields(text), " ") }

func TestTheCodeInTheReadmeIsAnExample(t *testing.T) {
	blocks := regexp.MustCompile("(?s)```go\\s(.*?)```").FindAllStringSubmatch(contents("../../README.md"), -1)
	require.Len(t, blocks, 2)
	for _, block := range blocks {
		assert.Contains(t, squeezed(contents("../../example_test.go")), squeezed(block[1]))
	}
}

func TestDocsNameOnlyWhatExists(t *testing.T) {
	word, known := regexp.MustCompile(`\b[A-Z]\w*[a-z]\w*`), map[string]bool{}
	for _, file := range sources(t) {
		ast.Inspect(file, func(n ast.Node) bool {
			if id, ok := n.(*ast.Ident); ok {
				known[id.Name] = true
			}
			return true
		})
	}
	for _, page := range append(testenv.Must(filepath.Glob("../../docs/*.md")), "../../README.md") {
		text := regexp.MustCompile("(?s)```.*?```").ReplaceAllString(contents(page), "")
		for _, link := range regexp.MustCompile(`(?:\]\(|src=")([^)#"]+)`).FindAllStringSubmatch(text, -1) {
			assert.FileExists(t, filepath.Join(filepath.Dir(page), link[1]))
		}
		if filepath.Base(page) == "from-r.md" { // the first column is R
			text = regexp.MustCompile(`(?m)^\|[^|]*`).ReplaceAllString(text, "")
		}
		for _, code := range regexp.MustCompile("`[^`]+`").FindAllString(text, -1) {
			for _, name := range word.FindAllString(code, -1) {
				assert.True(t, known[name] || strings.ContainsAny(code, "-_") || code == "`errors.Is`" || code == "`0 Jahre`", "%s: %s", page, code)
			}
		}
	}
}
