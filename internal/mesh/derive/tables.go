package derive

import (
	"slices"

	"meshz/internal/coding/exact"
)

// lister appends the indices, from zero, that a row is likely to hold.
type lister func(row int, out []int64) []int64

// mostListed keeps the work for each row small, whatever the tables hold.
const mostListed = 32

func listed(prepare func(in *inputs) lister) func(*inputs) exact.Guide {
	return func(in *inputs) exact.Guide {
		list := prepare(in)
		return exact.Guide{Listed: func(row int, out []int64) []int64 {
			out = list(row, out)
			for i := range out {
				out[i] += int64(in.Base)
			}
			return out
		}}
	}
}

// users returns, for each index up to some count, the rows of a table that have it, in order.
func (t table) users(count int) func(index int) []int32 {
	ends := make([]int32, count+2)
	each := func(visit func(index, row int)) {
		for i, entry := range t.entries {
			if index := int(entry) - int(t.base); index >= 0 && index < count {
				visit(index, i/t.width)
			}
		}
	}
	each(func(index, _ int) { ends[index+2]++ })
	for i := 1; i < len(ends); i++ {
		ends[i] += ends[i-1]
	}
	rows := make([]int32, ends[count+1])
	each(func(index, row int) {
		rows[ends[index+1]] = int32(row)
		ends[index+1]++
	})
	return func(index int) []int32 {
		if index < 0 || index >= count {
			return nil
		}
		return rows[ends[index]:min(ends[index+1], ends[index]+mostListed)]
	}
}

// inverse lists the rows of a table that name this one, as the edges that have a cell.
func inverse(in *inputs) lister {
	users := in.tables[0].users(in.count / in.width)
	return func(row int, out []int64) []int64 {
		for _, user := range users(row) {
			out = append(out, int64(user))
		}
		return out
	}
}

// across lists the cell on the other side of each of a cell's edges. It takes its edges, and their cells.
func across(in *inputs) lister {
	edges, cells := in.tables[0], in.tables[1]
	return func(row int, out []int64) []int64 {
		for k := range min(edges.width, mostListed) {
			other := cells.at(edges.at(row, k), 0)
			if other == row {
				other = cells.at(edges.at(row, k), 1)
			}
			out = append(out, int64(other))
		}
		return out
	}
}

// shared lists the vertices that have both cells of an edge. It takes the cells of the edges, and of the vertices.
func shared(in *inputs) lister {
	cells, ofVertex := in.tables[0], in.tables[1]
	users := ofVertex.users(len(cells.entries))
	return func(row int, out []int64) []int64 {
		first, second := cells.at(row, 0), cells.at(row, 1)
		for _, vertex := range users(max(first, second)) {
			if slices.Contains(ofVertex.row(int(vertex)), int32(min(first, second)+in.Base)) {
				out = append(out, int64(vertex))
			}
		}
		return out
	}
}

// ring lists the other edges of an edge's cells, going round each from it. It takes its cells, and their edges.
func ring(in *inputs) lister {
	cells, edges := in.tables[0], in.tables[1]
	return func(row int, out []int64) []int64 {
		for side := range 2 {
			around := edges.row(cells.at(row, side))
			around = around[:min(len(around), mostListed)]
			own := slices.Index(around, int32(row+in.Base))
			for turn := 1; turn < len(around); turn++ {
				edge := int64(around[(own+turn)%len(around)]) - int64(in.Base)
				if edge >= 0 && edge != int64(row) && !slices.Contains(out, edge) {
					out = append(out, edge)
				}
			}
		}
		return out
	}
}
