package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

var (
	_            = offsetOf("spatial.node.lo", 0)
	nodeHi       = offsetOf("spatial.node.hi", 12)
	nodeEarliest = offsetOf("spatial.node.earliest", 24)
	nodeSkip     = offsetOf("spatial.node.skip", 28)
	nodeFrom     = offsetOf("spatial.node.from", 32)
	nodeTo       = offsetOf("spatial.node.to", 36)
	nodeSize     = sizeOf("spatial.node", 40)
	_            = offsetOf("spatial.Site.At", 0)
	siteRank     = offsetOf("spatial.Site.Rank", 12)
	siteSize     = sizeOf("spatial.Site", 16)
	leafSites    = sizeOf("spatial.fullLeaf", 32*siteSize) / siteSize
	_            = offsetOf("spatial.query.at", 0)
	queryBefore  = offsetOf("spatial.query.before", 3*vector)
	queryKeys    = offsetOf("spatial.query.keys", 4*vector)
)

// search walks the tree for eight queries at once, and keeps their best keys sorted in registers.
func search() {
	TEXT("searchAVX2", 0, "func(q *byte, nodes []byte, sites []byte, route []int32)")
	q := Mem{Base: Load(Param("q"), GP64())}
	nodes := Load(Param("nodes").Base(), GP64())
	sites := Load(Param("sites").Base(), GP64())
	route, remaining := Load(Param("route").Base(), GP64()), Load(Param("route").Len(), GP64())
	ones := AllocLocal(vector)
	VMOVDQU(splat(0xffffffff), ones)
	candidates := AllocLocal(leafSites * vector)
	var keys [neighbours]reg.VecVirtual
	for k := range keys {
		keys[k] = splat(0x7fffffff)
	}
	// sees returns the lanes that may see a rank.
	sees := func(rank reg.VecVirtual) reg.VecVirtual { return apply(VPCMPGTD, load(q.Offset(queryBefore)), rank) }
	index := GP64()
	end := GP64()
	address := GP64()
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
	VPSRLD(U8(16), bound, bound)
	VPSLLD(U8(16), bound, bound)
	VTESTPS(sees(broadcast(node.Offset(nodeEarliest))), apply(VPCMPGTD, keys[neighbours-1], bound))
	JZ(LabelRef("next"))
	CMPQ(child, index)
	MOVQ(child, index)
	JNE(LabelRef("node"))

	site, stop := GP64(), GP64()
	for i, pointer := range []reg.GPVirtual{site, stop} {
		MOVL(node.Offset([]int{nodeFrom, nodeTo}[i]), pointer.As32())
		SHLQ(U8(4), pointer)
		ADDQ(sites, pointer)
	}
	// Few sites of a leaf are near enough to any query. Those are listed first, since a branch could not be foreseen.
	listed := GP64()
	XORL(listed.As32(), listed.As32())
	Label("site")
	key := squaredLength(func(axis int) reg.VecVirtual {
		return sub(broadcast(Mem{Base: site, Disp: 4 * axis}), q.Offset(axis*vector))
	})
	rank := broadcast(Mem{Base: site, Disp: siteRank})
	VPBLENDW(U8(0x55), apply(VPXOR, rank, ones), key, key)
	isSeen, isNearer := sees(rank), GP64()
	XORL(isNearer.As32(), isNearer.As32())
	VTESTPS(isSeen, apply(VPCMPGTD, keys[neighbours-1], key))
	SETNE(isNearer.As8())
	VPOR(apply(VPXOR, isSeen, ones), key, key)
	VMOVDQU(key, candidates.Idx(listed, 8))
	LEAQ(Mem{Base: listed, Index: isNearer, Scale: vector / 8}, listed)
	ADDQ(U8(siteSize), site)
	CMPQ(site, stop)
	JB(LabelRef("site"))
	TESTQ(listed, listed)
	JZ(LabelRef("next"))

	Label("candidate")
	SUBQ(U8(vector/8), listed)
	key = load(candidates.Idx(listed, 8))
	for k := neighbours - 1; k > 0; k-- {
		VPMINUD(apply(VPMAXUD, keys[k-1], key), keys[k], keys[k])
	}
	VPMINUD(key, keys[0], keys[0])
	JNZ(LabelRef("candidate"))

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
