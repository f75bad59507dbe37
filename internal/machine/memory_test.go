package machine

import "testing"

func TestAlignedMemoryRefusesPointers(t *testing.T) {
	type numbers struct {
		a [2]float32
		b bool
	}
	Grow([]numbers{{a: [2]float32{}, b: true}}, 1)
	defer func() {
		if recover() == nil {
			t.Error("it holds strings, which the collector would free")
		}
	}()
	Grow([]struct{ a [2]string }{}, 1)
}
