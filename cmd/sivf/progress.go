package main

import (
	"fmt"
	"os"
	"sync/atomic"

	"golang.org/x/term"

	"github.com/sivf-go/kmeans/sivf"
)

// onScreen is set while a line of progress is showing.
var onScreen atomic.Bool

// showProgress rewrites one line, if standard error is a terminal.
func showProgress(text string) {
	if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil {
		if width > 1 && len(text) >= width {
			text = text[:width-1]
		}
		fmt.Fprint(os.Stderr, "\r\x1b[K", text)
		onScreen.Store(true)
	}
}

func clearProgress() {
	if onScreen.Swap(false) {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	}
}

func showIteration(step sivf.Iteration) {
	text := fmt.Sprintf("iteration %d: %d rows moved, objective %.2f", step.Number, step.Moved, step.Objective)
	if step.Refining {
		text += " (refining)"
	}
	if step.Restart > 0 {
		text = fmt.Sprintf("start %d, %s", step.Restart+1, text)
	}
	showProgress(text)
}
