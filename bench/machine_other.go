//go:build !linux

package main

func withCounters(start func()) *counts {
	start()
	return nil
}

func installedMemory() int64 { return 0 }
