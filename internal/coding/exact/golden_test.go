package exact

import (
	"bytes"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"meshz/internal/coding/wire"
)

var create = flag.Bool("create", false, "write the golden streams that do not exist yet")

func golden(t *testing.T, name string, a Array, g Guide, encode func() []byte) {
	path := "../../../testdata/v2/arrays/" + name + ".bin"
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
		"float64-": {wire.Bytes(wide), 8, 3, true}, "float32-": {wire.Bytes(narrow), 4, 3, true},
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
		"corners":            {wire.Bytes(m.Simplices), 4, 3, false},
		"corners-transposed": {wire.Bytes(turn(rows, 3)), 8, len(rows) / 3, false},
		"corners-mixed":      {wire.Bytes(mixedList), 8, 1, false},
	} {
		golden(t, name, a, g, func() []byte { return encodeCorners(a, m.Points) })
	}
	for name, size := range map[string]int{"int8": 1, "int16": 2} {
		a := Array{wire.Bytes(m.Simplices), size, 16, false}
		golden(t, name, a, Guide{}, func() []byte { return encodeIntegers(a, Guide{}) })
	}
}
