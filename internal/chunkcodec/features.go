package chunkcodec

// Feature names something that a reader must know to decode a variable. docs/spec/format.md lists them.
type Feature string

// The features that go with parameters, and not with the first byte of a chunk.
const (
	CompactFeature  Feature = "compact"
	IntegersFeature Feature = "integers"
)

// byStart has the feature of a chunk by its first byte, less the bit for float64.
var byStart = map[byte]Feature{
	0x00: "copied",
	0x10: "exact",
	0x12: "kriging 1",
	0x14: "traversal",
	0x22: "kriging",
	0x26: "conserved",
	0x30: "related",
	0x32: "parts",
	0x34: "spliced",
	0x36: "conserved parts",
}

// FeatureOf returns that of a chunk that starts with some byte, or "" for a damaged one.
func FeatureOf(start byte) Feature { return byStart[start&^1] }

// FirstRelease returns the first release that reads a feature in a file that names it, or "" if this one does not.
func (f Feature) FirstRelease() string {
	const first = "1.3.0"
	for _, known := range byStart {
		if f == known {
			return first
		}
	}

	if f == CompactFeature || f == IntegersFeature {
		return first
	}

	return ""
}
