package main

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/klauspost/cpuid/v2"
	"github.com/spf13/cobra"

	"github.com/sivf-go/kmeans/internal/job"
	"github.com/sivf-go/kmeans/kernels"
	"github.com/sivf-go/kmeans/layout"
)

func predictCommand() *cobra.Command {
	var read readFlags
	var how searchFlags
	var files job.RowFiles
	command := &cobra.Command{
		Use:   "predict MODEL INPUT...",
		Short: "Assign rows to a model's clusters",
		Long:  "Assign rows to a model's clusters. With no output file, labels go to standard output.",
		Args:  arguments(2, -1),
	}
	registerRowFiles(command.Flags(), &files)
	top := command.Flags().Int("top", 1, "clusters to list for each row, in --assignments (default standard output)")
	read.register(command.Flags())
	how.register(command.Flags())
	command.RunE = func(command *cobra.Command, args []string) error {
		if *top < 1 {
			return errors.New("--top must be at least 1")
		}
		if files.Assignments == "" && (command.Flags().Changed("top") || files.Style != "") {
			files.Assignments = "-"
		} else if files.Assignments == "" && files.Labels == "" {
			files.Labels = "-"
		}
		options, err := read.options()
		if err != nil {
			return err
		}
		config, err := how.config(options.Threads)
		if err != nil {
			return err
		}
		return failed(job.Predict(command.Context(), args[0], args[1:], options, config, *top, files))
	}
	return command
}

const saveVocabularyUsage = "write the word of each column to `file`, one a line"

func convertCommand() *cobra.Command {
	var read readFlags
	command := &cobra.Command{
		Use:   "convert INPUT OUTPUT",
		Short: "Write any input as zero-based svmlight, or as .mtx or .npz",
		Args:  arguments(2, 2),
	}
	vocabulary := command.Flags().String("save-vocabulary", "", saveVocabularyUsage)
	read.registerSpace(command.Flags(), "none")
	read.register(command.Flags())
	command.RunE = func(command *cobra.Command, args []string) error {
		options, err := read.options()
		if err != nil {
			return err
		}
		return failed(job.Convert(command.Context(), args[:1], options, args[1], *vocabulary))
	}
	return command
}

func exportCommand() *cobra.Command {
	command := &cobra.Command{Use: "export MODEL OUTPUT", Short: "Write a model's centroids as .mtx, .npz or .svm", Args: arguments(2, 2)}
	vocabulary := command.Flags().String("save-vocabulary", "", saveVocabularyUsage)
	command.RunE = func(_ *cobra.Command, args []string) error { return failed(job.Export(args[0], args[1], *vocabulary)) }
	return command
}

func reportCommand() *cobra.Command {
	command := &cobra.Command{Use: "report MODEL -o FILE.html", Short: "Write a page for browsing a model's clusters", Args: arguments(1, 1)}
	path := command.Flags().StringP("output", "o", "", "the page's `file`")
	command.RunE = func(_ *cobra.Command, args []string) error {
		if *path == "" {
			return errors.New("name the page with -o")
		}
		return failed(job.Report(args[0], *path))
	}
	return command
}

func evalCommand() *cobra.Command {
	command := &cobra.Command{Use: "eval LABELS TRUTH", Short: "Score labels against known classes: NMI, adjusted Rand index, purity", Args: arguments(2, 2)}
	asJSON := command.Flags().Bool("json", false, "print JSON")
	charset := command.Flags().String("encoding", "", "`name` of the files' encoding")
	command.RunE = func(_ *cobra.Command, args []string) error {
		return failed(job.Eval(args[0], args[1], *charset, *asJSON, os.Stdout))
	}
	return command
}

func cpuCommand() *cobra.Command {
	return &cobra.Command{
		Use: "cpu", Short: "Show the processor's features, cache sizes and the chosen kernel", Args: arguments(0, 0),
		RunE: func(*cobra.Command, []string) error {
			var features []string
			for _, f := range []cpuid.FeatureID{cpuid.AVX, cpuid.AVX2, cpuid.AVX512F, cpuid.AVX512BW, cpuid.AVX512DQ, cpuid.AVX512VL, cpuid.ASIMD} {
				if cpuid.CPU.Has(f) {
					features = append(features, strings.ToLower(f.String()))
				}
			}
			sets, caches := kernels.Available(), layout.DetectCaches()
			_, err := fmt.Printf("processor  %s (%s)\nthreads    %d\nfeatures   %s\ncaches     L1 %d KiB, L2 %d KiB\navailable  %s\nkernel     %s\n",
				cpuid.CPU.BrandName, runtime.GOARCH, runtime.GOMAXPROCS(0), strings.Join(features, " "),
				caches.L1>>10, caches.L2>>10, strings.Trim(fmt.Sprint(sets), "[]"), sets[len(sets)-1])
			return failed(err)
		},
	}
}
