package fit

import (
	"context"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/sivf-go/kmeans/internal/comm"
	"github.com/sivf-go/kmeans/internal/exact"
	"github.com/sivf-go/kmeans/internal/par"
	"github.com/sivf-go/kmeans/internal/search"
)

const (
	// moveShare of the rows that would gain move in a round of refinement. If
	// all did, rows that want each other's clusters would swap for ever.
	moveShare = 0.8
	// A round that loses is undone and halves that share, this many times.
	maxSetbacks = 4
	// refineTol ends refinement: later rounds cost more than they gain.
	refineTol = 5e-5
)

// position is where a run stands between iterations. With the labels and the
// centroids of empty clusters, it decides all that follows.
type position struct {
	Restart  int
	Refining bool // the next step is a round of refinement, once there are sums
	Setbacks int
	History  []Iteration
}

// run is one restart.
type run struct {
	*clusters
	position
	options *Options
	method  Method

	next         []int32   // the labels that the last step chose
	similarities []float32 // the scores that went with them
	basis        []int32   // the labels before the last update
	summed       bool      // the rows have labels
	undoable     bool      // next is a plain step's result, and basis what it saw
}

func newRun(d *data, o *Options, restart int) *run {
	n := d.rows.Rows()
	r := &run{
		clusters: newClusters(d, o.K), position: position{Restart: restart, Refining: o.Refine}, options: o,
		method: o.Method, next: make([]int32, n), similarities: make([]float32, n), basis: make([]int32, n),
	}
	if r.method == nil {
		r.method = search.NewSearcher(search.NewIndex(o.Search))
	}
	r.method.Reset(&d.rows, nil)
	r.changed = everyCluster(o.K)
	return r
}

// adopt starts from labels instead of centroids.
func (r *run) adopt(labels []int32) {
	r.moveTo(labels)
	r.method.Reset(&r.rows, r.labels)
	r.summed = true
}

// iterate runs to the end and reports whether no row moved in the last step.
// If ctx ends it returns ctx's error. Either way next and the centroids belong
// together, unless History is empty.
func (r *run) iterate(ctx context.Context, saver *saver) (converged bool, err error) {
	for {
		began, sent := time.Now(), r.group.Sent()
		last := len(r.History)+1 >= r.options.MaxIter
		step, ok := r.assign(ctx, r.Refining && r.summed && !last)
		if !ok {
			return false, r.interrupt(ctx, saver)
		}
		done := last
		if step.Refining {
			r.refine(&step)
		} else {
			done, converged = r.update(step, last)
		}
		step.Seconds, step.BytesSent = time.Since(began).Seconds(), r.group.Sent()-sent
		r.History = append(r.History, step)
		if r.options.Progress != nil {
			r.options.Progress(step)
		}
		if done {
			return converged, nil
		}
		if err := saver.saveIfDue(r); err != nil {
			return false, err
		}
	}
}

// assign finds each row's best cluster, unless ctx ends first on some rank.
func (r *run) assign(ctx context.Context, refining bool) (Iteration, bool) {
	var gains *search.Gains
	if refining {
		gains = &search.Gains{Norms: r.norms, Least: math.Sqrt(r.mass / float64(len(r.norms))), Labels: r.labels, Weights: r.weights}
	}
	slices.Sort(r.changed)
	r.changed = slices.Compact(r.changed)
	step := Iteration{Restart: r.Restart, Number: len(r.History) + 1, Refining: refining, Changed: len(r.changed)}
	r.method.Set(r.terms.Dim(), r.centroids, r.changed, gains)
	r.method.Search(ctx)
	if comm.Any(r.group, ctx.Err() != nil) {
		return step, false
	}
	if searcher, ok := r.method.(*search.Searcher); ok {
		step.Method = string(searcher.Used)
	}
	r.changed = r.changed[:0]
	var moved, objective atomic.Int64
	par.For(r.threads, len(r.next), 1<<13, func(_, lo, hi int) {
		var m, sum int64
		for i := lo; i < hi; i++ {
			label, score := r.method.Best(i)
			r.next[i], r.similarities[i] = label, score
			if label != r.labels[i] {
				m++
			}
			sum += int64(float64(score) * r.weight(i) * r.one)
		}
		moved.Add(m)
		objective.Add(sum)
	})
	totals := comm.Sum(r.group, []int64{moved.Load(), objective.Load()})
	step.Moved, step.Objective = totals[0], float64(totals[1])/r.one*r.heaviest
	return step, true
}

