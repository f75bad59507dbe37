package csr

import (
	"slices"

	"github.com/sivf-go/kmeans/internal/machine"
)

// Terms numbers the columns in use from 1, frequent ones first, so that the hot
// part of every table lies together. Term 0 stands for any other column.
type Terms struct {
	Columns []int32 // of each term
	Rows    []int64 // that have each of the terms that were counted

	table  []int32         // the term of each column, or
	sparse map[int32]int32 // the same, where few of very many columns are in use
}

// Count is how often a column occurs.
type Count struct{ Column, N int32 }

// tableFits reports whether an array over all columns is affordable.
func tableFits(cols, used int) bool { return cols <= 1<<22+4*used }

// CountColumns returns the columns that occur in the matrix, ascending.
func CountColumns(m *Matrix, threads int) []Count {
	var counts []Count
	if !tableFits(m.Cols, len(m.Indices)) {
		for _, col := range slices.Sorted(slices.Values(m.Indices)) {
			if len(counts) == 0 || counts[len(counts)-1].Column != col {
				counts = append(counts, Count{Column: col})
			}
			counts[len(counts)-1].N++
		}
		return counts
	}
	tables := make([][]int32, max(1, min(threads, len(m.Indices)/(4*m.Cols+1))))
	machine.Each(len(tables), func(w int) {
		table := make([]int32, m.Cols)
		lo, hi := machine.Share(len(m.Indices), w, len(tables))
		for _, col := range m.Indices[lo:hi] {
			table[col]++
		}
		tables[w] = table
	})
	machine.For(len(tables), m.Cols, 1<<14, func(_, lo, hi int) {
		for _, table := range tables[1:] {
			for col := lo; col < hi; col++ {
				tables[0][col] += table[col]
			}
		}
	})
	used := 0
	for _, n := range tables[0] {
		used += min(int(n), 1)
	}
	counts = make([]Count, 0, used)
	for col, n := range tables[0] {
		if n > 0 {
			counts = append(counts, Count{int32(col), n})
		}
	}
	return counts
}

// NewTerms numbers the counted columns. A column may be counted several times.
func NewTerms(cols int, counts []Count) *Terms {
	t := &Terms{Columns: append(make([]int32, 0, min(cols, len(counts))+1), -1)}
	if tableFits(cols, len(counts)) {
		t.table = make([]int32, cols)
	} else {
		t.sparse = map[int32]int32{}
	}
	order := make([]uint64, 0, cap(t.Columns)) // the count's complement above the column
	for _, c := range counts {
		term := int(t.Add(c.Column))
		if term > len(order) {
			order = append(order, 0xffffffff<<32|uint64(c.Column))
		}
		order[term-1] -= uint64(c.N) << 32
	}
	new(Sorter).SortKeys(order)
	t.Rows = make([]int64, 1+len(order))
	for i, key := range order {
		t.Rows[i+1] = int64(^uint32(key >> 32))
		t.Columns[i+1] = int32(uint32(key))
		t.set(t.Columns[i+1], int32(i+1))
	}
	return t
}

func (t *Terms) set(col, term int32) {
	if t.sparse != nil {
		t.sparse[col] = term
	} else {
		t.table[col] = term
	}
}

// Dim is the number of terms, term 0 included.
func (t *Terms) Dim() int { return len(t.Columns) }

// Of returns a column's term.
func (t *Terms) Of(col int32) int32 {
	if uint(col) < uint(len(t.table)) {
		return t.table[col]
	}
	return t.sparse[col]
}

// Add returns a column's term, giving it the next number if it has none.
func (t *Terms) Add(col int32) int32 {
	term := t.Of(col)
	if term == 0 {
		term = int32(len(t.Columns))
		t.Columns = append(t.Columns, col)
		t.set(col, term)
	}
	return term
}

// Rename replaces m's columns by their terms. Each row keeps its order.
func (t *Terms) Rename(m *Matrix, threads int) {
	if threads == 1 {
		t.rename(m.Indices)
	} else {
		machine.For(threads, len(m.Indices), 1<<16, func(_, lo, hi int) { t.rename(m.Indices[lo:hi]) })
	}
	m.Cols = t.Dim()
}

func (t *Terms) rename(indices []int32) {
	for h, col := range indices {
		indices[h] = t.Of(col)
	}
}
