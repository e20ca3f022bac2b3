package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels here move numbers between lanes, which only AVX2 has assembly for.

// transpose is kriging.transposeGo.
func transpose() {
	TEXT("transposeAVX2", NOSPLIT,
		"func(squares int, to *byte, toRow, toSquare int, from *byte, fromRow, fromSquare int)")
	squares := Load(Param("squares"), GP64())
	// side returns the addresses of a square's rows, starting with the last square, and what moves to the one before.
	side := func(name string) (row func(int) Mem, back func()) {
		low, high, triple := GP64(), GP64(), GP64()
		stride, square := Load(Param(name+"Row"), GP64()), Load(Param(name+"Square"), GP64())
		LEAQ(Mem{Base: squares, Disp: -1}, low)
		IMULQ(square, low)
		ADDQ(Load(Param(name), high), low)
		LEAQ(Mem{Base: low, Index: stride, Scale: 4}, high)
		LEAQ(Mem{Base: stride, Index: stride, Scale: 2}, triple)
		row = func(i int) Mem {
			base := []reg.Register{low, high}[i/4]
			return []Mem{
				{Base: base}, {Base: base, Index: stride, Scale: 1},
				{Base: base, Index: stride, Scale: 2}, {Base: base, Index: triple, Scale: 1},
			}[i%4]
		}
		return row, func() {
			SUBQ(square, low)
			SUBQ(square, high)
		}
	}
	to, toBack := side("to")
	from, fromBack := side("from")
	Label("square")
	for half := range 2 {
		var rows [4]reg.VecVirtual
		for i := range rows {
			rows[i] = YMM()
			VBROADCASTF128(from(i).Offset(16*half), rows[i])
			VINSERTF128(U8(1), from(i+4).Offset(16*half), rows[i], rows[i])
		}
		for i, column := range turn(rows) {
			VMOVUPS(column, to(4*half+i))
		}
	}
	toBack()
	fromBack()
	DECQ(squares)
	JNZ(LabelRef("square"))
	VZEROUPPER()
	RET()
}

// turn transposes both halves of four vectors.
func turn(rows [4]reg.VecVirtual) []reg.VecVirtual {
	a, b := apply(VUNPCKLPS, rows[0], rows[1]), apply(VUNPCKLPS, rows[2], rows[3])
	c, d := apply(VUNPCKHPS, rows[0], rows[1]), apply(VUNPCKHPS, rows[2], rows[3])
	return []reg.VecVirtual{
		apply(VUNPCKLPD, a, b), apply(VUNPCKHPD, a, b), apply(VUNPCKLPD, c, d), apply(VUNPCKHPD, c, d),
	}
}

// offsets gathers where the neighbours of eight points are from them. See route.gatherGo.
func offsets() {
	TEXT("offsetsAVX2", NOSPLIT, "func(out *byte, at *byte, own *byte, lists *byte)")
	out := Mem{Base: Load(Param("out"), GP64())}
	at := Load(Param("at"), GP64())
	own := Mem{Base: Load(Param("own"), GP64())}
	lists := Mem{Base: Load(Param("lists"), GP64())}
	// axes turns eight points into a vector for each axis.
	axes := func(point func(lane int) Mem) []reg.VecVirtual {
		var rows [4]reg.VecVirtual
		for i := range rows {
			rows[i] = YMM()
			VBROADCASTF128(point(i), rows[i])
			VINSERTF128(U8(1), point(i+4), rows[i], rows[i])
		}
		return turn(rows)[:3]
	}
	origin := axes(func(lane int) Mem { return own.Offset(16 * lane) })
	for k := range neighbours {
		for axis, lanes := range axes(func(lane int) Mem {
			place := GP64()
			MOVWQZX(lists.Offset(2*(lane*neighbours+k)), place)
			ADDQ(place, place)
			return Mem{Base: at, Index: place, Scale: 8}
		}) {
			VMOVUPS(sub(lanes, origin[axis]), out.Offset((3*k+axis)*vector))
		}
	}
	VZEROUPPER()
	RET()
}

