// Command sivf clusters large sparse data with exact spherical k-means.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/sivf-go/kmeans/cmd/sivf/internal/output"
	"github.com/sivf-go/kmeans/internal/machine"
	"github.com/sivf-go/kmeans/internal/outfile"
)

const (
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
	exitClosedPipe  = 141 // as if the signal had ended it
)

// failure is an error of a command that was used correctly.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

func failed(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

// saving is set once an interrupt should let the fit save its work.
var saving atomic.Bool

// memoryAdvice, if not nil, is what the command that is running can do about a lack of memory.
var memoryAdvice atomic.Pointer[string]

// explained returns an error's message, with any advice.
func explained(err error) string {
	if advice := memoryAdvice.Load(); advice != nil && errors.Is(err, machine.ErrOutOfMemory) {
		return err.Error() + "; " + *advice
	}
	return err.Error()
}

func main() {
	machine.CollectEagerly()
	machine.Guard(func(err error) { exitAtOnce(explained(err), exitFailed) })
	signal.Ignore(syscall.SIGPIPE) // A reader that has seen enough must not cost the other outputs.
	ctx := interruptible()
	command, err := newRoot().ExecuteContextC(ctx)
	switch {
	case err == nil:
	case errors.Is(err, context.Canceled):
		say("interrupted")
		os.Exit(exitInterrupted)
	case onlyClosedPipe(err):
		os.Exit(exitClosedPipe)
	case errors.As(err, new(failure)):
		say(explained(err))
		os.Exit(exitFailed)
	default:
		say(strings.Join(strings.Fields(err.Error()), " "))
		fmt.Fprintf(os.Stderr, "Run '%s --help' for usage.\n", command.CommandPath())
		os.Exit(exitUsage)
	}
}

// interruptible returns a context that a signal ends. With nothing to save, or
// on a second signal, the process exits at once.
func interruptible() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel()
		if saving.Load() {
			<-signals
		}
		exitAtOnce("interrupted", exitInterrupted)
	}()
	return ctx
}

// exiting lets only one goroutine have the last word.
var exiting sync.Mutex

// exitAtOnce ends the process from any goroutine, and leaves no file half written.
func exitAtOnce(message string, status int) {
	exiting.Lock()
	outfile.Abandon()
	say(message)
	os.Exit(status)
}

// onlyClosedPipe reports whether all that went wrong is that a reader stopped reading.
func onlyClosedPipe(err error) bool {
	var joined interface{ Unwrap() []error }
	if errors.As(err, &joined) {
		return !slices.ContainsFunc(joined.Unwrap(), func(err error) bool { return !onlyClosedPipe(err) })
	}
	return isClosedPipe(err)
}

func say(message string) {
	clearProgress()
	fmt.Fprintln(os.Stderr, "sivf:", output.Plain(message))
}

func warn(message string) { say("warning: " + message) }

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "sivf",
		Short: "Exact spherical k-means for large sparse data",
		Example: `  sivf sweep reviews.csv -k 10,30,100,300
  sivf fit reviews.csv -k 100 --model topics.sivf --annotate reviews-with-clusters.csv
  sivf report topics.sivf -o topics.html
  sivf predict topics.sivf new-reviews.csv --novelty
  sivf update topics.sivf new-reviews.csv --add 2 --model topics.sivf`,
		Version:       "unknown",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		root.Version = info.Main.Version
	}
	cobra.EnableCommandSorting = false
	root.SetUsageFunc(writeUsage)
	root.AddCommand(fitCommand(), reportCommand(), clustersCommand(), renameCommand(), predictCommand(), updateCommand(), sweepCommand(), evalCommand(), convertCommand(), exportCommand(), cpuCommand())
	for _, command := range root.Commands() {
		command.Flags().SortFlags = false
		if onWindows {
			expandArguments(command)
		}
	}
	return root
}

// arguments checks their number; most is -1 for any.
func arguments(least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return fmt.Errorf("got %d arguments, but the usage is: sivf %s", len(args), command.Use)
		}
		return nil
	}
}
