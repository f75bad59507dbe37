package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"
)

// sectionKey is the annotation that has the title under which help lists a flag.
const sectionKey = "section"

// section adds flags that help lists together.
func section(command *cobra.Command, title string, register func(*pflag.FlagSet)) {
	flags := pflag.NewFlagSet(title, pflag.ContinueOnError)
	flags.SortFlags = false
	register(flags)
	flags.VisitAll(func(flag *pflag.Flag) {
		flag.Annotations = map[string][]string{sectionKey: {title}}
		command.Flags().AddFlag(flag)
	})
}

// writeUsage is the part of help that follows a command's description.
func writeUsage(command *cobra.Command) error {
	text := &strings.Builder{}
	if command.HasAvailableSubCommands() {
		fmt.Fprintf(text, "Usage:\n  %s COMMAND [flags]\n\nCommands:\n", command.CommandPath())
		for _, sub := range command.Commands() {
			if sub.IsAvailableCommand() {
				fmt.Fprintf(text, "  %-12s%s\n", sub.Name(), sub.Short)
			}
		}
	} else {
		fmt.Fprintf(text, "Usage:\n  %s\n", command.UseLine())
	}
	if command.HasExample() {
		fmt.Fprintf(text, "\nExamples:\n%s\n", command.Example)
	}
	width := 100
	if room, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil && room > 0 {
		width = min(max(room-1, 60), 120)
	}
	last := ""
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		title := "Flags"
		if titles := flag.Annotations[sectionKey]; titles != nil {
			title = titles[0]
		} else if last != "" && last != title {
			title = "Other flags"
		}
		if title != last {
			fmt.Fprintf(text, "\n%s:\n", title)
		}
		last = title
		text.WriteString(describeFlag(flag, width))
	})
	if command.HasAvailableSubCommands() {
		fmt.Fprintf(text, "\nRun '%s COMMAND --help' for a command's flags and examples.\n", command.CommandPath())
	}
	_, err := io.WriteString(command.OutOrStderr(), text.String())
	return err
}

// describeFlag gives a flag's lines of help. A switch shows neither a value nor a default.
func describeFlag(flag *pflag.Flag, width int) string {
	const indent = 26
	value, usage := pflag.UnquoteUsage(flag)
	line := "  --" + flag.Name
	if flag.Shorthand != "" {
		line = "  -" + flag.Shorthand + ", --" + flag.Name
	}
	switch {
	case flag.NoOptDefVal != "":
	case strings.Contains(value, "|"):
		line += " " + value
	case strings.Contains(value, "int"):
		line += " N"
	default:
		line += " " + strings.ToUpper(value)
	}
	if flag.NoOptDefVal == "" && !slices.Contains([]string{"", "0", "[]"}, flag.DefValue) {
		usage += " (default " + flag.DefValue + ")"
	}
	var lines string
	for i, word := range strings.Fields(usage) {
		if i == 0 && len(line) >= indent-1 || len(line) > indent && len(line)+1+len(word) > width {
			lines, line = lines+line+"\n", ""
		}
		line = fmt.Sprintf("%-*s %s", indent-1, line, word)
	}
	return lines + line + "\n"
}
