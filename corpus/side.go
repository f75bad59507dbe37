package corpus

import (
	"context"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/object"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
)

// ReadTable reads a small file whole, such as one of labels or weights. If it is a
// table or JSON, names has the names of its columns. Otherwise names is nil, and each row
// is one line, trimmed; blank lines at the end are left out.
func ReadTable(path, encoding string) (names []string, rows [][]string, err error) {
	err = visitTable(path, encoding, &names, func(cells []string) error {
		rows = append(rows, cells)
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	return names, rows, nil
}

// visitTable is ReadTable row by row. An error of visit gets the place of its row, if the file is a table.
func visitTable(path, encoding string, names *[]string, visit func(cells []string) error) error {
	s, err := source.File{Name: path}.Open(encoding)
	if err != nil {
		return err
	}
	defer s.Close()
	in, err := detect.SideTable(s)
	if err != nil {
		return err
	}
	if in == nil {
		lines, err := s.Lines()
		for at := 0; at < len(lines) && err == nil; at++ {
			err = s.Wrap(visit(lines[at : at+1 : at+1]))
		}
		return err
	}
	if in.Table != nil {
		*names = in.Table.Names
	}
	return walk.Side(in).Each(context.Background(), walk.Steps{Commit: func(_ int, b *walk.Block) error {
		b.Retain()
		for at := range b.Records {
			cells, err := cellsOf(in, &b.Records[at], names)
			if err == nil {
				err = visit(cells)
			}
			if err != nil {
				return b.Blame(at, err)
			}
		}
		return nil
	}})
}

// cellsOf returns a record's cell for each name. The first JSON record gives the names.
func cellsOf(in *detect.Input, r *source.Record, names *[]string) (cells []string, err error) {
	if in.Table != nil {
		cells = make([]string, len(*names))
		for column := 0; column < len(cells) && err == nil; column++ {
			cells[column], err = in.String(r.Cell(column))
		}
		return cells, err
	}
	fields, err := object.Decode(&in.Decoder, r.Text)
	if *names == nil {
		*names = fields.Names()
	}
	for _, name := range *names {
		cells = append(cells, fields.Cell(name))
	}
	return cells, err
}
