package main

import (
	"cmp"
	"errors"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/sivf"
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

// opposite is a boolean flag whose target says the opposite.
type opposite struct{ target *bool }

func (o opposite) String() string { return strconv.FormatBool(!*o.target) }
func (opposite) Type() string     { return "bool" }

func (o opposite) Set(text string) error {
	value, err := strconv.ParseBool(text)
	*o.target = !value
	return err
}

// registerQuick adds the flag of the commands that can fit quickly.
func registerQuick(flags *pflag.FlagSet, quick *bool) {
	flags.BoolVar(quick, "quick", false, "leave out what pays least, and stop early with an objective that is about 1% lower")
}

// registerReading adds the flags of every command that reads input.
func registerReading(command *cobra.Command, o *corpus.Options) {
	o.IndexBase, o.Warn = "auto", warn
	section(command, "Reading the input", func(flags *pflag.FlagSet) {
		flags.StringVar(&o.Format, "format", "", "`name` of the input's format, if detection is wrong: "+strings.Join(corpus.Formats(), ", "))
		flags.StringVar(&o.Encoding, "encoding", "", "`name` of the text's encoding, such as windows-1252 (default detected)")
		flags.StringArrayVar(&o.Columns, "column", nil, "`name`, or number from 1, of the column of text in a table or JSON; may be repeated")
		flags.StringVar(&o.IDColumn, "id-column", "", "`name` of the column that identifies a document")
		flags.BoolVar(&o.NoHeader, "no-header", false, "the table's first row is data")
		flags.StringVar(&o.Sheet, "sheet", "", "`name`, or number from 1, of the workbook's sheet (default the first that has a cell)")
		flags.StringVar(&o.Include, "include", "", "in a folder or archive, read only files whose names match this `pattern`")
		flags.BoolVar(&o.Transpose, "transpose", false, "the matrix is terms by documents")
		flags.BoolVar(&o.IgnoreCount, "ignore-count", false, "accept an entry count that disagrees with the header")
		choose(flags, &o.IndexBase, "index-base", "first index of svmlight input", "auto", "0", "1")
	})
}

// registerTerms adds the flags that a model fixes.
func registerTerms(command *cobra.Command, o *corpus.Options, weighting, defaultLanguage string) {
	o.Weighting = weighting
	section(command, "Terms and weights", func(flags *pflag.FlagSet) {
		choose(flags, &o.Weighting, "weighting", "for text and UCI counts, auto is topical in a refined fit and else tfidf; for other matrices it is none",
			"auto", "none", "tfidf", "topical")
		flags.VarPF(opposite{&o.LinearTF}, "sublinear-tf", "", "in tf-idf, take 1 + ln(count); --sublinear-tf=false takes the count, and makes auto tfidf").NoOptDefVal = "true"
		flags.StringVar(&o.Language, "language", "", "`name` of the rules for words: auto, none, log, other, or a language such as german, "+
			"which brings its function words and stems (default "+defaultLanguage+")")
		flags.StringArrayVar(&o.MoreStopWords, "stop-words", nil, "words to drop: a `language`, none, or a file; may be repeated (default those of --language and --stem, or english)")
		flags.StringVar(&o.Stem, "stem", "", "reduce words to their stems in this `language`: "+strings.Join(corpus.Languages(), ", ")+"; none keeps them whole")
		flags.IntVar(&o.Ngrams, "ngrams", 0, "count words, and runs of up to `n` of them")
		flags.IntVar(&o.CharNgrams, "char-ngrams", 0, "count runs of `n` characters in place of words; 3 suits names and other short strings")
		flags.BoolVar(&o.NoNumbers, "no-numbers", false, "drop words that are only digits")
		flags.Float64Var(&o.MinDF, "min-df", 0, "drop terms in fewer than `n` documents; below 1 it is a share (default 2 for 100 or more texts)")
		flags.Float64Var(&o.MaxDF, "max-df", 0, "drop terms in more than `n` documents; up to 1 it is a share")
		flags.StringVar(&o.Vocabulary, "vocabulary", "", "`file` with a word a line for a matrix's columns")
	})
}

// registerEngine adds the flags that choose how to search.
func registerEngine(command *cobra.Command, engine *sivf.Engine, read *corpus.Options) {
	engine.Kernel, engine.Algorithm = "auto", "auto"
	section(command, "Speed, which never changes the result", func(flags *pflag.FlagSet) {
		registerThreads(flags, &read.Threads)
		choose(flags, &engine.Kernel, "kernel", "instruction set", "auto", "generic", "avx2", "avx512", "neon")
		choose(flags, &engine.Algorithm, "algorithm", "how to search; auto is the fastest, and sivf is the plain inverted file", "auto", "sivf", "block", "dense")
	})
}

// checkOptions finds faults before anything is read, and settles the engine's kernel and threads.
func checkOptions(read corpus.Options, engine *sivf.Engine) error {
	if err := read.Check(); err != nil {
		return err
	}
	set, err := kernels.Select(engine.Kernel)
	engine.Kernel, engine.Threads = set.String(), cmp.Or(read.Threads, runtime.GOMAXPROCS(0))
	machine.ExpectThreads(engine.Threads)
	return failed(err)
}

func registerThreads(flags *pflag.FlagSet, threads *int) {
	flags.IntVar(threads, "threads", 0, "threads to use (default every core)")
}
