//go:build !faults

package fault

// Injected reports whether a fault has been asked for.
func Injected(Fault) bool { return false }
