package job

import (
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/internal/atomicfile"
	"github.com/sivf-go/kmeans/internal/comm"
	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/input"
	"github.com/sivf-go/kmeans/internal/model"
	"github.com/sivf-go/kmeans/internal/output"
)

// typicalRows are kept for each cluster.
const typicalRows = 3

type stats struct {
	Rows        int64           `json:"rows"`
	Cols        uint64          `json:"cols"`
	Terms       int             `json:"cols_used"`
	Nonzeros    int64           `json:"nonzeros"`
	K           int             `json:"k"`
	Iterations  int             `json:"iterations"`
	Converged   bool            `json:"converged"`
	Objective   float64         `json:"objective"`
	Kernel      string          `json:"kernel"`
	Algorithm   string          `json:"algorithm"`
	Threads     int             `json:"threads"`
	Ranks       int             `json:"ranks"`
	BytesSent   int64           `json:"bytes_sent"`
	ReadSeconds float64         `json:"read_seconds"`
	Seconds     float64         `json:"seconds"`
	History     []fit.Iteration `json:"history"`
}

// write gathers the result on rank 0, which writes the files. One that fails
// does not keep the others from being written.
func (j *Fit) write(d *input.Dataset, r *fit.Result, s *stats) error {
	group := j.Options.Group
	_, s.BytesSent = comm.Place(group, int(group.Sent()))
	m := model.FromResult(r, d.Rows)
	m.Space, m.Summary.Input = d.Space, filepath.Base(j.Inputs[0])
	if j.Model != "" {
		m.Summary.Typical = typical(group, d, r)
	}
	if j.Rows.Labels != "" || j.Rows.Assignments != "" {
		r.Labels, r.Similarities = comm.Gather(group, r.Labels), comm.Gather(group, r.Similarities)
		d.IDs = input.Strings{Text: comm.Gather(group, d.IDs.Text), Lengths: comm.Gather(group, d.IDs.Lengths)}
	}
	if group.Rank() > 0 {
		return nil
	}
	for _, warning := range r.Warnings {
		j.Read.Warn(warning)
	}
	search := j.Options.Search
	s.K, s.Iterations, s.Converged, s.Objective, s.History = len(r.Sizes), len(r.History), r.Converged, r.Objective, r.History
	s.Kernel, s.Algorithm, s.Threads, s.Ranks = search.Kernels.String(), string(search.Algorithm), search.Threads, group.Size()
	err := errors.Join(
		j.Rows.write(1, func(w *rowWriter) error { return w.batch(d, r.Labels, r.Similarities) }),
		writeIf(j.Model, m.Write),
		writeIf(j.Centroids, func(out io.Writer) error { return writeMatrix(out, j.Centroids, m.Centroids, &m.Space) }),
		writeIf(j.Stats, func(out io.Writer) error { return writeJSON(out, s) }),
	)
	if j.Summary != nil {
		_, failure := io.WriteString(j.Summary, output.Summary(m, s.Seconds))
		err = errors.Join(err, failure)
	}
	return err
}

func writeIf(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	return atomicfile.Write(path, write)
}

func writeJSON[T any](out io.Writer, value *T) error {
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// typical returns, on rank 0, the rows closest to each centroid.
func typical(group *comm.Group, d *input.Dataset, r *fit.Result) [][]model.Example {
	best := make([][]model.Example, len(r.Sizes))
	offer := func(c int, e model.Example) {
		at := len(best[c])
		for at > 0 && best[c][at-1].Similarity < e.Similarity {
			at--
		}
		if at < typicalRows {
			best[c] = slices.Insert(best[c][:min(len(best[c]), typicalRows-1)], at, e)
		}
	}
	for i, label := range r.Labels {
		if label >= 0 {
			offer(int(label), model.Example{Row: int64(i), Similarity: r.Similarities[i]})
		}
	}
	for _, examples := range best {
		for n := range examples {
			e := &examples[n]
			e.ID, e.Excerpt = strings.ToValidUTF8(d.IDs.At(int(e.Row)), "\ufffd"), d.Excerpts.At(int(e.Row))
			e.Row = d.Number(d.First + e.Row)
		}
	}
	if group.Size() == 1 {
		return best
	}
	mine, _ := json.Marshal(best) // These are finite numbers and strings.
	decoder := json.NewDecoder(strings.NewReader(string(comm.Gather(group, mine))))
	clear(best)
	for theirs := [][]model.Example(nil); decoder.Decode(&theirs) == nil; theirs = nil {
		for c, examples := range theirs {
			for _, e := range examples {
				offer(c, e)
			}
		}
	}
	return best
}

// RowFiles are the outputs that have a line for each row.
type RowFiles struct {
	Labels, Assignments string
	Style               output.Style // of Assignments; "" to go by its name
}

// rowWriter writes rows in batches, and fills in those that were not stored.
type rowWriter struct {
	files []*output.Assignments
	top   int
	next  int64
}

// write opens the files, and keeps them only if body succeeds.
func (f RowFiles) write(top int, body func(*rowWriter) error) error {
	w := &rowWriter{top: top}
	with := func(path string, style output.Style, inner func() error) error {
		if path == "" {
			return inner()
		}
		return atomicfile.Write(path, func(out io.Writer) error {
			w.files = append(w.files, output.NewAssignments(out, style, top))
			return inner()
		})
	}
	style := output.CSV
	if slices.Contains([]string{".jsonl", ".ndjson", ".json"}, strings.ToLower(filepath.Ext(f.Assignments))) {
		style = output.JSONLines
	}
	return with(f.Labels, output.Labels, func() error {
		return with(f.Assignments, cmp.Or(f.Style, style), func() error { return body(w) })
	})
}

func (w *rowWriter) batch(d *input.Dataset, clusters []int32, similarities []float32) error {
	for _, file := range w.files {
		row := w.next
		skipTo := func(end int64) {
			for ; row < end; row++ {
				file.Row(row, nil, nil, nil)
			}
		}
		for i := range len(clusters) / w.top {
			skipTo(d.Number(d.First + int64(i)))
			var id *string
			if len(d.IDs.Lengths) > 0 {
				id = new(d.IDs.At(i))
			}
			file.Row(row, id, clusters[i*w.top:], similarities[i*w.top:])
			row++
		}
		skipTo(d.Rows)
		if err := file.Flush(); err != nil {
			return err
		}
	}
	w.next = d.Rows
	return nil
}
