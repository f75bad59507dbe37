package fit

import (
	"bytes"
	"errors"
	"io"

	"github.com/sivf-go/kmeans/internal/store"
)

var checkpointFormat = store.Format{Name: "checkpoint", Magic: "SIVFCKPT", Version: 4}

// snapshot is the content of a checkpoint. The exported fields, which embedding puts side
// by side, are its section of JSON. Fields that an older version lacks are zero.
type snapshot struct {
	identity
	standings
	Restart int
	History []Iteration
	refiningState
	relocatingState
	balancingState
	cycleWatch

	version          uint32  // of the file that it was read from
	labels           []int32 // of the rows of all ranks
	labelsBeforePush []int32 // likewise, or empty; see cluster.Partition.Push
	kept             []int32 // see cluster.Partition.Kept
	lists            []int32 // see refine.Refiner.Lists
}

func (s *snapshot) write(out io.Writer) error {
	w := checkpointFormat.NewWriter(out)
	store.PutJSON(w, s)
	store.Put(w, s.labels)
	store.Put(w, s.kept)
	store.Put(w, s.lists)
	store.Put(w, s.labelsBeforePush)
	return w.Close()
}

func readSnapshot(file []byte) (*snapshot, error) {
	in, err := checkpointFormat.NewReader(bytes.NewReader(file))
	if err != nil {
		return nil, err
	}
	s := &snapshot{version: in.Version}
	store.GetJSON(in, s)
	s.labels = store.Get[int32](in)
	s.kept = store.Get[int32](in)
	if in.Version >= 2 {
		s.lists = store.Get[int32](in)
	}
	if in.Version < 3 {
		s.BeganWithTFIDF = true
	} else {
		s.labelsBeforePush = store.Get[int32](in)
	}
	if n := len(s.labelsBeforePush); n > 0 && n != len(s.labels) {
		in.Fail(errors.New("its two lists of labels differ in length"))
	}
	return s, in.Close()
}
