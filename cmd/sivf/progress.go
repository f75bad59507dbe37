package main

import (
	"fmt"
	"os"
	"sync/atomic"
	"time"

	"golang.org/x/term"

	"github.com/sivf-go/kmeans/sivf"
)

// onScreen is the length of the line of progress that is showing, or 0.
var onScreen atomic.Int64

// showProgress rewrites one line, if standard error is a terminal. It erases with blanks, since not every console knows escapes.
func showProgress(text string) {
	if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil {
		if width > 1 && len(text) >= width {
			text = text[:width-1]
		}
		fmt.Fprintf(os.Stderr, "\r%-*s", onScreen.Swap(int64(len(text))), text)
	}
}

func clearProgress() {
	if length := onScreen.Swap(0); length > 0 {
		fmt.Fprintf(os.Stderr, "\r%*s\r", length, "")
	}
}

// showReading shows how far reading has come, a few times a second.
func showReading(doing string) func(rows int64, done float64) {
	var shown time.Time
	return func(rows int64, done float64) {
		if time.Since(shown) < 100*time.Millisecond {
			return
		}
		shown = time.Now()
		text := fmt.Sprintf("%s: %d rows", doing, rows)
		if done > 0 {
			text += fmt.Sprintf(", %.0f%% of the file", 100*done)
		}
		showProgress(text)
	}
}

func showIteration(step sivf.Iteration) {
	phase := "exact steps"
	switch {
	case step.Method == "relocation":
		phase = "relocating"
	case step.Method == "auction":
		phase = "balancing"
	case step.Refining:
		phase = "refining"
	}
	text := fmt.Sprintf("%s, iteration %d: %d rows moved, objective %.2f", phase, step.Number, step.Moved, step.Objective)
	if step.Restart > 0 {
		text = fmt.Sprintf("start %d, %s", step.Restart+1, text)
	}
	showProgress(text)
}
