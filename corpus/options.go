package corpus

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/language"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/sivf"
)

// Options say how to read. The zero value reads as sivf fit --language none does. Each
// field stands for the command's flag of that name, and errors speak of the flags.
type Options struct {
	Format   string   // one of Formats, or "" to detect it
	Encoding string   // such as "windows-1252", or "" to detect it
	Columns  []string // of a table, with the text: by name, or by number from 1
	IDColumn string
	// By names other columns, whose values a fit counts or averages for each cluster; see [sivf.Model.Breakdowns].
	// A name may end in ":category", ":day", ":week", ":month", ":year" or ":number". Otherwise the cells decide.
	By          []string
	NoHeader    bool
	Sheet       string // of a workbook: its name, or its number from 1 among the visible sheets
	Include     string // a pattern for the names of a folder's files
	Transpose   bool   // the matrix is terms by documents
	IgnoreCount bool   // accept an entry count that disagrees with the header
	IndexBase   string // of svmlight: "auto", "0" or "1"

	// Model, if not nil, has the rows read in its words and weights, for Predict, and
	// from the columns that it was fitted on. Unknown terms are dropped, and the next
	// group of fields is ignored.
	Model *sivf.Model
	// NewTerms keeps the terms that Model lacks, and the columns of its breakdowns, for [sivf.Model.Update].
	// The rows are then counts in columns of their own. It is for one process.
	NewTerms bool
	Novelty  bool // allow [Corpus.Novelty] and [Corpus.UnknownTerms]

	Vocabulary string // a file with a word a line for a matrix's columns
	// Language names the rules for words, and brings its function words and stems. It is a language such as "german", "log" for
	// log lines, "other" for any text, or "auto" to judge by the first documents. "" and "none" are the plain rules of scikit-learn.
	Language      string
	StopWords     string   // a language, "none", or a file; "" for the lists of Language and Stem, or else English
	MoreStopWords []string // further such lists; with any, "" above stands for none
	DropWords     []string // a further list, which is in memory
	Stem          string   // one of Languages, "none", or "" for what Language brings
	Ngrams        int      // terms are words, and runs of up to so many of them
	CharNgrams    int      // terms are runs of so many characters; StopWords is then "none" unless given
	NoNumbers     bool     // drop words that are only digits
	MinDF         float64  // drop terms in fewer rows; below 1 it is a share; 0 means 2 for 100 or more texts
	MaxDF         float64  // drop terms in more rows; up to 1 it is a share; 0 means no limit
	// Weighting is "auto", "none", "tfidf" or "topical". With auto, the corpus shows text
	// and UCI counts as tf-idf, and leaves a fit free to choose; see [sivf.Options.Weighting].
	Weighting string
	LinearTF  bool // in tf-idf, take the count instead of 1 + ln(count); with auto, a fit then keeps to tf-idf

	Excerpts bool                 // let a fit quote its typical documents, for which it reads the files again
	Records  bool                 // allow [Corpus.Records]
	Threads  int                  // 0 for every core
	Ranks    sivf.Ranks           // if not nil, Read gives each rank a run of the rows
	Warn     func(message string) // is told what may not be as the user meant; may be nil
	// Progress, if not nil, is told now and then how many rows have been read, and which
	// fraction of the present file that is, or 0 if that is not known. Calls come one at a time.
	Progress func(rows int64, done float64)
}

// Formats returns the names that [Options.Format] takes.
func Formats() (names []string) {
	for _, format := range detect.All {
		names = append(names, string(format))
	}
	return names
}

// Languages returns the languages that have both stems and stop words. [Options.Language] and [Options.StopWords] take some more.
func Languages() []string {
	return language.Names(func(l *language.Language) bool { return l.HasStems() && l.HasList() })
}

// Check reports options that no input could make right.
func (o Options) Check() error {
	isStemmed := o.Stem != "" && o.Stem != language.None
	switch {
	case o.Format != "" && !slices.Contains(Formats(), o.Format):
		return fmt.Errorf("unknown --format %q: want %s", o.Format, strings.Join(Formats(), "|"))
	case !slices.Contains([]string{"", "auto", "0", "1"}, o.IndexBase):
		return fmt.Errorf("unknown --index-base %q: want auto|0|1", o.IndexBase)
	case !slices.Contains([]string{"", "auto", "none", "tfidf", "topical"}, o.Weighting):
		return fmt.Errorf("unknown --weighting %q: want auto|none|tfidf|topical", o.Weighting)
	case o.Weighting == "topical" && o.LinearTF:
		return errors.New("--sublinear-tf=false is for tf-idf, and does not go with --weighting topical")
	case !slices.Contains([]string{"", language.None, language.Auto}, o.Language) && language.Named(o.Language) == nil:
		return fmt.Errorf("unknown --language %q: want auto|none|log|%s; for a language that has no list here, give other, and its function words with --stop-words",
			o.Language, strings.Join(language.Names(func(*language.Language) bool { return true }), "|"))
	case isStemmed && !language.Named(o.Stem).HasStems():
		return fmt.Errorf("unknown --stem %q: want %s, or none", o.Stem, strings.Join(language.Names((*language.Language).HasStems), "|"))
	case uint(o.Ngrams) > store.MostInRun || uint(o.CharNgrams) > store.MostInRun:
		return fmt.Errorf("--ngrams and --char-ngrams must be from 1 to %d", store.MostInRun)
	case o.CharNgrams > 0 && (o.Ngrams > 1 || isStemmed):
		return errors.New("--char-ngrams takes the place of words, and does not go with --ngrams or --stem")
	case len(slices.Compact(slices.Sorted(slices.Values(o.By)))) < len(o.By):
		return errors.New("--by names a column twice")
	case o.NewTerms && (o.Model == nil || o.Ranks != nil && o.Ranks.Size() > 1):
		return errors.New("reading new terms needs a model, and is for one process")
	case !(o.MinDF >= 0 && o.MaxDF >= 0):
		return errors.New("--min-df and --max-df cannot be negative")
	}
	if _, err := filepath.Match(o.Include, ""); err != nil {
		return fmt.Errorf("--include: %w", err)
	}
	_, err := machine.Threads(o.Threads)
	return errors.Join(err, source.CheckEncoding(o.Encoding))
}
