package collect

import (
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/count"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/store"
)

// Whole keeps all rows, and what a model will show of them. It is a count.Collector.
type Whole struct {
	Rows
	Places  Places
	Sampler TextSampler
	Texts   *Texts // nil unless they are wanted for excerpts, and cannot be read again

	Written, WithWords int64 // documents that are not blank, and rows that have a term
}

// NewWhole returns a collector without rows.
func NewWhole(o Options) *Whole { return &Whole{Rows: newRows(o)} }

// BeginFile notes where a file's rows begin.
func (w *Whole) BeginFile(name, unit string) {
	w.Rows.BeginFile(name, unit)
	w.Places.begin(w.Count, name, unit)
}

// EndFile notes the rows and lines at the end of a file that were left out.
func (w *Whole) EndFile(declared, skipped int64) {
	w.Rows.EndFile(declared, skipped)
	w.Places.skip(w.Count, skipped)
}

// Add takes some rows.
func (w *Whole) Add(rows *count.Rows) error {
	for row := rows.Lo; rows.Block != nil && row < rows.Hi; row++ {
		note := &rows.Notes[row]
		w.Places.skip(w.numberOf(rows, row), rows.Block.Records[row].Skipped)
		w.WithWords += int64(min(rows.Ends[row]-rows.Start(row), 1))
		if note.Sampled != "" {
			w.Sampler.offer(w.Matrix.Rows()+row-rows.Lo, note)
			w.Written++
		}
		if w.Texts != nil {
			w.Texts.add(note)
		}
	}
	return w.add(rows, rows.Done)
}

// Places is the places of a rank's rows, counted from its first.
type Places struct {
	store.Places
	Skipped int64 // lines that are no rows
}

func (p *Places) begin(row int64, name, unit string) {
	if unit != "" {
		p.Files = append(p.Files, store.FileStart{Row: row, Name: name, Unit: unit, Skipped: p.Skipped})
	}
}

// skip notes that some lines before a row are no rows.
func (p *Places) skip(row, lines int64) {
	if lines > 0 {
		p.Skipped += lines
		p.Skips = append(p.Skips, store.Skip{Row: row, Total: p.Skipped})
	}
}

// heldText is how much of a pipe is kept whole for excerpts. Of later documents only the start is.
const heldText = 64 << 20

// Texts is the text and any id of each row.
type Texts struct {
	texts []string
	ids   store.Strings
	bytes int
}

func (t *Texts) add(note *count.Note) {
	text := note.Text
	if t.bytes > heldText {
		text = strings.ToValidUTF8(text[:min(len(text), 2*words.PassageBytes)], "")
	}
	machine.Allocating(len(text))
	t.texts = append(t.texts, strings.Clone(text))
	t.ids.Add(note.ID)
	t.bytes += len(text)
}

// At returns a row's document.
func (t *Texts) At(row int) walk.Document {
	return walk.Document{ID: t.ids.At(row), Text: t.texts[row]}
}
