package sivf

import (
	"errors"
	"fmt"

	"github.com/sivf-go/kmeans/internal/balance"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/fit"
	"github.com/sivf-go/kmeans/internal/search"
	"github.com/sivf-go/kmeans/internal/start"
	"github.com/sivf-go/kmeans/internal/store"
)

// Engine chooses how to compute, and never changes a result. The zero value is
// the fastest.
type Engine struct {
	Threads   int    // 0 for every core
	Kernel    string // "auto", "generic", "avx2", "avx512" or "neon"
	Algorithm string // "auto", "sivf", "block" or "dense"
}

func (e Engine) config() (search.Config, error) {
	return search.NewConfig(e.Kernel, search.Algorithm(e.Algorithm), e.Threads)
}

// Start is a random way to begin.
type Start string

// The random starts.
const (
	AutoStart       Start = "auto"  // the default: chosen from the data's shape, or RandomRows with NoRefine
	Cover           Start = "cover" // clusters of the rows that are strong in one term
	RandomRows      Start = "rows"
	RandomPartition Start = "partition"
	KMeansPlusPlus  Start = "kmeans++"
)

// Options configure Fit. Only K is needed.
type Options struct {
	K int // may be 0 with a given start

	Start    Start
	Seed     uint64
	Restarts int // random starts to try, keeping the best; 0 means 1

	// One of these replaces the random start.
	InitRows      []int
	InitLabels    []int32
	InitCentroids Rows
	InitModel     *Model // its centroids, matched to a corpus by word or feature id

	// Weighting turns counts into the values that are clustered, and the model applies it
	// to new rows. It is "none", "tfidf" for (1 + ln count) × idf, or "topical" for
	// √count × idf², which finds subjects better. With "" or "auto":
	//
	//   - A corpus that was read with a weighting keeps it.
	//   - Any other corpus takes the weighting of InitModel. Without InitModel, text and UCI
	//     counts are topical, or tf-idf with NoRefine.
	//   - A matrix stays as it is, unless InitModel is topical.
	Weighting string

	Weights   []float64 // of each row; nil for equal weights
	MaxIter   int       // assignment steps, at most; 0 means 1,000
	Tol       float64   // stop when a step raises the objective by no more than this share
	KeepEmpty bool      // keep an emptied cluster's centroid instead of refilling it
	NoRefine  bool      // run plain k-means, without Hartigan's rule and relocation

	// Quick leaves out what pays least, and stops once steps gain little, so the result has not
	// converged. Its objective is within about 1% of a full fit's, and the model predicts its labels.
	Quick bool

	// MinSize and MaxSize limit the rows of a cluster, and 0 is no limit. Balanced makes sizes differ by at most one.
	// They count the rows that are not empty, whatever their weights, and hold also in a fit that is cut short. A row may
	// then not be at its nearest centroid, where the model predicts it. Limits that no cluster reaches change nothing.
	MinSize, MaxSize int
	Balanced         bool

	// Checkpoint names a file in which the fit saves its progress. If the file exists, a
	// fit of the same rows and options resumes from it, to the bits of an uninterrupted one.
	Checkpoint string
	// InPlace lets Fit take over the memory of a [*Matrix] or a corpus, which saves a
	// copy of 8 bytes a non-zero. It is left without rows; a corpus keeps its ids. A fit
	// that is refused leaves it as it was.
	InPlace bool
	// Ranks, if not nil, shares the fit between processes.
	Ranks Ranks

	Engine
	// Progress is called after each iteration, on the goroutine that called Fit.
	Progress func(Iteration)
}

// Ranks connects the processes of one job, as MPI does. Each process has a run of
// the rows, in order of rank, and calls the same functions with the same options.
// Whatever has an element for each row covers that process's rows, and InitRows
// count through all. The result equals the result of one process, bit for bit, but only
// rank 0's model has the names, typical documents and breakdowns.
type Ranks interface {
	Rank() int // of this process, from 0
	Size() int // the number of processes
	// Exchange sends out[r] to each other rank r, and returns what each sent here.
	// That needs to stay valid until the next call.
	Exchange(out [][]byte) (in [][]byte)
}

// internal converts the options for a fit of the dataset.
func (o *Options) internal(d *store.Dataset) (f fit.Options, err error) {
	f = fit.Options{
		K: o.K, Start: start.Kind(o.Start), Seed: o.Seed, Restarts: o.Restarts, InitLabels: o.InitLabels,
		Weights: o.Weights, MaxIter: o.MaxIter, Tol: o.Tol, KeepEmpty: o.KeepEmpty, Refine: !o.NoRefine, Quick: o.Quick,
		Census: d.Origin != store.OfCaller && d.Space.Words != nil, Limits: balance.Limits{Min: int64(o.MinSize), Max: int64(o.MaxSize), Equal: o.Balanced},
	}
	for _, row := range o.InitRows {
		stored := d.Stored(int64(row))
		if stored < 0 {
			return f, fmt.Errorf("starting row %d is empty, or not among the rows", row)
		}
		f.InitRows = append(f.InitRows, stored)
	}
	f.InitCentroids, err = o.startingCentroids(d)
	if err != nil {
		return f, fmt.Errorf("starting centroids: %w", err)
	}
	if d.Undecided && d.Space.IDF != nil {
		f.Weigh = d.Space.Weigh
	}
	if o.Progress != nil {
		f.Progress = func(step fit.Iteration) { o.Progress(Iteration(step)) }
	}
	f.Search, err = o.config()
	return f, err
}

// startingCentroids returns the given centroids, if any, in the columns of a dataset.
func (o *Options) startingCentroids(d *store.Dataset) (*csr.Matrix, error) {
	space := d.Space
	switch {
	case o.InitModel != nil && o.InitCentroids != nil:
		return nil, errors.New("give only one of InitModel and InitCentroids")
	case o.InitModel != nil:
		m := o.InitModel.stored()
		if m.Space.ByWord() != space.ByWord() {
			return nil, errors.New("of the starting model and the input, one is text and the other a matrix")
		}
		if m.Space.Stem != space.Stem {
			return nil, fmt.Errorf("the model's words are stemmed as %q, and the input's as %q", m.Space.Stem, space.Stem)
		}
		if m.Space.CharNgrams != space.CharNgrams {
			return nil, fmt.Errorf("the model was fitted with --char-ngrams %d, and the input is read with %d", m.Space.CharNgrams, space.CharNgrams)
		}
		return m.Centroids.Select(space.Cols, func(col int32) (int, bool) { return space.Find(&m.Space, col, d.GuessedBase) }), nil
	case o.InitCentroids == nil:
		return nil, nil
	}
	centroids, _, err := convert(o.InitCentroids)
	if err != nil || space.IDs == nil || space.Wide() {
		return centroids, err
	}
	if err := centroids.Check(); err != nil {
		return nil, err
	}
	return centroids.Select(space.Cols, func(id int32) (int, bool) { return space.Column(uint64(id)) }), nil
}
