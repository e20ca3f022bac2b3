package archive

import (
	"slices"

	"meshz/internal/chunkcodec"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// Features is what a reader must know to decode a variable, in order.
type Features []chunkcodec.Feature

// require adds one to the features of a variable.
func (m *Manifest) require(list *Features, feature chunkcodec.Feature) {
	at, isThere := slices.BinarySearch(*list, feature)
	if isThere || feature == "" {
		return
	}

	if m.Releases == nil {
		m.Releases = map[chunkcodec.Feature]string{}
	}

	*list = slices.Insert(*list, at, feature)
	m.Releases[feature] = feature.FirstRelease()
}

// requireFor adds what one chunk of a field needs.
func (m *Manifest) requireFor(v *Variable, kind *tree.Type, chunk []byte) {
	if kind.Class != tree.Float {
		m.require(&v.Needs, chunkcodec.IntegersFeature)
	}

	if len(chunk) > 0 {
		m.require(&v.Needs, chunkcodec.FeatureOf(chunk[0]))
	}
}

// refusal explains the first of some features that this release lacks, if any.
func (m *Manifest) refusal(list Features) error {
	for _, feature := range list {
		if feature.FirstRelease() == "" {
			return problem.Unsupported("it needs the feature %q, which came with meshz %s; "+
				"upgrade meshz, or take only other variables", feature, m.Releases[feature])
		}
	}

	return nil
}

// refusalAt is refusal for the variable at a path.
func (m *Manifest) refusalAt(path string) error {
	if v := m.Variables[key(path)]; v != nil {
		return m.refusal(v.Needs)
	}

	if c := m.Compact[path]; c != nil {
		return m.refusal(c.Needs)
	}

	return nil
}
