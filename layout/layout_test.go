package layout_test

import (
	"fmt"
	"log"
	"runtime"
	"testing"
	"unsafe"

	"github.com/sivf-go/kmeans/layout"
)

func ExampleInvertedFile() {
	moving := []layout.Vector{{Terms: []int32{0, 2}, Values: []float32{0.6, 0.8}}}
	invariant := []layout.Vector{{Terms: []int32{1}, Values: []float32{1}}}
	var file layout.InvertedFile
	if err := file.Build(3, moving, invariant, 1); err != nil {
		log.Fatal(err)
	}
	fmt.Println("slots:", file.Slots(), "first invariant slot:", file.BackSlot())
	// Output: slots: 32 first invariant slot: 16
}

func TestScoresStartOnACacheLine(t *testing.T) {
	line := uintptr(64)
	if runtime.GOARCH == "arm64" {
		line = 128
	}
	for _, n := range []int{1, 3, 17, 1000, 1 << 20} {
		if scores := layout.NewScores(n); len(scores) != n || uintptr(unsafe.Pointer(&scores[0]))%line != 0 {
			t.Errorf("%d scores: length %d at %p", n, len(scores), &scores[0])
		}
	}
}

func TestTilesFollowTheCaches(t *testing.T) {
	small, large := layout.Caches{L1: 32 << 10, L2: 256 << 10}, layout.Caches{L1: 48 << 10, L2: 2 << 20}
	got := [...]int{small.TileSlots(), large.TileSlots(), small.MaximaLines(1e6), large.MaximaLines(1e6), large.MaximaLines(100)}
	if want := [...]int{4096, 6144, 16384, 65536, 128}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
