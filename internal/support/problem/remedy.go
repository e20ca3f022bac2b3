package problem

import (
	"errors"
	"fmt"
)

// Remedy is a way out that lies in an option. The library only says which: the command line knows the option as a
// flag, and the Go API as a field.
type Remedy int

// The remedies.
const (
	GiveMesh Remedy = iota
	GiveOriginalMesh
	LocateMesh
	LocateMeshOrSalvage
	UseKriging
	UseKrigingOrGiveCells
	UseFilterLayout
	WriteElsewhere
	ConvertInPlace
	Overwrite
	Salvage
	AllowLossyRestarts
	SkipLarger
	GiveBound
	LeaveOutVariable
	LowerMinAge
	LinkMesh
	JoinFewer

	// Remedies is how many there are.
	Remedies
)

type remedied struct {
	error
	remedy Remedy
}

func (r remedied) Unwrap() error { return r.error }

// With returns an error that has a remedy, and the same message.
func With(remedy Remedy, err error) error { return remedied{err, remedy} }

// HasRemedy reports whether an error came from With.
func HasRemedy(err error) bool {
	_, ok := errors.AsType[remedied](err)
	return ok
}

// Advice has the words for each remedy.
type Advice map[Remedy]string

// Explain adds to an error the words for its remedy, if it has one.
func (a Advice) Explain(err error) error {
	if r, ok := errors.AsType[remedied](err); ok && a[r.remedy] != "" {
		return fmt.Errorf("%w; %s", err, a[r.remedy])
	}
	return err
}

// Messages explains some warnings.
func (a Advice) Messages(warnings []error) (messages []string) {
	for _, warning := range warnings {
		messages = append(messages, a.Explain(warning).Error())
	}
	return messages
}
