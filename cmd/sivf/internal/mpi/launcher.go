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

// HasCopies reports whether Slurm or a PMIx launcher may have started other copies
// of this process. That is no error: each may have been given other work.
func HasCopies() bool {
	tasks, _ := strconv.Atoi(os.Getenv("SLURM_STEP_NUM_TASKS"))
	return tasks > 1 || tasks == 0 && launched() == 0 && os.Getenv("PMIX_RANK") != ""
}
