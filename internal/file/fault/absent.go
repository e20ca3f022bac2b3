//go:build !faults

package fault

// Injected reports whether a fault has been asked for.
func Injected(Fault) bool { return false }

// Reach marks a step in the writing of a file, at which a test may have the program wait.
func Reach(string) {}
