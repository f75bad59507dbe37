package fit

import (
	"cmp"
	"context"
	"errors"

	"github.com/sivf-go/kmeans/internal/cluster"
)

// standings are how the finished restarts have done. Checkpoints hold them.
type standings struct {
	BestRestart   int
	BestObjective float64
	Replay        bool // all restarts are done, and the best is being run again
}

// restarts runs each restart, and keeps the best.
type restarts struct {
	data      *cluster.Data
	options   *Options
	saver     *saver
	standings standings
}

// best returns the result of the best restart. saved is the checkpoint to resume from, or nil. Collective.
func (all *restarts) best(ctx context.Context, saved *snapshot) (*Result, error) {
	first := 0
	if saved != nil {
		all.standings = saved.standings
		first = saved.Restart
	}
	var best *Result
	for restart := first; restart < all.options.Restarts && !all.standings.Replay; restart++ {
		result, err := all.runOne(ctx, restart, saved)
		saved = nil
		if result != nil && (restart == 0 || result.Objective > all.standings.BestObjective) {
			best = result
			all.standings = standings{BestRestart: restart, BestObjective: result.Objective}
		}
		if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
			return cmp.Or(best, result), err
		}
		if err != nil {
			return nil, err
		}
	}
	if best != nil {
		return best, nil
	}
	// A checkpoint has only the best restart's number, and running it again gives the same bits.
	all.standings.Replay = true
	return all.runOne(ctx, all.standings.BestRestart, saved)
}

// runOne runs a restart from its beginning, or from saved if that is not nil. Collective.
func (all *restarts) runOne(ctx context.Context, restart int, saved *snapshot) (*Result, error) {
	r := newRun(all.data, all.options, restart)
	if saved != nil {
		fits := r.restore(saved)
		if !fits {
			return nil, all.saver.refusal(errors.New("the checkpoint is damaged: its clusters do not fit the data"))
		}
	}
	return r.iterate(ctx, all.saver, all.standings)
}
