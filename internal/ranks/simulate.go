package ranks

import "github.com/sivf-go/kmeans/internal/machine"

// Simulate runs a job of several ranks on goroutines, for tests.
func Simulate(size int, job func(*Group)) {
	pipes := make([]chan []byte, size*size)
	for i := range pipes {
		pipes[i] = make(chan []byte, 2)
	}
	machine.Each(size, func(rank int) { job(New(piped{rank, size, pipes})) })
}

// piped has a channel from each rank to each.
type piped struct {
	rank, size int
	pipes      []chan []byte
}

func (p piped) Rank() int { return p.rank }
func (p piped) Size() int { return p.size }

func (p piped) Exchange(out [][]byte) (in [][]byte) {
	for r, message := range out {
		p.pipes[p.rank*p.size+r] <- append([]byte{0}, message...)[1:] // out of alignment
	}
	for r := range out {
		in = append(in, <-p.pipes[r*p.size+p.rank])
	}
	return in
}
