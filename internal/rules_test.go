// Package internal_test holds the source to the rules in docs/architecture.md that no linter knows.
package internal_test

import (
	"bytes"
	"encoding/json"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const module = "github.com/sivf-go/kmeans/"

// source is a package of the module, with its types.
type source struct {
	path  string
	files []*ast.File
	info  *types.Info
}

// load returns the module's packages, each after those that it imports.
func load(t *testing.T, positions *token.FileSet) (all []source) {
	listing, err := exec.Command("go", "list", "-deps", "-export", "-json", module+"cmd/sivf").Output()
	if err != nil {
		t.Fatal(err)
	}
	exports := map[string]string{}
	config := types.Config{Importer: importer.ForCompiler(positions, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })}
	for decoder := json.NewDecoder(bytes.NewReader(listing)); decoder.More(); {
		var listed struct {
			ImportPath, Dir, Export string
			GoFiles                 []string
		}
		if err := decoder.Decode(&listed); err != nil {
			t.Fatal(err)
		}
		exports[listed.ImportPath] = listed.Export
		if !strings.HasPrefix(listed.ImportPath, module) {
			continue
		}
		s := source{path: listed.ImportPath, info: &types.Info{Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}}}
		for _, name := range listed.GoFiles {
			file, err := parser.ParseFile(positions, filepath.Join(listed.Dir, name), nil, parser.ParseComments)
			if err != nil {
				t.Fatal(err)
			}
			s.files = append(s.files, file)
		}
		if _, err := config.Check(s.path, positions, s.files, s.info); err != nil {
			t.Fatal(err)
		}
		all = append(all, s)
	}
	return all
}

// The public reference says these things in words that need no knowledge of MPI.
var (
	saysCollective = regexp.MustCompile(`Collective\.|every process must call it`)
	saysAlone      = regexp.MustCompile(`Not collective|It is for one process`)
)

// collectives has the full names of the functions that wait for other ranks.
type collectives map[string]bool

// learn adds those whose comments say so, in interfaces too.
func (c collectives) learn(s source) {
	note := func(name *ast.Ident, doc *ast.CommentGroup) {
		if function, ok := s.info.Defs[name].(*types.Func); ok && saysCollective.MatchString(doc.Text()) {
			c[function.FullName()] = true
		}
	}
	for _, file := range s.files {
		for node := range ast.Preorder(file) {
			switch node := node.(type) {
			case *ast.FuncDecl:
				note(node.Name, node.Doc)
			case *ast.Field:
				for _, name := range node.Names {
					note(name, node.Doc)
				}
			}
		}
	}
}

// firstIn returns a use of one of them within some nodes, or nil.
func (c collectives) firstIn(s source, nodes ...ast.Node) *ast.Ident {
	for _, root := range nodes {
		if root == nil {
			continue
		}
		for node := range ast.Preorder(root) {
			name, _ := node.(*ast.Ident)
			if function, ok := s.info.Uses[name].(*types.Func); ok && c[function.Origin().FullName()] {
				return name
			}
		}
	}
	return nil
}

// conditionsOf returns the parts of a node that decide what runs next, or that may be skipped.
func conditionsOf(node ast.Node) (parts []ast.Node) {
	switch node := node.(type) {
	case *ast.IfStmt:
		return []ast.Node{node.Init, node.Cond}
	case *ast.ForStmt:
		return []ast.Node{node.Init, node.Cond, node.Post}
	case *ast.SwitchStmt:
		return []ast.Node{node.Init, node.Tag}
	case *ast.CaseClause:
		for _, test := range node.List {
			parts = append(parts, test)
		}
	case *ast.BinaryExpr:
		if node.Op == token.LAND || node.Op == token.LOR {
			return []ast.Node{node.X, node.Y}
		}
	}
	return parts
}

func TestCallsThatWaitForOtherRanksAreMarkedAndInNoCondition(t *testing.T) {
	positions, known := token.NewFileSet(), collectives{}
	for _, s := range load(t, positions) {
		known.learn(s)
		for _, file := range s.files {
			for node := range ast.Preorder(file) {
				if call := known.firstIn(s, conditionsOf(node)...); call != nil {
					t.Errorf("%s: the collective %s is in a condition", positions.Position(call.Pos()), call.Name)
				}
				function, ok := node.(*ast.FuncDecl)
				if !ok || function.Body == nil || saysCollective.MatchString(function.Doc.Text()) || saysAlone.MatchString(function.Doc.Text()) {
					continue
				}
				if call := known.firstIn(s, function.Body); call != nil {
					t.Errorf("%s: %s calls %s, so its comment must say \"Collective.\"", positions.Position(function.Pos()), function.Name, call.Name)
				}
			}
		}
	}
	if !known[module+"internal/ranks.Any"] {
		t.Error("no collective was found")
	}
}

func TestIfHeadersOnlyDeclare(t *testing.T) {
	positions := token.NewFileSet()
	for _, s := range load(t, positions) {
		for _, file := range s.files {
			for node := range ast.Preorder(file) {
				header, ok := node.(*ast.IfStmt)
				if !ok || header.Init == nil {
					continue
				}
				if assignment, ok := header.Init.(*ast.AssignStmt); !ok || assignment.Tok != token.DEFINE {
					t.Errorf("%s: give the statement before the condition a line of its own", positions.Position(header.Pos()))
				}
			}
		}
	}
}

// Package store opens the insides of models and corpora, which the command must do without, as users do.
func TestTheCommandUsesThePublicDoor(t *testing.T) {
	positions := token.NewFileSet()
	for _, s := range load(t, positions) {
		for name, used := range s.info.Uses {
			if strings.HasPrefix(s.path, module+"cmd") && used.Pkg() != nil && used.Pkg().Path() == module+"internal/store" {
				t.Errorf("%s: the command uses store.%s", positions.Position(name.Pos()), name.Name)
			}
		}
	}
}
