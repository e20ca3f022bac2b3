// Package clib runs every call into libhdf5 and libnetcdf on one thread.
// libnetcdf is not thread-safe, and libhdf5 silences its error stack thread by thread.
package clib

import (
	"runtime"
	"sync"
)

var calls = sync.OnceValue(func() chan<- func() {
	queue := make(chan func())
	go func() {
		runtime.LockOSThread()
		for call := range queue {
			call()
		}
	}()
	return queue
})

// Do runs a function on the libraries' thread and waits for it. The function must not call Do.
func Do(call func() error) error {
	done := make(chan error, 1)
	calls() <- func() { done <- call() }
	return <-done
}
