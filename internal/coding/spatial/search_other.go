//go:build !amd64 || purego

package spatial

func search(q *query, nodes []node, sites []Site, route []int32) { searchGo(q, nodes, sites, route) }
