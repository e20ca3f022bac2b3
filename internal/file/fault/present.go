//go:build faults

package fault

import (
	"fmt"
	"os"
	"strconv"
	"sync"
)

// Injected reports whether a fault has been asked for.
func Injected(f Fault) bool { return os.Getenv("MESHZ_FAULT") == string(f) }

var (
	waiting sync.Mutex
	steps   int
)

// Reach marks a step in the writing of a file. At the one whose name or number is in MESHZ_WAIT_AT, the program
// says so, and waits for the end of its input. So a test can act at an exact moment, however busy the machine is.
func Reach(step string) {
	waiting.Lock()
	defer waiting.Unlock()
	steps++
	if wanted := os.Getenv("MESHZ_WAIT_AT"); wanted == step || wanted == strconv.Itoa(steps) {
		fmt.Println("waiting at", step)
		waiting.Unlock()
		_, _ = os.Stdin.Read(make([]byte, 1))
		waiting.Lock()
	}
}
