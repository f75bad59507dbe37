// Command sivf-bench measures the headline and the gain from more threads, and repeats the paper's comparison; see docs/performance.md.
package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"
)

func main() {
	root := &cobra.Command{Use: "sivf-bench", Short: "Benchmarks of sivf and its rivals", SilenceUsage: true, SilenceErrors: true}
	root.AddCommand(headlineCommand(), scalingCommand(), compareCommand(), generateCommand(), prepareCommand(), runCommand())
	if err := root.Execute(); err != nil {
		fmt.Fprintln(os.Stderr, "sivf-bench:", printable(err.Error()))
		os.Exit(1)
	}
}
