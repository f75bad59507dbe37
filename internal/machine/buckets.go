package machine

// Buckets is a counting sort on several goroutines. Items keep their order
// within a bucket, however many workers there are. T must hold no pointers.
type Buckets[T any] struct {
	starts []int
	items  []T
	sinks  []Sink[T]
}

// Sink takes the items of one worker.
type Sink[T any] struct {
	next  []int // for each bucket: first a count, then a place in items
	items []T   // nil while counting
}

// Add puts an item in a bucket.
func (s *Sink[T]) Add(bucket int32, item T) {
	at := s.next[bucket]
	s.next[bucket] = at + 1
	if s.items != nil {
		s.items[at] = item
	}
}

// Fill replaces the content with what list adds for the ranges of [0, n). It
// calls list twice for each range, to count and to place, and needs the same
// items both times.
func (b *Buckets[T]) Fill(workers, n, buckets int, list func(sink *Sink[T], lo, hi int)) {
	// Each worker has a counter for every bucket, so few items get few workers.
	workers = min(workers, 1+n/(buckets+1024))
	b.sinks = Reuse(b.sinks, workers)
	run := func(w int) {
		lo, hi := Share(n, w, workers)
		list(&b.sinks[w], lo, hi)
	}
	Each(workers, func(w int) {
		b.sinks[w] = Sink[T]{next: Resize(b.sinks[w].next, buckets)}
		clear(b.sinks[w].next)
		run(w)
	})
	total := b.place(buckets)
	if total > cap(b.items) || total < cap(b.items)/4 {
		var none T
		b.items = Filled(workers, total, none) // Placing would have one worker touch every page first.
	}
	b.items = b.items[:total]
	if total == 0 {
		return
	}
	Each(workers, func(w int) {
		b.sinks[w].items = b.items
		run(w)
	})
}

// place turns the workers' counts into places, and returns their sum.
func (b *Buckets[T]) place(buckets int) int {
	b.starts = Resize(b.starts, buckets+1)
	b.starts[0] = 0
	const grain = 4096
	For(len(b.sinks), buckets, grain, func(_, lo, hi int) {
		sizes := b.starts[lo+1 : hi+1]
		clear(sizes)
		for _, sink := range b.sinks {
			for j, count := range sink.next[lo:hi] {
				sink.next[lo+j], sizes[j] = sizes[j], sizes[j]+count
			}
		}
	})
	for bucket := range buckets {
		b.starts[bucket+1] += b.starts[bucket]
	}
	For(len(b.sinks), buckets, grain, func(_, lo, hi int) {
		for _, sink := range b.sinks {
			for bucket := lo; bucket < hi; bucket++ {
				sink.next[bucket] += b.starts[bucket]
			}
		}
	})
	return b.starts[buckets]
}

// Of returns the items of a bucket.
func (b *Buckets[T]) Of(bucket int32) []T { return b.items[b.starts[bucket]:b.starts[bucket+1]] }

// Len is the number of items in all buckets.
func (b *Buckets[T]) Len() int { return len(b.items) }

// Used returns the buckets that have items, ascending.
func (b *Buckets[T]) Used() (used []int32) {
	for bucket := range len(b.starts) - 1 {
		if b.starts[bucket] < b.starts[bucket+1] {
			used = append(used, int32(bucket))
		}
	}
	return used
}
