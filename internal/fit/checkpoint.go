package fit

import (
	"bytes"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"math"
	"sync/atomic"
	"time"

	"github.com/sivf-go/kmeans/internal/comm"
	"github.com/sivf-go/kmeans/internal/exact"
	"github.com/sivf-go/kmeans/internal/par"
	"github.com/sivf-go/kmeans/internal/wire"
)

// Store keeps a checkpoint. Only rank 0 uses it.
type Store interface {
	fmt.Stringer
	// Load returns nil if there is no checkpoint.
	Load() ([]byte, error)
	// Save replaces the checkpoint as a whole, or not at all.
	Save(write func(io.Writer) error) error
}

var checkpointFormat = wire.Format{Name: "checkpoint", Magic: "SIVFCKPT", Version: 1}

// restFactor times a save's duration passes before the next: 2.5% overhead.
const restFactor = 40

// header is the JSON section of a checkpoint. The labels follow, and then the
// centroids that do not come from sums.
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
	data    *data
	options *Options
	restart int // the first that is not finished
	due     time.Time
}

func newSaver(d *data, o *Options) *saver {
	s := &saver{data: d, options: o}
	if o.Checkpoint == nil {
		return s
	}
	var rows, labels atomic.Int64
	par.For(d.threads, d.rows.Rows(), 1<<12, func(_, lo, hi int) {
		var sum, labelSum uint64
		for i := lo; i < hi; i++ {
			sum += d.random(exact.Mix(d.hash(i), math.Float64bits(float64(d.weight(i)*d.heaviest))), i)
			if o.InitLabels != nil {
				labelSum += d.random(exact.Mix(0, uint64(o.InitLabels[i])), i)
			}
		}
		rows.Add(int64(sum))
		labels.Add(int64(labelSum))
	})
	sums := comm.Sum(d.group, []int64{rows.Load(), labels.Load()})
	start := string(o.Start)
	if o.givenStarts() > 0 {
		hash := fnv.New64a()
		_, _ = fmt.Fprint(hash, o.InitRows, sums[1], o.InitCentroids) // A hash takes every write.
		start = fmt.Sprintf("given-%x", hash.Sum64())
	}
	s.Data = uint64(sums[0])
	s.Options = fmt.Sprintf("k=%d start=%s seed=%d max-iter=%d tol=%v restarts=%d keep-empty=%t refine=%t",
		o.K, start, o.Seed, o.MaxIter, o.Tol, o.Restarts, o.KeepEmpty, o.Refine)
	return s
}

func (s *saver) off() bool { return s.options.Checkpoint == nil }

func (s *saver) saveIfDue(r *run) error {
	if s.off() || !comm.Any(r.group, r.group.Rank() == 0 && !time.Now().Before(s.due)) {
		return nil
	}
	return s.save(r)
}

func (s *saver) save(r *run) (err error) {
	if s.off() {
		return nil
	}
	began := time.Now()
	labels := comm.Gather(r.group, r.labels)
	if r.group.Rank() == 0 {
		var kept []int32
		for c, norm := range r.norms {
			if norm == 0 {
				kept = appendVector(append(kept, int32(c)), r.centroids[c])
			}
		}
		s.position = r.position
		err = s.options.Checkpoint.Save(func(out io.Writer) error {
			w := checkpointFormat.NewWriter(out)
			wire.PutJSON(w, &s.header)
			wire.Put(w, labels)
			wire.Put(w, kept)
			return w.Close()
		})
	}
	s.due = time.Now().Add(restFactor * time.Since(began))
	return comm.Agree(r.group, err)
}

// resume returns the run in the checkpoint, or nil if there is none.
func (s *saver) resume() (*run, error) {
	if s.off() {
		return nil, nil
	}
	var file []byte
	var err error
	if s.data.group.Rank() == 0 {
		file, err = s.options.Checkpoint.Load()
	}
	if err = comm.Agree(s.data.group, err); err != nil || !comm.Any(s.data.group, file != nil) {
		return nil, err
	}
	r, err := s.decode(comm.All(s.data.group, file))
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
	wire.GetJSON(in, &h)
	labels, kept := wire.Get[int32](in), wire.Get[int32](in)
	switch err := in.Close(); {
	case err != nil:
		return nil, err
	case h.Data != s.Data || int64(len(labels)) != s.data.total:
		return nil, errors.New("the checkpoint is from other data, or another weighting of it")
	case h.Options != s.Options:
		return nil, fmt.Errorf("the checkpoint is from other options: it has %q, and this run %q", h.Options, s.Options)
	}
	r := newRun(s.data, s.options, h.Restart)
	ok := h.Restart >= 0 && h.Restart < s.options.Restarts && h.Setbacks >= 0 && r.restoreKept(kept)
	labels = labels[r.first:][:len(r.labels)]
	for i, label := range labels {
		ok = ok && label >= -1 && int(label) < len(r.centroids) && (label < 0) == (r.rows.Peaks[i] == 0)
	}
	if comm.Any(r.group, !ok) {
		return nil, errors.New("the checkpoint is damaged: its clusters do not fit the data")
	}
	s.header, s.restart, r.position = h, h.Restart, h.position
	r.adopt(labels)
	return r, nil
}

func (r *run) restoreKept(kept []int32) (ok bool) {
	for len(kept) > 0 {
		if len(kept) < 2 || uint(kept[0]) >= uint(len(r.centroids)) || uint(kept[1]) > uint(len(kept)-2)/2 {
			return false
		}
		centroid := &r.centroids[kept[0]]
		kept = takeVector(centroid, kept[1:])
		for h, term := range centroid.Terms {
			if term < 1 || int(term) >= r.terms.Dim() || !(math.Abs(float64(centroid.Values[h])) <= 1) {
				return false
			}
		}
	}
	return true
}
