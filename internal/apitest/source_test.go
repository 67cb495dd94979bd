package apitest_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// sources parses the public packages.
func sources(t *testing.T) (files []*ast.File) {
	require.NoError(t, filepath.WalkDir("../..", func(path string, entry fs.DirEntry, err error) error {
		name := filepath.Base(path)
		hidden := name[0] == '.' && name != ".."
		if err == nil && entry.IsDir() && (hidden || name == "internal" || name == "examples") {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		files = append(files, file)
		return err
	}))
	return files
}

// exported returns the names of the parameters of every exported function and
// method, by "package.Function" or "package.Type.Method".
func exported(t *testing.T) map[string][]string {
	found := map[string][]string{}
	for _, file := range sources(t) {
		for _, declaration := range file.Decls {
			if f, ok := declaration.(*ast.FuncDecl); ok && f.Name.IsExported() {
				if name, public := qualified(f); public {
					found[file.Name.Name+"."+name] = parameters(f)
				}
			}
		}
	}
	return found
}

func qualified(f *ast.FuncDecl) (name string, public bool) {
	if f.Recv == nil {
		return f.Name.Name, true
	}
	ast.Inspect(f.Recv.List[0].Type, func(n ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok && name == "" {
			name, public = id.Name+"."+f.Name.Name, id.IsExported()
		}
		return true
	})
	return name, public
}

func parameters(f *ast.FuncDecl) (names []string) {
	for _, field := range f.Type.Params.List {
		for _, name := range field.Names {
			names = append(names, name.Name)
		}
	}
	return names
}
