//go:build !mpi

// Package mpi joins the ranks that Open MPI launched. Without the build tag
// "mpi" it needs no cgo, and every job has one rank.
package mpi

import (
	"errors"

	"github.com/sivf-go/kmeans/internal/ranks"
)

// Run calls job, unless this is one of several processes under a launcher:
// each would do the whole job, and write the same files.
func Run(job func(*ranks.Group) error) error {
	if launched() > 1 {
		return errors.New("this sivf was built without MPI; build it with -tags mpi to run under mpirun")
	}
	return job(nil)
}
