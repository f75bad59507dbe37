// Package fit is the one loop of spherical k-means.
//
// A fit checks its input (admit.go), and makes one run for each restart (restarts.go). A run
// is a list of phases, and each step is taken by the first of them that is due (run.go):
//
//	phase       is due                                 its step
//	starting    at first                               makes the first clusters
//	relocating  when steps have come to gain little    moves whole clusters
//	refining    until its rounds no longer pay         moves rows by Hartigan's rule
//	balancing   once sizes break their limits          seats the rows within them, by auction
//	exact       otherwise                              gives each row its best centroid
//
// A default fit might so go: start, three rounds of refinement, a relocation, six more
// rounds, and then exact steps until no row moves. Plain k-means has only the first and the
// last phase. Only an exact step ends a run, so that the centroids predict the labels.
// The exception is a run that needs balancing, which then takes all further steps (limited.go).
//
// Each phase is in the file of its name, and momentum.go is part of the exact one.
// Between steps, a run can be saved (checkpoint.go).
package fit

import (
	"cmp"
	"context"

	"github.com/sivf-go/kmeans/internal/cluster"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// Fit clusters the rows. If ctx ends, it returns ctx's error together with the last finished
// iteration, or with nil if there is none. With any other error the result is nil, and
// if the fit is refused, m is as it was. Collective.
func Fit(ctx context.Context, m *csr.Matrix, o Options) (*Result, error) {
	o = o.withDefaults()
	weights, err := admit(m, &o)
	if err != nil {
		return nil, err
	}
	saver, saved, err := openCheckpoint(m, weights, &o)
	if err != nil {
		return nil, err
	}
	data := prepare(m, weights, &o)
	cancelled := ranks.Any(o.Group, ctx.Err() != nil)
	if cancelled {
		return nil, interruption(ctx)
	}
	all := restarts{data: data, options: &o, saver: saver}
	return all.best(ctx, saved)
}

// prepare readies the rows for the kernels. From here on they may be spoiled. Collective.
func prepare(m *csr.Matrix, weights cluster.Weights, o *Options) *cluster.Data {
	if o.Weigh != nil {
		if !o.InPlace {
			m = m.Clone()
			o.InPlace = true
		}
		o.Weigh(m, o.Search.Threads)
	}
	d := cluster.NewData(m, weights, o.InPlace, o.Search.Threads, o.Group)
	o.Search.Scratch = d.Scratch
	if o.InitCentroids != nil {
		d.AddTerms(o.InitCentroids)
	}
	return d
}

// interruption is the error of a fit whose context has ended, here or on another rank.
func interruption(ctx context.Context) error { return cmp.Or(ctx.Err(), context.Canceled) }