// update follows a plain step, unless that was the run's last.
func (r *run) update(step Iteration, last bool) (done, converged bool) {
	if step.Moved == 0 && len(r.refills()) == 0 {
		return true, true
	}
	if n := len(r.History); last || n > 0 && !r.Refining && r.options.Tol > 0 && !slices.Contains(r.sizes, 0) &&
		step.Objective-r.History[n-1].Objective <= float64(r.options.Tol*math.Abs(step.Objective)) {
		return true, false
	}
	r.advance()
	r.summed, r.undoable = true, true
	return false, false
}

// advance moves the rows to next, and refills the clusters that this empties.
func (r *run) advance() {
	copy(r.basis, r.labels)
	clear(r.replaced)
	r.moveTo(r.next)
	rows := r.refills()
	if len(rows) == 0 {
		return
	}
	labels := slices.Clone(r.labels)
	for c, size := range r.sizes {
		if size == 0 && len(rows) > 0 {
			if i, here := r.local(rows[0]); here {
				labels[i] = int32(c)
			}
			rows = rows[1:]
		}
	}
	r.moveTo(labels)
}

// refills returns a row for each empty cluster, as far as there are any that
// differ from their centroid: the worst served first.
func (r *run) refills() []int64 {
	empty := count(r.sizes, 0)
	if empty == 0 || r.options.KeepEmpty {
		return nil
	}
	return r.lowest(empty, func(i int, _ float64) float64 {
		if r.sizes[r.labels[i]] < 2 || r.isCentroid(i, r.similarities[i]) {
			return math.Inf(1)
		}
		return float64(r.similarities[i])
	})
}

func count(sizes []int64, size int64) (n int) {
	for _, s := range sizes {
		if s == size {
			n++
		}
	}
	return n
}

// refine follows a step on Hartigan's scores. Rows decide at the same time, so
// a round can lose; then it is undone.
func (r *run) refine(step *Iteration) {
	share, stream := math.Ldexp(moveShare, -r.Setbacks), r.stream(step.Number)
	moved := 0
	for i, to := range r.next {
		if from := r.labels[i]; to != from {
			if r.sizes[from] == 1 && r.usable(i) || exact.Uniform(r.random(stream, i)) >= share {
				r.next[i] = from
			} else {
				moved++
			}
		}
	}
	wanted, before := step.Moved, r.objective()
	_, step.Moved = comm.Place(r.group, moved)
	r.advance()
	r.undoable = false
	switch gain := r.objective() - before; {
	case wanted == 0:
		r.Refining = false
	case gain <= 0:
		r.undo(r.basis)
		step.Moved = 0
		r.Setbacks++
		r.Refining = r.Setbacks <= maxSetbacks
	default:
		r.Refining = gain > float64(max(refineTol, r.options.Tol)*before)
	}
	step.Objective = r.objective()
}

// interrupt saves a checkpoint and goes back to the last finished iteration.
// A round of refinement does not leave rows at their nearest centroid, so it
// takes one plain step instead.
func (r *run) interrupt(ctx context.Context, saver *saver) error {
	if len(r.History) > 0 {
		if err := saver.save(r); err != nil {
			return err
		}
		if r.undoable {
			r.undo(r.basis)
		} else {
			began := time.Now()
			r.method.Reset(&r.rows, r.labels)
			r.changed = everyCluster(len(r.centroids))
			step, _ := r.assign(context.WithoutCancel(ctx), false)
			step.Seconds = time.Since(began).Seconds()
			r.History = append(r.History, step)
		}
	}
	if ctx.Err() == nil { // It ended on another rank.
		return context.Canceled
	}
	return ctx.Err()
}
