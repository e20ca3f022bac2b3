// Package fault lets a test put a known fault into the copying of a file, to show that the check alone stops it.
// Only a build with the tag "faults" has any.
package fault

// Fault is a way to lose data. Its value goes in the environment variable MESHZ_FAULT.
type Fault string

// The faults.
const (
	// IgnoreTail takes an archive for its first member, and drops whatever follows a file's declared end.
	IgnoreTail Fault = "ignore-tail"
	// RawPointers copies variable-length data under a missing filter as it is stored.
	RawPointers Fault = "raw-pointers"
	// DamageIsEmpty takes a dataset whose index cannot be read for one that was never written.
	DamageIsEmpty Fault = "damage-is-empty"
	// RewriteParameters lets a filter change the parameters that were copied for it.
	RewriteParameters Fault = "rewrite-parameters"
	// TrustChunkList believes the places that the library lists for the chunks of a sparse dataset.
	TrustChunkList Fault = "trust-chunk-list"
	// FilterEdges takes edge chunks for filtered where the dataset says that they are not.
	FilterEdges Fault = "filter-edges"
)
