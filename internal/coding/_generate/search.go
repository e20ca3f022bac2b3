package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Offsets in spatial.node, spatial.Site and spatial.query.
const (
	nodeHi, nodeEarliest, nodeSkip, nodeFrom, nodeTo, nodeSize = 12, 24, 28, 32, 36, 40
	siteRank                                                   = 12
	queryBefore, queryKeys                                     = 3 * vector, 4 * vector
)

// search walks the tree for eight queries at once, and keeps their best keys sorted in registers.
func search() {
	TEXT("searchAVX2", NOSPLIT, "func(q *byte, nodes []byte, sites []byte, route []int32)")
	q := Mem{Base: Load(Param("q"), GP64())}
	nodes, sites := Load(Param("nodes").Base(), GP64()), Load(Param("sites").Base(), GP64())
	route, remaining := Load(Param("route").Base(), GP64()), Load(Param("route").Len(), GP64())
	ones, high := AllocLocal(vector), AllocLocal(vector)
	VMOVDQU(splat(0xffffffff), ones)
	VMOVDQU(splat(0xffff0000), high)
	var keys [neighbours]reg.VecVirtual
	for k := range keys {
		keys[k] = load(q.Offset(queryKeys + k*vector))
	}
	// hide raises to the greatest key the lanes that may not see a rank, and jumps if no lane gains.
	hide := func(key reg.VecVirtual, rank Mem, useless string) {
		visible := load(q.Offset(queryBefore))
		VPCMPGTD(broadcast(rank), visible, visible)
		VPXOR(ones, visible, visible)
		VPOR(visible, key, key)
		same := apply(VPMINUD, key, keys[neighbours-1])
		VPXOR(keys[neighbours-1], same, same)
		VPTEST(same, same)
		JZ(LabelRef(useless))
	}
	index, end, address := GP64(), GP64(), GP64()
	node := Mem{Base: address}
	locate := func() {
		IMUL3Q(U8(nodeSize), index, address)
		ADDQ(nodes, address)
	}

	Label("subtree")
	MOVL(Mem{Base: route, Index: remaining, Scale: 4, Disp: -4}, index.As32())
	locate()
	MOVL(node.Offset(nodeSkip), end.As32())

	Label("node")
	locate()
	child := GP64()
	LEAQ(Mem{Base: index, Disp: 1}, child)
	MOVL(node.Offset(nodeSkip), index.As32())
	bound := squaredLength(func(axis int) reg.VecVirtual {
		closest := broadcast(node.Offset(4 * axis))
		VMAXPS(q.Offset(axis*vector), closest, closest)
		VMINPS(broadcast(node.Offset(nodeHi+4*axis)), closest, closest)
		return sub(closest, q.Offset(axis*vector))
	})
	VPAND(high, bound, bound)
	hide(bound, node.Offset(nodeEarliest), "next")
	CMPQ(child, index)
	MOVQ(child, index)
	JNE(LabelRef("node"))

	site, stop := GP64(), GP64()
	for i, pointer := range []reg.GPVirtual{site, stop} {
		MOVL(node.Offset([]int{nodeFrom, nodeTo}[i]), pointer.As32())
		SHLQ(U8(4), pointer)
		ADDQ(sites, pointer)
	}
	Label("site")
	key := squaredLength(func(axis int) reg.VecVirtual {
		return sub(broadcast(Mem{Base: site, Disp: 4 * axis}), q.Offset(axis*vector))
	})
	VPAND(high, key, key)
	rank := Mem{Base: site, Disp: siteRank}
	VPOR(apply(VPXOR, apply(VPOR, broadcast(rank), high), ones), key, key)
	hide(key, rank, "far")
	for k := neighbours - 1; k > 0; k-- {
		VPMINUD(apply(VPMAXUD, keys[k-1], key), keys[k], keys[k])
	}
	VPMINUD(key, keys[0], keys[0])
	Label("far")
	ADDQ(U8(16), site)
	CMPQ(site, stop)
	JB(LabelRef("site"))

	Label("next")
	CMPQ(index, end)
	JB(LabelRef("node"))
	DECQ(remaining)
	JNZ(LabelRef("subtree"))

	for k, lanes := range keys {
		VMOVDQU(lanes, q.Offset(queryKeys+k*vector))
	}
	VZEROUPPER()
	RET()
}
