package fit

import (
	"bytes"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"io/fs"
	"math"
	"os"
	"strings"
	"time"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/internal/refine"
	"github.com/sivf-go/kmeans/internal/store"
)

// Store keeps a checkpoint. Only rank 0 uses it.
type Store interface {
	fmt.Stringer
	// Load returns nil if there is no checkpoint.
	Load() ([]byte, error)
	// Save replaces the checkpoint as a whole, or not at all.
	Save(write func(io.Writer) error) error
}

// File is a Store at a path.
type File string

func (f File) String() string { return string(f) }

// Load reads the file, if it exists.
func (f File) Load() ([]byte, error) {
	data, err := os.ReadFile(string(f))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, store.CheckWritable(string(f))
	}
	return data, err
}

// Save replaces the file.
func (f File) Save(write func(io.Writer) error) error { return store.WriteFile(string(f), write) }

var checkpointFormat = store.Format{Name: "checkpoint", Magic: "SIVFCKPT", Version: 2}

// restFactor times a save's duration passes before the next: 2.5% overhead.
const restFactor = 40

// header is the JSON section of a checkpoint. The labels follow, then the
// centroids that do not come from sums, and from version 2 the shortlists.
type header struct {
	Data          uint64 // a hash of the rows and weights
	Options       string // all that affects the result
	BestRestart   int
	BestObjective float64
	Replay        bool // all restarts are done, and the best is being run again
	position
}

// saver writes and reads checkpoints. Without a store it does nothing.
type saver struct {
	header
	data    *cluster.Data
	options *Options
	restart int // the first that is not finished
	due     time.Time
}

func newSaver(d *cluster.Data, o *Options) *saver {
	s := &saver{data: d, options: o}
	if o.Checkpoint == nil {
		return s
	}
	rows, labels := d.Sum(func(lo, hi int) (rows, labels int64) {
		for i := lo; i < hi; i++ {
			rows += int64(d.Random(machine.Mix(d.Hash(i), math.Float64bits(float64(d.Weight(i)*d.Heaviest))), i))
			if o.InitLabels != nil {
				labels += int64(d.Random(machine.Mix(0, uint64(o.InitLabels[i])), i))
			}
		}
		return rows, labels
	})
	start := string(o.Start)
	if o.givenStarts() > 0 {
		hash := fnv.New64a()
		_, _ = fmt.Fprint(hash, o.InitRows, labels, o.InitCentroids) // A hash takes every write.
		start = fmt.Sprintf("given-%x", hash.Sum64())
	}
	s.Data = uint64(rows)
	s.Options = fmt.Sprintf("k=%d start=%s seed=%d max-iter=%d tol=%v restarts=%d keep-empty=%t refine=%t",
		o.K, start, o.Seed, o.MaxIter, o.Tol, o.Restarts, o.KeepEmpty, o.Refine)
	return s
}

func (s *saver) off() bool { return s.options.Checkpoint == nil }

func (s *saver) saveIfDue(r *run) error {
	if s.off() || !ranks.Any(r.Group, r.Group.Rank() == 0 && !time.Now().Before(s.due)) {
		return nil
	}
	return s.save(r)
}

func (s *saver) save(r *run) (err error) {
	if s.off() {
		return nil
	}
	began := time.Now()
	var lists []int32
	if r.refiner != nil {
		lists = r.refiner.Lists()
	}
	labels, lists := ranks.Gather(r.Group, r.Labels), ranks.Gather(r.Group, lists)
	if r.Group.Rank() == 0 {
		s.position = r.position
		err = s.options.Checkpoint.Save(func(out io.Writer) error {
			w := checkpointFormat.NewWriter(out)
			store.PutJSON(w, &s.header)
			store.Put(w, labels)
			store.Put(w, r.Kept())
			store.Put(w, lists)
			return w.Close()
		})
	}
	s.due = time.Now().Add(restFactor * time.Since(began))
	return ranks.Agree(r.Group, err)
}

// resume returns the run in the checkpoint, or nil if there is none.
func (s *saver) resume() (*run, error) {
	if s.off() {
		return nil, nil
	}
	var file []byte
	var err error
	if s.data.Group.Rank() == 0 {
		file, err = s.options.Checkpoint.Load()
	}
	if err = ranks.Agree(s.data.Group, err); err != nil || !ranks.Any(s.data.Group, file != nil) {
		return nil, err
	}
	r, err := s.decode(ranks.All(s.data.Group, file))
	if err != nil {
		return nil, fmt.Errorf("%s: %w; delete it to start afresh", s.options.Checkpoint, err)
	}
	return r, nil
}

func (s *saver) decode(file []byte) (*run, error) {
	in, err := checkpointFormat.NewReader(bytes.NewReader(file))
	if err != nil {
		return nil, err
	}
	var h header
	store.GetJSON(in, &h)
	labels, kept := store.Get[int32](in), store.Get[int32](in)
	var lists []int32
	if in.Version == 1 {
		s.migrate(&h)
	} else {
		lists = store.Get[int32](in)
	}
	switch err := in.Close(); {
	case err != nil:
		return nil, err
	case h.Data != s.Data || int64(len(labels)) != s.data.Total:
		return nil, errors.New("the checkpoint is from other data, or another weighting of it")
	case h.Options != s.Options:
		return nil, fmt.Errorf("the checkpoint is from other options: it has %q, and this run %q", h.Options, s.Options)
	}
	r := newRun(s.data, s.options, h.Restart)
	r.position = h.position
	if ranks.Any(r.Group, !r.restore(labels[r.First:][:len(r.Labels)], kept, lists)) {
		return nil, errors.New("the checkpoint is damaged: its clusters do not fit the data")
	}
	s.header, s.restart = h, h.Restart
	r.adopt(labels[r.First:][:len(r.Labels)])
	return r, nil
}

// migrate takes in a header of version 1. Its writer began from random rows by
// default, so that command must now find it under the start auto.
func (s *saver) migrate(h *header) {
	h.Tol = max(s.options.Tol, refineTol)
	if strings.Replace(h.Options, " start=rows ", " start=auto ", 1) == s.Options {
		h.Options = s.Options
	}
}

// restore takes in a checkpoint's sections, and reports whether they fit this rank's rows.
func (r *run) restore(labels, kept, lists []int32) (ok bool) {
	for i, label := range labels {
		if label < -1 || int(label) >= len(r.Centroids) || label >= 0 && r.Rows.Peaks[i] == 0 {
			return false
		}
	}
	if r.Restart < 0 || r.Restart >= r.options.Restarts || min(r.Setbacks, r.SinceProposal) < 0 || !(r.Tol > 0) || !r.RestoreKept(kept) {
		return false
	}
	if !r.Refining {
		return len(lists) == 0
	}
	r.refiner = refine.New(r.Partition, r.options.Search, &r.Progress, !r.options.KeepEmpty)
	return r.refiner.RestoreLists(lists)
}
