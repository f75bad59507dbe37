package machine

import (
	"math/bits"
	"slices"
)

// Sort sorts items on several goroutines, and returns them in the same memory or in other memory.
// The order of equal items depends on the number of workers.
func Sort[T any](workers int, items []T, compare func(a, b T) int) []T {
	const leastPart = 4096
	if slices.IsSortedFunc(items, compare) {
		return items
	}
	parts := 1 << (bits.Len(uint(max(min(workers, len(items)/leastPart), 1))) - 1)
	For(workers, parts, 1, func(_, part, _ int) {
		lo, hi := Share(len(items), part, parts)
		slices.SortFunc(items[lo:hi], compare)
	})
	var spare []T
	for ; parts > 1; parts /= 2 {
		spare = Reuse(spare, len(items))
		For(workers, parts/2, 1, func(_, pair, _ int) {
			lo, middle := Share(len(items), 2*pair, parts)
			_, hi := Share(len(items), 2*pair+1, parts)
			merge(spare[lo:hi], items[lo:middle], items[middle:hi], compare)
		})
		items, spare = spare, items
	}
	return items
}

func merge[T any](out, a, b []T, compare func(a, b T) int) {
	for len(a) > 0 && len(b) > 0 {
		if compare(b[0], a[0]) < 0 {
			out[0], b = b[0], b[1:]
		} else {
			out[0], a = a[0], a[1:]
		}
		out = out[1:]
	}
	copy(out[copy(out, a):], b)
}
