package extract

import (
	"cmp"
	"fmt"

	"meshz/internal/archive"
	"meshz/internal/command/session"
	"meshz/internal/file/atomicfile"
	"meshz/internal/support/problem"
)

// others is the inputs after the first. Each is opened several times, and must not change in between.
type others struct {
	*session.Session
	out *session.Output
	// seen has each as it was at the start.
	seen []atomicfile.Original
	// failure is that of opening one, which a conversion would take for a failure to write.
	failure error
}

func observe(s *session.Session, paths []string) (*others, error) {
	o := &others{Session: s}
	for _, path := range paths {
		original, err := atomicfile.Observe(path)
		if err != nil {
			return nil, cannotJoin(path, fmt.Errorf("%w; check the path", problem.Plain(err)))
		}

		o.seen = append(o.seen, original)
	}

	return o, nil
}

func cannotJoin(path string, err error) error {
	return fmt.Errorf("cannot join %s to it: %w", path, err)
}

func (o *others) open(i int) (*archive.File, error) {
	file, err := o.admit(o.seen[i])
	if err != nil {
		o.failure = cannotJoin(o.seen[i].Path, err)
	}

	return file, o.failure
}

func (o *others) admit(original atomicfile.Original) (*archive.File, error) {
	file, err := o.Open(original.Path)
	if err != nil {
		return nil, err
	}

	_, err = session.Admit(file, true)
	if err := cmp.Or(o.out.Spare(file), err, checkCompressed(file)); err != nil {
		_ = file.Close() // only read
		return nil, err
	}

	return file, nil
}

func (o *others) checkUnchanged() error {
	for _, original := range o.seen {
		if err := original.Unchanged(); err != nil {
			return cannotJoin(original.Path, err)
		}
	}

	return nil
}

func (o *others) bytes() (sum int64) {
	for _, original := range o.seen {
		sum += original.Size()
	}

	return sum
}
