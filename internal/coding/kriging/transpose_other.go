//go:build !amd64 || purego

package kriging

var transpose = transposeGo
