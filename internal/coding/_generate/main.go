// Command generate writes the vector kernels. Each has a twin in Go that does the same operations in the
// same order, and none fuses a multiply with an add. Run it with `go generate ./internal/coding/kriging`.
package main

import (
	"flag"

	"github.com/mmcloughlin/avo/build"
)

const (
	neighbours = 12
	near       = 8  // the neighbours that have shares
	vector     = 32 // bytes
)

// packages has what writes the kernels that only AVX2 has, and returns those that NEON has too.
var packages = map[string]func() []*kernel{
	"spatial": func() []*kernel {
		search()
		return nil
	},
	"route": func() []*kernel {
		offsets()
		return []*kernel{solve("solveAll", neighbours), solve("solveNear", near), solveDirected()}
	},
	"kriging": func() []*kernel {
		transpose()
		sift()
		cells()
		quantize, settle := advance("quantizeLayers", true), advance("settleLayers", false)
		return []*kernel{
			blendRows(), blendLanes(), expect(), quantize, settle,
			gatherEvidence(), units("linearUnit", false), units("gatedUnits", true), correct(), note(), addScaled(),
		}
	},
	"quantize": func() []*kernel {
		for _, width := range []int{4, 8} {
			inside(width)
			place(width)
			restore(width)
			accept(width)
		}
		sum()
		prefetch()
		return nil
	},
}

func main() {
	flag.Parse()
	name := flag.Lookup("pkg").Value.String()
	build.ConstraintExpr("!purego")
	portable := packages[name]()
	for _, k := range portable {
		k.writeAVX2()
	}
	build.Generate()
	writeNEON(name, portable)
	writeLayouts()
}
