package fit

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/ranks"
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

// restFactor times a save's duration passes before the next: 2.5% overhead.
const restFactor = 40

// saver writes checkpoints. Without a store it does nothing.
type saver struct {
	store    Store
	group    *ranks.Group
	identity identity
	due      time.Time
}

// openCheckpoint returns a saver for a fit, and the snapshot to resume from, or nil if there is none. Collective.
func openCheckpoint(m *csr.Matrix, weights cluster.Weights, o *Options) (*saver, *snapshot, error) {
	s := &saver{store: o.Checkpoint, group: o.Group}
	if s.store == nil {
		return s, nil, nil
	}
	file, err := loadEverywhere(s.store, s.group)
	if err != nil {
		return nil, nil, err
	}
	fit := identify(m, weights, o)
	s.identity = fit.identity()
	if file == nil {
		return s, nil, nil
	}
	saved, err := readSnapshot(file)
	if err == nil {
		err = fit.takeUp(saved)
	}
	if err != nil {
		return nil, nil, s.refusal(err)
	}
	s.identity.BeganWithTFIDF = saved.BeganWithTFIDF
	return s, saved, nil
}

// loadEverywhere gives every rank the file that rank 0 has, or nil if there is none. Collective.
func loadEverywhere(checkpoint Store, group *ranks.Group) (file []byte, err error) {
	if group.Rank() == 0 {
		file, err = checkpoint.Load()
	}
	err = ranks.Agree(group, err)
	exists := ranks.Any(group, file != nil)
	if err != nil || !exists {
		return nil, err
	}
	return append([]byte{}, ranks.All(group, file)...), nil
}

// BeganWithTFIDF reports whether there is a checkpoint of a fit that was begun by a release
// whose default weighting was tf-idf. Faults of the file are left for Fit to report. Collective.
func BeganWithTFIDF(checkpoint Store, group *ranks.Group) bool {
	if checkpoint == nil {
		return false
	}
	began := false
	if group.Rank() == 0 {
		file, _ := checkpoint.Load()
		saved, err := readSnapshot(file)
		began = err == nil && saved.BeganWithTFIDF
	}
	return ranks.Any(group, began)
}

// refusal is the error for a checkpoint that cannot be resumed.
func (s *saver) refusal(cause error) error {
	return fmt.Errorf("%s: %w; delete it to start afresh", s.store, cause)
}

// saveIfDue saves the run if that has not been done for a while. Collective.
func (s *saver) saveIfDue(r *run, standings standings) error {
	if s.store == nil {
		return nil
	}
	due := ranks.Any(s.group, s.group.Rank() == 0 && !time.Now().Before(s.due))
	if !due {
		return nil
	}
	return s.save(r, standings)
}

// save writes a checkpoint of a run. Collective.
func (s *saver) save(r *run, standings standings) (err error) {
	if s.store == nil {
		return nil
	}
	began := time.Now()
	snapshot := r.snapshot()
	snapshot.identity = s.identity
	snapshot.standings = standings
	if s.group.Rank() == 0 {
		err = s.store.Save(snapshot.write)
	}
	s.due = time.Now().Add(restFactor * time.Since(began))
	return ranks.Agree(s.group, err)
}
