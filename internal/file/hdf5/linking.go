//go:build !static

package hdf5

// LoadsPlugins is false in a program that has the library linked in, since a plugin would bring in a second one.
const LoadsPlugins = true
