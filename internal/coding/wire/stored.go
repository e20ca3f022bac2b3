package wire

// Fetch returns some bytes of a stream. It fails for any that the stream lacks.
type Fetch func(from, to int) ([]byte, error)

// Stored is a stream that is read only as far as it is needed.
type Stored struct {
	Size  int
	Fetch Fetch
}

// InMemory returns a stream that is at hand.
func InMemory(stream []byte) Stored {
	return Stored{len(stream), func(from, to int) ([]byte, error) { return stream[from:to], nil }}
}
