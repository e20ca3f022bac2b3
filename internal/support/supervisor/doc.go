// Package supervisor makes a program that runs out of memory end with status 1 and one line.
//
// Go's runtime cannot recover from that. It prints a trace and exits with 2, at times before any Go code has run.
// So where memory is limited, importing this package splits the process as it starts, and the parent watches the child.
package supervisor
