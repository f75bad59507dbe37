package main

import (
	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/sivf"
)

// stats is the content of --stats.
type stats struct {
	Rows        int64       `json:"rows"`
	Cols        uint64      `json:"cols"`
	Terms       int         `json:"cols_used"`
	Nonzeros    int64       `json:"nonzeros"`
	K           int         `json:"k"`
	Weighting   string      `json:"weighting"`
	Iterations  int         `json:"iterations"`
	Converged   bool        `json:"converged"`
	Objective   float64     `json:"objective"`
	Displaced   int64       `json:"displaced"`
	Sampled     int         `json:"sampled_rows,omitempty"`
	Kernel      string      `json:"kernel"`
	Algorithm   string      `json:"algorithm"`
	Threads     int         `json:"threads"`
	Ranks       int         `json:"ranks"`
	BytesSent   int64       `json:"bytes_sent"`
	ReadSeconds float64     `json:"read_seconds"`
	Seconds     float64     `json:"seconds"`
	History     []stepStats `json:"history"`
}

type stepStats struct {
	Restart   int     `json:"restart"`
	Number    int     `json:"iteration"`
	Refining  bool    `json:"refining"`
	Moved     int64   `json:"moved"`
	Changed   int     `json:"moving_clusters"`
	Objective float64 `json:"objective"`
	Seconds   float64 `json:"seconds"`
	Method    string  `json:"method"`
	BytesSent int64   `json:"bytes_sent,omitempty"`
}

// statsOf has all but the times. Collective.
func statsOf(input corpus.Info, result *sivf.Result, engine sivf.Engine, group *ranks.Group) *stats {
	s := &stats{
		Rows: input.Rows, Cols: input.Width, Terms: input.Terms, Nonzeros: input.Entries,
		Iterations: len(result.History), Converged: result.Converged, Objective: result.Objective, Displaced: result.Displaced,
		Kernel: engine.Kernel, Algorithm: engine.Algorithm, Threads: engine.Threads, Ranks: group.Size(),
	}
	s.Weighting = result.Model.Summary().Weighting
	s.K, _ = result.Model.Dims()
	_, s.BytesSent = ranks.Place(group, int(group.Sent()))
	for _, step := range result.History {
		s.History = append(s.History, stepStats{
			step.Restart, step.Number, step.Refining, step.Moved, step.Changed, step.Objective, step.Seconds, step.Method, step.BytesSent,
		})
	}
	return s
}
