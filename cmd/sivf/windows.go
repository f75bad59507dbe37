package main

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"unicode"

	"github.com/spf13/cobra"
)

// This file does what a shell and the system do elsewhere.

const onWindows = runtime.GOOS == "windows"

// isClosedPipe reports whether a write failed because its reader has stopped reading.
func isClosedPipe(err error) bool {
	const brokenPipe, noData = syscall.Errno(109), syscall.Errno(232)
	return errors.Is(err, syscall.EPIPE) || onWindows && (errors.Is(err, brokenPipe) || errors.Is(err, noData))
}

// expandArguments has a command take patterns such as *.csv for the files that match.
func expandArguments(command *cobra.Command) {
	check, run := command.Args, command.RunE
	if check == nil || run == nil {
		return
	}
	command.Args = func(c *cobra.Command, args []string) error { return check(c, expanded(args)) }
	command.RunE = func(c *cobra.Command, args []string) error { return run(c, expanded(args)) }
}

// expanded keeps a pattern that matches nothing, so that the error names it.
func expanded(args []string) (paths []string) {
	for _, arg := range args {
		var matches []string
		if _, err := os.Stat(arg); err != nil && strings.ContainsAny(arg, "*?") {
			matches, _ = filepath.Glob(asGlob(arg)) // asGlob leaves no bad syntax.
		}
		matches = slices.DeleteFunc(matches, func(path string) bool {
			name := filepath.Base(path)
			return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") // Excel keeps such a lock file beside an open file.
		})
		if len(matches) == 0 {
			matches = []string{arg}
		}
		paths = append(paths, matches...)
	}
	return paths
}

// asGlob rewrites a pattern in which brackets are plain characters and, in the file's name, case does not matter.
func asGlob(pattern string) string {
	folder, name := filepath.Split(strings.ReplaceAll(pattern, "[", "[[]"))
	glob := []rune(folder)
	for _, r := range name {
		if lower, upper := unicode.ToLower(r), unicode.ToUpper(r); lower != upper {
			glob = append(glob, '[', lower, upper, ']')
		} else {
			glob = append(glob, r)
		}
	}
	return string(glob)
}
