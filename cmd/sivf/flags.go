package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sivf-go/kmeans/internal/formats"
	"github.com/sivf-go/kmeans/internal/input"
	"github.com/sivf-go/kmeans/internal/job"
	"github.com/sivf-go/kmeans/internal/output"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/source"
)

// choice is a flag with a fixed set of values.
type choice[T ~string] struct {
	target *T
	values []T
}

func choose[T ~string](flags *pflag.FlagSet, target *T, name, usage string, values ...T) {
	flags.Var(choice[T]{target, values}, name, usage)
}

func (c choice[T]) String() string { return string(*c.target) }

func (c choice[T]) Type() string {
	names := make([]string, len(c.values))
	for i, value := range c.values {
		names[i] = string(value)
	}
	return strings.Join(names, "|")
}

func (c choice[T]) Set(value string) error {
	if !slices.Contains(c.values, T(value)) {
		return errors.New("want " + c.Type())
	}
	*c.target = T(value)
	return nil
}

// readFlags are the flags of every command that reads input.
type readFlags struct {
	input.Options
	threads int
}

func (r *readFlags) register(flags *pflag.FlagSet) {
	r.IndexBase, r.Warn = "auto", warn
	flags.StringVar((*string)(&r.Format), "format", "", "`name` of the input's format, if detection is wrong: "+
		choice[formats.Format]{values: formats.All}.Type())
	flags.StringVar(&r.Encoding, "encoding", "", "`name` of the text's encoding, such as windows-1252 (default UTF-8, or as marked)")
	flags.StringVar(&r.Columns.Text, "column", "", "`name` of the column of text in CSV, TSV or JSON Lines")
	flags.StringVar(&r.Columns.ID, "id-column", "", "`name` of the column that identifies a document")
	flags.StringVar(&r.Include, "include", "", "in a folder, read only files whose names match this `pattern`")
	flags.BoolVar(&r.Transpose, "transpose", false, "the matrix is terms by documents")
	flags.BoolVar(&r.IgnoreCount, "ignore-count", false, "accept an entry count that disagrees with the header")
	choose(flags, &r.IndexBase, "index-base", "first index of svmlight input", "auto", "0", "1")
	flags.IntVar(&r.threads, "threads", 0, "threads to use (default every core)")
}

// registerSpace adds the flags that a model fixes.
func (r *readFlags) registerSpace(flags *pflag.FlagSet, weighting string) {
	r.Weighting = weighting
	choose(flags, &r.Weighting, "weighting", "auto is tf-idf for text and UCI counts, none for other matrices", "auto", "none", "tfidf")
	flags.BoolVar(&r.Sublinear, "sublinear-tf", true, "in tf-idf, take 1 + ln(count); --sublinear-tf=false takes the count")
	flags.StringVar(&r.StopWords, "stop-words", "english", "english, none, or a `file` of words to drop")
	flags.Float64Var(&r.MinDF, "min-df", 0, "drop terms in fewer documents; below 1 it is a share (default 2 for 100 or more texts)")
	flags.Float64Var(&r.MaxDF, "max-df", 0, "drop terms in more documents; up to 1 it is a share")
	flags.StringVar(&r.Vocabulary, "vocabulary", "", "`file` with a word a line for a matrix's columns")
}

func (r *readFlags) options() (input.Options, error) {
	config, err := search.NewConfig("generic", search.Auto, r.threads)
	r.Threads = config.Threads
	if r.Format != "" && !slices.Contains(formats.All, r.Format) {
		return r.Options, fmt.Errorf("unknown --format %q: want %s", string(r.Format), choice[formats.Format]{values: formats.All}.Type())
	}
	if !(r.MinDF >= 0 && r.MaxDF >= 0) {
		return r.Options, errors.New("--min-df and --max-df cannot be negative")
	}
	if _, err := filepath.Match(r.Include, ""); err != nil {
		return r.Options, fmt.Errorf("--include: %w", err)
	}
	return r.Options, errors.Join(err, source.CheckEncoding(r.Encoding))
}

// searchFlags choose how to search.
type searchFlags struct {
	kernel    string
	algorithm search.Algorithm
}

func (s *searchFlags) register(flags *pflag.FlagSet) {
	s.kernel, s.algorithm = "auto", search.Auto
	choose(flags, &s.kernel, "kernel", "instruction set", "auto", "generic", "avx2", "avx512")
	choose(flags, &s.algorithm, "algorithm", "all give the same result; auto is the fastest, sivf the paper's scan",
		search.Auto, search.Scan, search.Block, search.Dense)
}

func (s *searchFlags) config(threads int) (search.Config, error) {
	config, err := search.NewConfig(s.kernel, s.algorithm, threads)
	return config, failed(err)
}

func registerRowFiles(flags *pflag.FlagSet, files *job.RowFiles) {
	flags.StringVar(&files.Labels, "labels", "", "write a cluster number a line to `file`; -1 for an empty row")
	flags.StringVar(&files.Assignments, "assignments", "", "write id, cluster and similarity to `file`, as .csv or .jsonl")
	choose(flags, &files.Style, "assignments-format", "in place of going by the file's name", output.CSV, output.JSONLines)
}
