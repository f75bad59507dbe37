package corpus

import (
	"cmp"
	"encoding/json"
	"path/filepath"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/store"
)

// placeNotes is the places of a rank's rows, counted from its first.
type placeNotes struct {
	store.Places
	skipped int64
}

func (b *builder) isStream() bool { return b.full != nil && b.model != nil }

// notePart follows the opening of a file, of which the rank reads a part.
func (b *builder) notePart(in *detect.Input, p part) {
	units := map[detect.Format]string{detect.Lines: "line", detect.JSONLines: "line", detect.JSON: "record"}
	unit := units[in.Format]
	if in.Table != nil && in.Format != detect.Triplets && !b.Transpose {
		unit = "row"
	}
	if unit != "" && p.lo == 0 && !b.isStream() {
		start := store.FileStart{Row: b.rows, Name: cmp.Or(p.file.ID, filepath.Base(in.Name)), Unit: unit, Skipped: b.places.skipped}
		b.places.Files = append(b.places.Files, start)
	}
}

// skip notes that some lines before a row are no rows.
func (b *builder) skip(row, lines int64) {
	if lines > 0 && !b.isStream() {
		b.places.skipped += lines
		b.places.Skips = append(b.places.Skips, store.Skip{Row: row, Total: b.places.skipped})
	}
}

// takePlaces returns those of all ranks on rank 0. Collective.
func (b *builder) takePlaces(rowsBefore int64) (all store.Places) {
	skippedBefore, _ := ranks.Place(b.group, int(b.places.skipped))
	files, skips := b.places.Files, b.places.Skips
	for i := range files {
		files[i].Row += rowsBefore
		files[i].Skipped += skippedBefore
	}
	for i := range skips {
		skips[i].Row += rowsBefore
		skips[i].Total += skippedBefore
	}
	all.Skips = ranks.Gather(b.group, skips)
	mine, _ := json.Marshal(files) // These are numbers and strings.
	messages := ranks.GatherStrings(b.group, []string{string(mine)})
	for _, message := range messages {
		var theirs []store.FileStart
		_ = json.Unmarshal([]byte(message), &theirs) // It was encoded just as mine was.
		all.Files = append(all.Files, theirs...)
	}
	return all
}
