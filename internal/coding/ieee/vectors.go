package ieee

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

// Vectors is set where this CPU can run the vector kernels.
var Vectors = runtime.GOARCH == "arm64" || cpu.X86.HasAVX2 && cpu.X86.HasBMI2
