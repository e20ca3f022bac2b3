//go:build !linux

package memory

func preferHugePages([]byte) {}

func hasAddressesToSpare(uint64) bool { return true }
