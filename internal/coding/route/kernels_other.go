//go:build !(amd64 || arm64) || purego

package route

func solve(out *Weights, in *Offsets, n *numbers, count int) { solveGo(out, in, *n, count) }

func solveDirected(out *Weights, in *Offsets, along *directions, n *numbers) {
	solveDirectedGo(out, in, along, *n)
}
