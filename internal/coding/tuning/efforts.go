package tuning

import (
	"fmt"
	"slices"
	"strings"
)

// Effort is how much time to spend on size.
type Effort int

// The efforts.
const (
	Default Effort = iota
	Fast
	Best
)

// Habits is all that an effort does.
type Habits struct {
	name string
	// JoinsSteps puts many steps in a chunk, though reading one then decodes them all.
	JoinsSteps bool
	// TunesEachChunk does not take the settings that suited a variable's first chunk for the others.
	TunesEachChunk bool

	search depth
	// nearOnly says where to start with only the near neighbours, whose weights are quick to solve.
	nearOnly when
	// fitsNetwork adds a learned correction to the predictions of a field with layers.
	fitsNetwork bool
}

// depth is how far the search for settings goes. A full one also takes larger samples, and any gain however small.
type depth int

const (
	guessed depth = iota
	brief
	full
)

type when int

const (
	never when = iota
	whereSlow
	always
)

var efforts = []Habits{
	Default: {name: "default", search: brief, nearOnly: whereSlow},
	Fast:    {name: "fast", search: guessed, nearOnly: always},
	Best:    {name: "best", search: full, nearOnly: never, fitsNetwork: true, JoinsSteps: true, TunesEachChunk: true},
}

// Habits returns what the effort does.
func (e Effort) Habits() Habits { return efforts[e] }

// EffortNames lists the names of the efforts, the default first.
func EffortNames() (names []string) {
	for _, habits := range efforts {
		names = append(names, habits.name)
	}

	return names
}

// EffortNamed returns the effort with a name, or the default for an empty one.
func EffortNamed(name string) (Effort, error) {
	if i := slices.Index(EffortNames(), name); i >= 0 || name == "" {
		return Effort(max(i, 0)), nil
	}

	return 0, fmt.Errorf("there is no effort %q; choose one of %s", name, strings.Join(EffortNames(), ", "))
}
