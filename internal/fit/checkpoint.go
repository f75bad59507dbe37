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
	"github.com/sivf-go/kmeans/internal/outfile"
	"github.com/sivf-go/kmeans/internal/ranks"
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
		return nil, outfile.CheckWritable(string(f))
	}
	return data, err
}

// Save replaces the file.
func (f File) Save(write func(io.Writer) error) error { return outfile.Write(string(f), write) }

// restFactor times a save's duration passes before the next: 2.5% overhead.
const restFactor = 40

// saver writes checkpoints. Without a store it does nothing.
type saver struct {
	store    Store
	group    *ranks.Group
	identity identity
	due      time.Time
}

// Loaded is a Store whose checkpoint has been read, so that a fit need not read it again. It serves until a fit takes it up.
type Loaded struct {
	Store
	saved    *snapshot // nil if there is none
	failure  error     // in loading the file
	spoilage error     // in its content
}

// Load gives every rank the checkpoint that rank 0 has, unless that has been done. Its faults are left for Fit to report. Collective.
func Load(checkpoint Store, group *ranks.Group) *Loaded {
	l, isLoaded := checkpoint.(*Loaded)
	if isLoaded {
		return l
	}
	l = &Loaded{Store: checkpoint}
	var file []byte
	if group.Rank() == 0 {
		file, l.failure = checkpoint.Load()
	}
	l.failure = ranks.Agree(group, l.failure)
	exists := ranks.Any(group, file != nil)
	if l.failure == nil && exists {
		l.saved, l.spoilage = readSnapshot(ranks.All(group, file))
	}
	return l
}

// BeganWithTFIDF reports whether the checkpoint is of a fit that was begun by a release whose default weighting was tf-idf.
func (l *Loaded) BeganWithTFIDF() bool {
	return l.saved != nil && l.spoilage == nil && l.saved.BeganWithTFIDF
}

// LacksLanguage reports whether the checkpoint is of a fit whose words, if it had any, followed --language none.
func (l *Loaded) LacksLanguage() bool {
	return l.saved != nil && l.spoilage == nil && !l.saved.HasLanguage
}

// openCheckpoint returns a saver for a fit, and the snapshot to resume from, or nil if there is none. Collective.
func openCheckpoint(m *csr.Matrix, weights cluster.Weights, o *Options) (*saver, *snapshot, error) {
	s := &saver{store: o.Checkpoint, group: o.Group}
	if s.store == nil {
		return s, nil, nil
	}
	loaded := Load(s.store, s.group)
	if loaded.failure != nil {
		return nil, nil, loaded.failure
	}
	fit := identify(m, weights, o)
	s.identity = fit.identity()
	saved, err := loaded.saved, loaded.spoilage
	if saved != nil && err == nil {
		err = fit.takeUp(saved)
		s.identity.BeganWithTFIDF = saved.BeganWithTFIDF
	}
	if err != nil {
		return nil, nil, s.refusal(err)
	}
	return s, saved, nil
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
