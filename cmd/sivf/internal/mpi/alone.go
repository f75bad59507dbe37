package mpi

import (
	"fmt"

	"github.com/sivf-go/kmeans/internal/ranks"
)

// Alone runs a job that cannot be shared, and refuses if there are other ranks. Not collective.
func Alone(job string, run func() error) error {
	return Run(func(group *ranks.Group) error {
		if group.Size() > 1 {
			return fmt.Errorf("%s runs in one process; start it without mpirun", job)
		}
		return run()
	})
}
