package entropy

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"meshz/internal/coding/wire"
)

// laplacian returns tokens whose magnitudes grow with their context.
func laplacian(n int) []Token {
	random := rand.New(rand.NewPCG(1, 1))
	tokens := make([]Token, n)
	for i := range tokens {
		context := uint32(8 + random.IntN(16))
		symbol, _ := Split(uint64(random.ExpFloat64()*math.Exp2(float64(context)/2-8) + 0.5))
		tokens[i] = NewToken(context) + Token(symbol)
	}
	return tokens
}

func encode(tokens []Token, tables *Tables, h *Histogram) []byte {
	h.Count(tokens)
	code := Fit(h)
	e := NewEncoder()
	code.Transmit(e, tables)
	e.Tokens(tokens, tables)
	return e.Finish()
}

func TestTokensRoundTripNearTheirEntropy(t *testing.T) {
	tokens := laplacian(200000)
	h := new(Histogram)
	tables := new(Tables)
	stream := encode(tokens, new(Tables), h)
	d := NewDecoder(stream)
	if !new(Code).Transmit(d, tables) {
		t.Fatal("the code is not valid")
	}
	for i, token := range tokens {
		if got := d.Symbol(&tables[token/tableSize]); got != uint8(token%tableSize) {
			t.Fatalf("token %d: got symbol %d for %d", i, got, token%tableSize)
		}
	}
	bits := 0.0
	for _, token := range tokens {
		bits -= math.Log2(float64(h.counts[0][token]) / (float64(len(tokens)) / 16))
	}
	if got := float64(8 * len(stream)); got > 1.02*bits {
		t.Errorf("%v bits for an entropy of %v", got, bits)
	}
}

func TestMagnitudesSplitAndJoin(t *testing.T) {
	for shift := range 52 {
		for _, magnitude := range []uint64{1 << shift, 1<<(shift+1) - 1, 3 << shift / 2} {
			symbol, extra := Split(magnitude)
			least, joined := Join(symbol)
			if symbol >= Alphabet || joined != extra || least != magnitude>>extra<<extra {
				t.Errorf("%d splits into symbol %d, which starts at %d", magnitude, symbol, least)
			}
		}
	}
}

func TestHuffmanRoundTrips(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, spread := range []float64{0, 0.3, 10, 8000} {
		codes := make([]uint16, 5000)
		for i := range codes {
			codes[i] = uint16(1<<15 + int(spread*random.NormFloat64()))
		}
		if got := ReadHuffman(wire.NewReader(AppendHuffman(nil, codes)), len(codes)); !slices.Equal(got, codes) {
			t.Errorf("codes with a spread of %v differ", spread)
		}
	}
}

func BenchmarkEntropy(b *testing.B) {
	tokens := laplacian(1 << 20)
	h := new(Histogram)
	tables := new(Tables)
	stream := encode(tokens, tables, h)
	measure := func(name string, run func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(tokens)), "ns/value")
		})
	}
	measure("encode", func() { encode(tokens, tables, h) })
	measure("decode", func() {
		d := NewDecoder(stream)
		new(Code).Transmit(d, tables)
		for _, token := range tokens {
			d.Symbol(&tables[token/tableSize])
		}
	})
}
