package stream

import (
	"errors"
	"slices"
	"sync"

	"meshz/internal/coding/kriging"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// Pick is some places along each axis of a shape, in rising order. None of its lists is empty.
type Pick struct{ Outer, Points, Inner []int32 }

// Len returns the number of values.
func (p Pick) Len() int { return len(p.Outer) * len(p.Points) * len(p.Inner) }

func (p Pick) isFirstLayer() bool {
	return len(p.Outer) == 1 && len(p.Inner) == 1 && p.Outer[0] == 0 && p.Inner[0] == 0
}

// DecodePick fills values with some of a stream's. It fetches, checks and plans only the parts that have them.
// It fails with ErrWhole for a stream that has no parts, or of which all are needed.
func DecodePick[T wire.Float](
	values []T, pick Pick, shape Shape, plan *Plan, s wire.Stored, threads parallel.Threads,
) error {
	if err := errors.Join(shape.check(shape.Len(), plan), Kriging.accepts(plan)); err != nil {
		return err
	}

	if s.Size <= checksumBytes {
		return ErrWhole
	}

	s.Size -= checksumBytes
	tiles := func() *route.Plan { return plan.forKriging(threads) }
	h, err := readHead(s, tiles, fieldOf[T](nil, shape))
	if err != nil {
		return err
	}

	wanted := tilesWith(pick.Points, tiles(), h.Tiling)
	needsRests := !h.FirstApart || !pick.isFirstLayer()
	if needsRests && len(wanted) == len(h.Tiles) {
		return ErrWhole
	}

	firsts, rests := make([][]byte, len(wanted)), make([][]byte, len(wanted))
	if h.FirstApart {
		err = fetchSections(firsts, s.Fetch, h.size, h.Firsts, wanted)
	}

	if err == nil && needsRests {
		err = fetchSections(rests, s.Fetch, h.size, h.Rests, wanted)
	}

	if err != nil {
		return err
	}

	return parallel.Try(len(wanted), threads, func(i int) error {
		room := borrowRoom()
		defer spareRoom.Put(room)

		tile, points, err := h.DecodeAlone(wanted[i], firsts[i], rests[i], wire.View[T](*room))
		if err != nil {
			return err
		}

		*room = wire.Bytes(tile.Values[:cap(tile.Values)])
		if h.shifts != nil {
			h.shifts.Apply(tile, parallel.One)
		}

		take(values, pick, shape, tile, points)
		return nil
	})
}

// spareRoom passes the memory for a tile's values from read to read.
var spareRoom sync.Pool

func borrowRoom() *[]byte {
	if room, _ := spareRoom.Get().(*[]byte); room != nil {
		return room
	}

	return new([]byte)
}

// tilesWith returns the numbers of the tiles that have any of some points, in order.
func tilesWith(points []int32, plan *route.Plan, tiling route.Tiling) (wanted []int) {
	isWanted := make([]bool, len(plan.Tiles(tiling)))
	isAll := len(points) == plan.Points()
	for i := 0; i < len(points) && len(wanted) < len(isWanted); i++ {
		tile := i
		if !isAll {
			tile = plan.TileOf(tiling, points[i])
		}

		if !isWanted[tile] {
			isWanted[tile] = true
			wanted = append(wanted, tile)
		}
	}

	slices.Sort(wanted)
	return wanted
}

// fetchSections fetches those of some tiles, in one piece wherever they follow each other.
func fetchSections(sections [][]byte, fetch wire.Fetch, body int, spans []kriging.Span, tiles []int) error {
	for from, to := 0, 0; from < len(tiles); from = to {
		for to = from + 1; to < len(tiles) && tiles[to] == tiles[to-1]+1; {
			to++
		}

		start := spans[tiles[from]].From
		data, err := fetch(body+start, body+spans[tiles[to-1]].To)
		if err != nil {
			return err
		}

		for i := from; i < to; i++ {
			span := spans[tiles[i]]
			sections[i] = data[span.From-start : span.To-start]
		}
	}

	return nil
}

// take copies what is picked of a tile that has some points.
func take[T wire.Float](values []T, pick Pick, shape Shape, tile *quantize.Field[T], points []int32) {
	if tile.Inner == 1 && len(pick.Points) == shape.Points { // a whole surface is the commonest pick
		for place, point := range points {
			values[point] = tile.Values[place]
		}

		return
	}

	for place, point := range points {
		slot := int(point)
		if len(pick.Points) < shape.Points {
			var isPicked bool
			if slot, isPicked = slices.BinarySearch(pick.Points, point); !isPicked {
				continue
			}
		}

		column := tile.Values[place*tile.Inner:]
		for o, outer := range pick.Outer {
			to := values[(o*len(pick.Points)+slot)*len(pick.Inner):]
			for i, inner := range pick.Inner {
				to[i] = column[int(outer)*shape.Inner+int(inner)]
			}
		}
	}
}
