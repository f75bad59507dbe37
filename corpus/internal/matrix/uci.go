package matrix

import (
	"context"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

// ReadUCI reads the UCI bag-of-words form: three lines of sizes, then
// "document word count" lines.
func ReadUCI(ctx context.Context, s *source.Source, o Options, sink Sink) (Shape, error) {
	var size [3]uint64
	for i, what := range []string{"documents", "words", "entries"} {
		values, err := sizes(s, 1, "the number of "+what)
		if err != nil {
			return Shape{}, err
		}
		size[i] = values[0]
	}
	return coordinates{rows: size[0], cols: size[1], count: size[2]}.read(ctx, s, o, sink)
}
