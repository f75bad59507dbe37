package object

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// mostSteps is how deep a path goes.
const mostSteps = 16

// CheckPath reports a path that is too deep to be followed.
func CheckPath(path string) error {
	if strings.Count(path, ".") >= mostSteps {
		return fmt.Errorf("the path %.60q is deeper than the limit of %d levels", path, mostSteps)
	}
	return nil
}

// Has reports whether a record has a field, or one at a path such as user.name.
func (o Object) Has(name string) bool { return o.Value(name) != nil }

// Value returns a field, still encoded, or nil. A path that leads through a list gives the list of what each item has.
func (o Object) Value(name string) []byte {
	if value, has := o[name]; has || CheckPath(name) != nil {
		return value
	}
	for at := range len(name) {
		if name[at] != '.' {
			continue
		}
		if value := within(o[name[:at]], name[at+1:]); value != nil {
			return value
		}
	}
	return nil
}

func within(value []byte, path string) []byte {
	if isObject(value) {
		inner := Object{}
		for name, field := range Fields(value) {
			inner[name] = field
		}
		return inner.Value(path)
	}
	var found [][]byte
	for item := range items(value) {
		if !isObject(item) {
			continue
		}
		if inner := within(item, path); inner != nil {
			found = append(found, inner)
		}
	}
	if found == nil {
		return nil
	}
	return slices.Concat([]byte{'['}, bytes.Join(found, []byte{','}), []byte{']'})
}

// TextPaths returns the paths of the first strings that are nested in the record's fields.
func (o Object) TextPaths() (paths []string) {
	for _, name := range o.Names() {
		if !isString(o[name]) {
			paths = appendTextPaths(paths, name, o[name], 0)
		}
	}
	return slices.DeleteFunc(paths, func(path string) bool { return o[path] != nil })
}

func appendTextPaths(paths []string, path string, value []byte, depth int) []string {
	const deepest, most = 6, 100
	if depth > deepest || len(paths) >= most {
		return paths
	}
	if isString(value) && !slices.Contains(paths, path) {
		return append(paths, path)
	}
	for name, field := range Fields(value) {
		paths = appendTextPaths(paths, path+"."+name, field, depth+1)
	}
	for item := range items(value) {
		paths = appendTextPaths(paths, path, item, depth+1)
	}
	return paths
}

// SparsePaths returns the paths of the nested lists that are called indices or values.
func (o Object) SparsePaths() (paths []string) {
	const deepest, most = 3, 16
	var visit func(path string, value []byte, depth int)
	visit = func(path string, value []byte, depth int) {
		for name, field := range Fields(value) {
			if isArray(field) && (name == "indices" || name == "values") && len(paths) < most {
				paths = append(paths, path+"."+name)
			} else if depth < deepest {
				visit(path+"."+name, field, depth+1)
			}
		}
	}
	for _, name := range o.Names() {
		visit(name, o[name], 1)
	}
	return paths
}
