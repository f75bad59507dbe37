package main

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sivf-go/kmeans/corpus"
)

// matrixFiles are where a matrix and its words go. "" stands for no file.
type matrixFiles struct{ matrix, vocabulary string }

func (f *matrixFiles) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.vocabulary, "save-vocabulary", "", "write the word of each column to `file`, one a line")
}

// check reports why the files cannot be written by a command that reads others.
func (f matrixFiles) check(reads ...string) error {
	_, err := corpus.OutputFormat(f.matrix)
	return cmp.Or(err, checkFiles(reads, f.matrix, f.vocabulary))
}

func (f matrixFiles) write(rows *corpus.Corpus) error {
	format, err := corpus.OutputFormat(f.matrix)
	if err == nil {
		err = writeIf(f.vocabulary, naming(f.vocabulary, rows.WriteVocabulary))
	}
	if err != nil {
		return err
	}
	return writeIf(f.matrix, naming(f.matrix, func(out io.Writer) error { return rows.Write(out, format) }))
}

// naming puts a file's name in front of a writer's error.
func naming(path string, write func(io.Writer) error) func(io.Writer) error {
	return func(out io.Writer) error {
		if err := write(out); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		return nil
	}
}

func convertCommand() *cobra.Command {
	var read corpus.Options
	var files matrixFiles
	command := &cobra.Command{
		Use:     "convert INPUT OUTPUT",
		Short:   "Write any input as zero-based svmlight, or as .mtx or .npz",
		Example: "  sivf convert reviews.csv tfidf.npz --weighting tfidf --save-vocabulary words.txt",
		Args:    arguments(2, 2),
	}
	section(command, "Outputs", files.register)
	registerReading(command, &read)
	registerTerms(command, &read, "none", "none")
	registerThreads(command.Flags(), &read.Threads)
	command.RunE = func(command *cobra.Command, args []string) error {
		if err := read.Check(); err != nil {
			return err
		}
		files.matrix = args[1]
		return failed(convert(command.Context(), args[0], read, files))
	}
	return command
}

// convert reads an input, and writes its rows. Not collective.
func convert(ctx context.Context, input string, read corpus.Options, files matrixFiles) error {
	if err := files.check(append(sideFiles(read), input)...); err != nil {
		return err
	}
	rows, err := corpus.Read(ctx, read, input)
	if err != nil {
		return err
	}
	if rows.Info().Rows == 0 {
		return fmt.Errorf("%s: the input has no rows", input)
	}
	tellReading(rows.Info())
	return files.write(rows)
}

func exportCommand() *cobra.Command {
	var files matrixFiles
	command := &cobra.Command{
		Use:     "export MODEL OUTPUT",
		Short:   "Write a model's centroids as .mtx, .npz or .svm",
		Example: "  sivf export topics.sivf centroids.npz --save-vocabulary words.txt",
		Args:    arguments(2, 2),
	}
	files.register(command.Flags())
	command.RunE = func(_ *cobra.Command, args []string) error {
		files.matrix = args[1]
		return failed(export(args[0], files))
	}
	return command
}

func export(modelPath string, files matrixFiles) error {
	if err := files.check(modelPath); err != nil {
		return err
	}
	model, err := loadModel(modelPath)
	if err != nil {
		return err
	}
	return files.write(corpus.Centroids(model))
}
