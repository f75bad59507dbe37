package mpi

import (
	"os"
	"strconv"
)

// launched returns how many processes a launcher says that it started, or 0.
func launched() int {
	for _, name := range []string{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"} {
		if n, err := strconv.Atoi(os.Getenv(name)); err == nil {
			return n
		}
	}
	return 0
}
