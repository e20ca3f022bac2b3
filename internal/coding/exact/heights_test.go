package exact

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"meshz/internal/coding/wire"
)

// zStar returns heights as MPAS-Ocean has them: fixed levels over a floor that cuts the last cell short,
// stretched to the surface, and then fill. Turned over, the fill comes first, as in SCHISM.
func zStar[T wire.Float](steps, points int, fill T, isTurned bool) Array {
	const levels = 30
	random := rand.New(rand.NewPCG(1, 1))
	floors := make([]float64, points)
	for i := range floors {
		floors[i] = 20 + float64(4000*random.Float64())
	}

	var values []T
	for range steps {
		for _, floor := range floors {
			surface, column := random.Float64()-0.5, slices.Repeat([]T{fill}, levels)
			for k := 0; k < levels && 5*float64(k*k) < floor; k++ {
				middle := (float64(5*k*k) + min(float64(5*(k+1)*(k+1)), floor)) / 2
				column[k] = T(surface - float64(middle*(1+surface/floor)))
			}

			if isTurned {
				slices.Reverse(column)
			}

			values = append(values, column...)
		}
	}

	return Array{Data: wire.Bytes(values), Size: wire.Size[T](), Width: levels, Float: true, StepRows: points}
}

func TestHeightsFollowFromTwoOfEachColumn(t *testing.T) {
	for name, a := range map[string]Array{
		"one step":    zStar[float64](1, 2000, -1e34, false),
		"zeros below": zStar[float32](1, 2000, 0, false),
		"many steps":  zStar[float32](12, 300, 9.97e36, false),
		"turned over": zStar(12, 300, float32(math.NaN()), true),
	} {
		without := a
		without.StepRows = 0
		if bits, before := roundTrip(t, a, Guide{}), roundTrip(t, without, Guide{}); bits > before/2 {
			t.Errorf("%s: %.1f bits a value, and %.1f as plain floats", name, bits, before)
		}
	}
}

func FuzzHeights(f *testing.F) {
	f.Add(zStar[float32](2, 2, 0, false).Data, uint8(2), int64(0))
	f.Add(encodeHeights(zStar[float32](2, 2, 0, true), ownDigits, 0), uint8(9), int64(-1))
	f.Fuzz(func(t *testing.T, data []byte, kind uint8, fill int64) {
		a := Array{Size: 4 << (kind % 2), Width: 1 + int(kind/2%6), Float: true}
		rows := len(data) / (a.Size * a.Width)
		if rows == 0 {
			return
		}

		a.StepRows = 1 + int(kind/16)%rows
		a.Data = wire.Bytes(make([]uint64, len(data)))[:rows*a.Size*a.Width]
		copy(a.Data, data)
		stream := encodeHeights(a, int(kind)%4, fill)
		clear(a.Data)
		if err := Decode(a, Guide{}, stream); err != nil || !bytes.HasPrefix(data, a.Data) {
			t.Fatalf("it gives other numbers, with error %v", err)
		}

		_ = Decode(a, Guide{}, append([]byte{heights}, data...))
	})
}
