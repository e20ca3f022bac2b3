package exact

import (
	"bytes"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"meshz/internal/coding/wire"
)

var create = flag.Bool("create", false, "write the golden streams that do not exist yet")

func golden(t *testing.T, name string, a Array, g Guide, encode func() []byte) {
	path := "../../../testdata/v2/arrays/" + name + ".bin"
	if strings.HasPrefix(name, "heights") {
		path = strings.Replace(path, "/v2/", "/v3/", 1)
	}

	stream, err := os.ReadFile(path)
	if os.IsNotExist(err) && *create {
		stream = encode()
		err = os.WriteFile(path, stream, 0o644)
	}
	back := a
	back.Data = wire.Bytes(make([]uint64, a.Len()))[:len(a.Data)]
	if err == nil {
		err = Decode(back, g, stream)
	}
	if err != nil || !bytes.Equal(back.Data, a.Data) {
		t.Errorf("%s gives other numbers: %v", name, err)
	}
}

func TestGoldenFloats(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	wide, narrow := make([]float64, 120), make([]float32, 120)
	for i := range wide {
		wide[i] = float64(random.IntN(90)-20) / []float64{8, 100, 7}[i%7%3]
		narrow[i] = float32(wide[i])
	}
	wide[50], narrow[50] = math.Inf(-1), float32(math.Inf(1))
	for kind, a := range map[string]Array{
		"float64-": {Data: wire.Bytes(wide), Size: 8, Width: 3, Float: true},
		"float32-": {Data: wire.Bytes(narrow), Size: 4, Width: 3, Float: true},
	} {
		for name, f := range map[string]form{
			"own": {digits: ownDigits, repeats: true}, "narrow": {digits: narrowDigits, isAcross: true},
			"decimal": {digits: wholeDigits + 2},
		} {
			golden(t, kind+name, a, Guide{}, func() []byte { return encodeFloats(a, Guide{}, f) })
		}
		for name, method := range map[string]byte{"shuffled": shuffled, "plain": plain} {
			golden(t, kind+name, a, Guide{}, func() []byte { return encodeGeneral(a.Data, a.Size, method) })
		}
	}
}

func TestGoldenHeights(t *testing.T) {
	for name, a := range map[string]Array{
		"heights":        zStar[float64](2, 12, -1e34, false),
		"heights-turned": zStar[float32](3, 12, -999, true),
	} {
		golden(t, name, a, Guide{}, func() []byte { return encodeHeights(a, ownDigits, commonEnd(a, sampleRows(a))) })
	}
}

func TestGoldenTables(t *testing.T) {
	m := renumbered(9)
	var rows, mixedList []int64
	for i, node := range m.Simplices {
		const triangle = 5
		if i%3 == 0 {
			mixedList = append(mixedList, triangle)
		}
		rows, mixedList = append(rows, int64(node)), append(mixedList, int64(node)+1)
	}
	g := Guide{Points: m.Points}
	for name, a := range map[string]Array{
		"corners":            {Data: wire.Bytes(m.Simplices), Size: 4, Width: 3, Float: false},
		"corners-transposed": {Data: wire.Bytes(turn(rows, 3)), Size: 8, Width: len(rows) / 3, Float: false},
		"corners-mixed":      {Data: wire.Bytes(mixedList), Size: 8, Width: 1, Float: false},
	} {
		golden(t, name, a, g, func() []byte { return encodeCorners(a, m.Points) })
	}
	for name, size := range map[string]int{"int8": 1, "int16": 2} {
		a := Array{Data: wire.Bytes(m.Simplices), Size: size, Width: 16, Float: false}
		golden(t, name, a, Guide{}, func() []byte { return encodeIntegers(a, Guide{}) })
	}
}