// sift is kriging.siftGo.
func sift() {
	// For each set of lanes, this has their numbers in order, a byte for each.
	packings := GLOBL("packings", RODATA|NOPTR)
	for set := range 1 << 8 {
		var numbers uint64
		for lane := 7; lane >= 0; lane-- {
			if set>>lane&1 == 1 {
				numbers = numbers<<8 | uint64(lane)
			}
		}
		DATA(8*set, U64(numbers))
	}
	TEXT("siftAVX2", NOSPLIT, "func(count int, layers *byte, tokens *byte, codes *byte) (tokenCount, codeCount int)")
	count, layer := Load(Param("count"), GP64()), Mem{Base: Load(Param("layers"), GP64())}
	tokens, codes := Load(Param("tokens"), GP64()), Load(Param("codes"), GP64())
	table, tokenCount, codeCount := GP64(), GP64(), GP64()
	LEAQ(packings, table)
	XORQ(tokenCount, tokenCount)
	XORQ(codeCount, codeCount)
	zero := splat(0)
	// keep moves the lanes that are not dropped to the front, and counts them.
	keep := func(values, dropped reg.VecVirtual) (sifted reg.VecVirtual, kept reg.GPVirtual) {
		sifted, kept = YMM(), GP64()
		VMOVMSKPS(dropped, kept.As32())
		XORQ(U32(0xff), kept)
		VPMOVZXBD(Mem{Base: table, Index: kept, Scale: 8}, sifted)
		VPERMD(values, sifted, sifted)
		POPCNTQ(kept, kept)
		return sifted, kept
	}
	Label("layer")
	own := load(layer.Offset(layerToken))
	sifted, kept := keep(own, own)
	high := XMM()
	VEXTRACTI128(U8(1), sifted, high)
	VPACKUSDW(high, sifted.AsX(), high)
	VMOVDQU(high, Mem{Base: tokens, Index: tokenCount, Scale: 2})
	ADDQ(kept, tokenCount)

	own = load(layer.Offset(layerCode))
	sifted, kept = keep(own, apply(VPCMPEQD, own, zero))
	VMOVDQU(sifted, Mem{Base: codes, Index: codeCount, Scale: 4})
	ADDQ(kept, codeCount)

	ADDQ(U32(layerSize), layer.Base)
	DECQ(count)
	JNZ(LabelRef("layer"))
	Store(tokenCount, Return("tokenCount"))
	Store(codeCount, Return("codeCount"))
	VZEROUPPER()
	RET()
}

// cells is kriging.gatherCellsGo.
func cells() {
	TEXT("cellsAVX2", NOSPLIT, "func(around *byte, cells *byte, lists *byte)")
	around := Mem{Base: Load(Param("around"), GP64())}
	all := Load(Param("cells"), GP64())
	lists := Mem{Base: Load(Param("lists"), GP64())}
	for k := range neighbours {
		cell := func(lane int) Mem {
			place := GP64()
			MOVWQZX(lists.Offset(2*(lane*neighbours+k)), place)
			return Mem{Base: all, Index: place, Scale: 8}
		}
		// four returns the cells of two lanes in each half.
		four := func(first int) reg.VecVirtual {
			all, one := YMM(), YMM()
			VPBROADCASTQ(cell(first), all)
			for i, lane := range []int{first + 1, first + 4, first + 5} {
				VPBROADCASTQ(cell(lane), one)
				VPBLENDD(U8(0b1100<<(2*i)), one, all, all)
			}
			return all
		}
		const states, activities = 0x88, 0xdd
		a, b, picked := four(0), four(2), YMM()
		for i, selection := range []U8{states, activities} {
			VSHUFPS(selection, b, a, picked)
			VMOVUPS(picked, around.Offset(k*groupSize+i*vector))
		}
	}
	VZEROUPPER()
	RET()
}
