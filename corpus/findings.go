package corpus

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/table"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// findings are what a reader has decided and noticed, to be told when all is read.
type findings struct {
	content detect.Content // 0 before the first row
	format  detect.Format  // of the first file
	first   string         // its name
	account string         // what it was taken for
	guessed bool
	reading store.Reading // for the model

	fixedColumns []string // of all records, if one file settles that

	encodings          []string // of the text, each once
	emptyRows          int64    // of tables, which were skipped
	written, withWords int64    // documents that are not blank, and those that had a term before the rare ones were dropped
	textless           int64    // JSON records that lack the field

	entries, unknown int64 // that were read for a model, and of those the ones that it lacks

	warnings []string
	warned   map[string]bool
}

// warn keeps a warning, unless one of its kind is there: shards would repeat it.
func (f *findings) warn(kind, message string) {
	if f.warned == nil {
		f.warned = map[string]bool{}
	}
	if !f.warned[kind] {
		f.warned[kind], f.warnings = true, append(f.warnings, message)
	}
}

func (f *findings) noteDoubts(name string, doubts []table.Doubt) {
	for _, doubt := range doubts {
		f.warn(doubt.Kind, name+": "+doubt.Warning)
	}
}

func (f *findings) noteEncoding(s *source.Source) {
	name, guessed := s.Encoding()
	if f.guessed = f.guessed || guessed; s.Binary == source.NotBinary && !slices.Contains(f.encodings, name) {
		f.encodings = append(f.encodings, name)
	}
}

// admit checks that an input goes with the earlier ones and the model. The first is the one described.
func (b *builder) admit(name string, content detect.Content, format detect.Format, account string) error {
	switch {
	case b.content != 0 && (b.content != content || b.format != format && content == detect.Numbers):
		return fmt.Errorf("%s: this is %s, but %s is %s", name, cmp.Or(format.Title(), "text"), b.first, cmp.Or(b.format.Title(), "text"))
	case b.model != nil && contentOf(b.model) != content:
		return fmt.Errorf("%s: this is %s, but the model was fitted on %s", name, content, contentOf(b.model))
	case b.Transpose && content != detect.Numbers && format != detect.Triplets:
		return fmt.Errorf("%s: this is %s, and --transpose is for matrices", name, content)
	case b.Stem != "" && content != detect.Documents:
		return fmt.Errorf("%s: this is %s, and --stem is for text", name, content)
	case b.grams().HasGrams() && content != detect.Documents:
		return fmt.Errorf("%s: this is %s, and --ngrams, --char-ngrams and --no-numbers are for text", name, content)
	case b.content == 0:
		b.content, b.format, b.first, b.account = content, format, name, account
	}
	return nil
}

// admitInput is admit for a file.
func (b *builder) admitInput(in *detect.Input) error {
	account := in.Format.Title()
	if in.Compression != "" {
		account += " (" + in.Compression + ")"
	}
	if b.content == 0 {
		b.reading = store.Reading{Columns: in.Chosen, NoHeader: in.NoHeader && in.Content == detect.Documents}
		if b.Sheet != "" {
			b.reading.Sheet = in.Table.Sheet
		}
		if !in.IsOneOfSeveral && !in.Format.IsJSON() {
			b.fixedColumns = columnsIn(in)
		}
	} else if len(in.Chosen) > 0 && !slices.Equal(in.Chosen, b.reading.Columns) && len(b.Columns) == 0 {
		b.warn("columns", fmt.Sprintf("%s: its text is taken from %.60q, unlike that of %s", in.Name, in.Chosen, b.first))
	}
	b.guessed = b.guessed || in.Guessed
	b.noteDoubts(in.Name, in.Doubts)
	return b.admit(in.Name, in.Content, in.Format, strings.Join(append([]string{account}, in.Facts...), ", "))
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

// adviseOnEmptyRows warns if many documents that are not blank have been left without a term. Collective.
func (b *builder) adviseOnEmptyRows(d *store.Dataset) {
	const many = 0.05
	var withTerms int64
	for i := range d.Matrix.Rows() {
		withTerms += min(d.Matrix.Offsets[i+1]-d.Matrix.Offsets[i], 1)
	}
	counts := ranks.Sum(b.group, []int64{b.written, b.withWords, withTerms})
	written, lostAll, lostRare := counts[0], counts[0]-counts[1], counts[1]-counts[2]
	if !d.Space.Text || lostAll+lostRare < 2 || float64(lostAll+lostRare) < many*float64(written) {
		return
	}
	advice := "their words are too rare, as names and misspellings are; --char-ngrams 3 matches parts of words, and --min-df 1 keeps rare ones"
	switch {
	case lostAll > lostRare && b.CharNgrams == 0 && !b.NoNumbers:
		advice = "they have only stop words, single letters or signs; --stop-words none keeps the first, and --char-ngrams 2 the letters too"
	case lostAll > lostRare:
		advice = "they have only signs, or words that --no-numbers or --stop-words drop"
	case b.MaxDF > 0 || b.CharNgrams > 0:
		advice = "their terms are too rare or too common for --min-df and --max-df; --min-df 1 keeps rare ones"
	}
	if b.group.Rank() == 0 {
		b.warn("empty", fmt.Sprintf("%d of %d documents are left empty: %s", lostAll+lostRare, written, advice))
	}
}

// conclude puts the findings of all ranks in info, and has rank 0 give the warnings. Collective.
func (b *builder) conclude(info *Info) {
	counts := ranks.Sum(b.group, []int64{b.emptyRows, b.textless, b.entries, b.unknown})
	emptyRows, textless, entries, unknown := counts[0], counts[1], counts[2], counts[3]
	facts := []string{cmp.Or(ranks.AllStrings(b.group, []string{b.account})...)}
	encodings := slices.Compact(slices.Sorted(slices.Values(ranks.AllStrings(b.group, b.encodings))))
	if len(encodings) > 0 {
		facts = append(facts, "in "+strings.Join(encodings, " and "))
	}
	if b.baseAccount != "" {
		facts = append(facts, b.baseAccount)
	}
	if emptyRows > 0 {
		facts = append(facts, detect.Count(emptyRows, "empty row")+" skipped")
	}
	if textless > 0 {
		facts = append(facts, detect.Count(textless, "record")+" without the field taken as empty")
	}
	if facts[0] != "" {
		info.Reading = "Read as " + strings.Join(facts, ", ") + "."
	}
	info.Guessed = ranks.Any(b.group, b.guessed || emptyRows+textless > 0)

	warnings := slices.Compact(ranks.AllStrings(b.group, b.warnings))
	if 2*unknown > entries {
		warnings = append(warnings, fmt.Sprintf("%d%% of the input's terms are unknown to the model, and are ignored", 100*unknown/entries))
	}
	for i := 0; i < len(warnings) && b.Warn != nil && b.group.Rank() == 0; i++ {
		b.Warn(warnings[i])
	}
}
