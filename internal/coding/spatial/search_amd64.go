//go:build !purego

package spatial

import "golang.org/x/sys/cpu"

//go:noescape
func searchAVX2(q *query, nodes []node, sites []Site, route []int32)

func search(q *query, nodes []node, sites []Site, route []int32) {
	if cpu.X86.HasAVX2 {
		searchAVX2(q, nodes, sites, route)
	} else {
		searchGo(q, nodes, sites, route)
	}
}
