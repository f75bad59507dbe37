package count

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/language"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/table"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
	"github.com/sivf-go/kmeans/internal/store"
)

// Findings are what a reader has decided and noticed, to be told when all is read.
type Findings struct {
	Content       detect.Content // 0 before the first file
	Format        detect.Format  // of the first file
	First         string         // its name
	Account       string         // what it was taken for
	AboutLanguage string         // a sentence, or ""
	Guessed       bool
	Reading       store.Reading // for the model

	FixedColumns []string // of all records, if one file settles that

	Encodings []string // of the text, each once
	EmptyRows int64    // of tables, which were skipped
	Mails     int64    // files that were read as mail
	Textless  int64    // JSON records that lack the field

	Warnings []string
	warned   []string // their kinds
}

// Warn keeps a warning, unless one of its kind is there: shards would repeat it.
func (f *Findings) Warn(kind, message string) {
	if !slices.Contains(f.warned, kind) {
		f.warned, f.Warnings = append(f.warned, kind), append(f.Warnings, message)
	}
}

// ByWord reports whether the keys stand for words or names, and not for feature ids.
func (f *Findings) ByWord() bool {
	return f.Content == detect.Documents || f.Content == detect.NamedTerms
}

// HasRecords reports whether each row is a line, a file, or a record of a table or JSON.
func (r *Reader) HasRecords() bool {
	return r.ByWord() && r.Format != detect.Triplets || r.Content == detect.Numbers && r.Format.HasRecords() && !r.Transpose
}

func (f *Findings) noteDoubts(name string, doubts []table.Doubt) {
	for _, doubt := range doubts {
		f.Warn(doubt.Kind, name+": "+doubt.Warning)
	}
}

// noteEncodingOf follows the reading of a file of text.
func (f *Findings) noteEncodingOf(p *walk.Piece) {
	if p.Open == nil || p.Open.Content == detect.Numbers {
		return
	}
	name, guessed := p.Open.Encoding()
	f.Guessed = f.Guessed || guessed
	if p.Open.Binary == source.NotBinary {
		f.noteEncoding(name, guessed)
	}
}

func (f *Findings) noteEncoding(name string, guessed bool) {
	f.Guessed = f.Guessed || guessed
	if !slices.Contains(f.Encodings, name) {
		f.Encodings = append(f.Encodings, name)
	}
}

// admit checks that an input goes with the earlier inputs and the model. Only the first input is described.
func (r *Reader) admit(name string, content detect.Content, format detect.Format, account string) error {
	switch {
	case r.Content != 0 && (r.Content != content || r.Format != format && content == detect.Numbers):
		return fmt.Errorf("%s: this is %s, but %s is %s", name, cmp.Or(format.Title(), "text"), r.First, cmp.Or(r.Format.Title(), "text"))
	case r.Model != nil && contentOf(r.Model) != content:
		return fmt.Errorf("%s: this is %s, but the model was fitted on %s", name, content, contentOf(r.Model))
	case r.Transpose && content != detect.Numbers && format != detect.Triplets:
		return fmt.Errorf("%s: this is %s, and --transpose is for matrices", name, content)
	case r.Language != "" && r.Language != language.Auto && content != detect.Documents:
		return fmt.Errorf("%s: this is %s, and --language is for text", name, content)
	case r.Stem != "" && content != detect.Documents:
		return fmt.Errorf("%s: this is %s, and --stem is for text", name, content)
	case r.HasGrams() && content != detect.Documents:
		return fmt.Errorf("%s: this is %s, and --ngrams, --char-ngrams and --no-numbers are for text", name, content)
	case r.Content == 0:
		r.Content, r.Format, r.First, r.Account = content, format, name, account
	}
	return nil
}

// admitPiece is admit for a file or a folder.
func (r *Reader) admitPiece(p *walk.Piece) error {
	in := p.Open
	if in == nil {
		if p.Folder.Doubt != "" {
			r.Warn("folder", p.Folder.Doubt)
		}
		return r.admit(p.File.Name, detect.Documents, "", "a document a file")
	}
	account := in.Format.Title()
	if in.Compression != "" {
		account += " (" + in.Compression + ")"
	}
	if r.Content == 0 {
		r.Reading = store.Reading{Columns: in.Chosen, NoHeader: in.NoHeader && in.Content == detect.Documents}
		if r.Detect.Sheet != "" {
			r.Reading.Sheet = in.Table.Sheet
		}
		if !in.IsOneOfSeveral && !in.Format.IsJSON() {
			r.FixedColumns = walk.ColumnsIn(in)
		}
	} else if len(in.Chosen) > 0 && !slices.Equal(in.Chosen, r.Reading.Columns) && len(r.Detect.Columns) == 0 {
		r.Warn("columns", fmt.Sprintf("%s: its text is taken from %.60q, unlike that of %s", in.Name, in.Chosen, r.First))
	}
	r.Guessed = r.Guessed || in.Guessed
	r.noteDoubts(in.Name, in.Doubts)
	return r.admit(in.Name, in.Content, in.Format, strings.Join(append([]string{account}, in.Facts...), ", "))
}

func contentOf(space *store.Space) detect.Content {
	switch {
	case space.Text:
		return detect.Documents
	case space.Named:
		return detect.NamedTerms
	}
	return detect.Numbers
}
