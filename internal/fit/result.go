package fit

import (
	"fmt"
	"runtime"

	"github.com/sivf-go/kmeans/internal/census"
	"github.com/sivf-go/kmeans/internal/csr"
	"github.com/sivf-go/kmeans/internal/ranks"
)

// Iteration describes one assignment step. Checkpoints hold it as JSON.
type Iteration struct {
	Restart   int     `json:"restart"`
	Number    int     `json:"iteration"`
	Refining  bool    `json:"refining"`
	Moved     int64   `json:"moved"`
	Objective float64 `json:"objective"`
	Seconds   float64 `json:"seconds"`
	Changed   int     `json:"moving_clusters"`
	Method    string  `json:"method"`
	BytesSent int64   `json:"bytes_sent,omitempty"`
}

// Result is a clustering. Labels are each row's best centroid, unless limits on sizes forbid that.
type Result struct {
	Centroids    *csr.Matrix
	Labels       []int32
	Similarities []float32
	Sizes        []int64
	Objective    float64
	Converged    bool  // more iterations would gain nothing
	Displaced    int64 // rows that are not at their best centroid
	History      []Iteration
	Warnings     []string
	Census       *census.Census // nil unless it was asked for
}

// result ends a run whose last assignment belongs to its centroids, or that has been balanced. Collective.
func (r *run) result(end outcome) *Result {
	p, o := r.setting.partition, r.setting.options
	displaced := r.keepLimits()
	result := &Result{
		Displaced:    displaced,
		Labels:       r.exact.winners,
		Similarities: r.exact.similarities,
		Objective:    r.history[len(r.history)-1].Objective,
		Converged:    end == converged || end == cycling,
		History:      r.history,
	}
	if end == cycling {
		result.Warnings = append(result.Warnings, explainCycle(p, result.Labels))
	}
	result.Sizes = ranks.Sum(p.Group, countLabels(result.Labels, o.K))
	if empty := countZeros(result.Sizes); empty > 0 {
		warning := fmt.Sprintf("%d of the %d clusters are empty", empty, o.K)
		if end == converged && !o.KeepEmpty {
			warning += ": the data has fewer distinct rows than k"
		}
		result.Warnings = append(result.Warnings, warning)
	}

	r.exact.rest()
	r.phases, r.latest = nil, nil
	p.Freeze()
	if o.Census {
		result.Census = census.Take(p.Data, p.Centroids, result.Labels, result.Similarities)
	}
	if o.InPlace && o.Restarts == 1 && len(p.Rows.Values) > 1<<24 {
		// The copy of the centroids would set the peak; let it have the rows' memory.
		p.Rows = csr.Unit{}
		runtime.GC()
	}
	result.Centroids = p.Export()
	return result
}

func countLabels(labels []int32, k int) []int64 {
	sizes := make([]int64, k)
	for _, label := range labels {
		if label >= 0 {
			sizes[label]++
		}
	}
	return sizes
}

func countZeros(sizes []int64) (n int) {
	for _, size := range sizes {
		if size == 0 {
			n++
		}
	}
	return n
}
