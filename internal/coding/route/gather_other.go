//go:build !amd64 || purego

package route

var gather = gatherGo
