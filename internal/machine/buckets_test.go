package machine

import (
	"slices"
	"testing"
)

func TestBucketsKeepTheOrderOfItems(t *testing.T) {
	var b Buckets[int]
	for _, size := range []struct{ workers, n, buckets int }{{1, 50, 7}, {5, 40_000, 5000}, {3, 9000, 2}, {4, 0, 3}} {
		want := make([][]int, size.buckets)
		for i := 0; i < size.n; i += 2 {
			want[i*i%size.buckets] = append(want[i*i%size.buckets], i)
		}
		b.Fill(size.workers, size.n, size.buckets, func(sink *Sink[int], lo, hi int) {
			for i := lo + lo%2; i < hi; i += 2 {
				sink.Add(int32(i*i%size.buckets), i)
			}
		})
		used := b.Used()
		for bucket, items := range want {
			if !slices.Equal(b.Of(int32(bucket)), items) || slices.Contains(used, int32(bucket)) != (items != nil) || b.Len() != size.n/2 {
				t.Fatalf("%+v: bucket %d has %v, want %v", size, bucket, b.Of(int32(bucket)), items)
			}
		}
	}
}
