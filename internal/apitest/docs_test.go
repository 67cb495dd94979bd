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

func TestTheCodeAndOutputInTheDocsAreThoseOfExamples(t *testing.T) {
	const guides = "../../docs/guides/"
	for page, files := range map[string][]string{
		"../../README.md":        {"../../examples/quickstart/main.go", "../../examples/quickstart/main_test.go"},
		guides + "book.md":       {guides + "book_test.go"},
		guides + "mortality.md":  {guides + "mortality_test.go"},
		guides + "experience.md": {guides + "experience_test.go"},
	} {
		code := squeezed(contents(files[0]))
		_, output, _ := strings.Cut(contents(files[len(files)-1]), "// Output:")
		output = squeezed(strings.ReplaceAll(output, "//", ""))
		blocks := regexp.MustCompile("(?s)```(go|text)\\s(.*?)```").FindAllStringSubmatch(contents(page), -1)
		require.NotEmpty(t, blocks)
		for _, block := range blocks {
			switch language, text := block[1], squeezed(block[2]); {
			case language == "go":
				assert.Contains(t, code, text, page)
			case !strings.Contains(text, "a synthetic book"): // examples/book checks its own
				assert.Contains(t, output, text, page)
			}
		}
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
	for _, foreign := range []string{"Is", "Jahre", "Open", "Reader"} {
		known[foreign] = true
	}
	pages := testenv.Must(filepath.Glob("../../docs/*.md"))
	pages = append(pages, testenv.Must(filepath.Glob("../../docs/guides/*.md"))...)
	for _, page := range append(pages, "../../README.md") {
		text := regexp.MustCompile("(?s)```.*?```").ReplaceAllString(contents(page), "")
		for _, link := range regexp.MustCompile(`(?:\]\(|src=")([^)#"]+)`).FindAllStringSubmatch(text, -1) {
			assert.FileExists(t, filepath.Join(filepath.Dir(page), link[1]))
		}
		if filepath.Base(page) == "from-r.md" { // the first column is R
			text = regexp.MustCompile(`(?m)^\|[^|]*`).ReplaceAllString(text, "")
		}
		for _, code := range regexp.MustCompile("`[^`]+`").FindAllString(text, -1) {
			for _, name := range word.FindAllString(code, -1) {
				assert.True(t, known[name] || strings.ContainsAny(code, "-_"), "%s: %s", page, code)
			}
		}
	}
}
