package subset

import (
	"slices"

	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
	"meshz/internal/support/calendar"
)

// watchOrder warns once for each clock whose times repeat or run backwards.
func (s *Subset) watchOrder(v *series, in input, share Share) {
	if v.clock.hasWarned {
		return
	}

	isFirst := true
	for i, now := range stampsOf(in, share) {
		if now == (stamp{}) {
			continue
		}

		if !now.isAfter(v.last) {
			v.clock.hasWarned = true
			s.warnOfOrder(v, in, share.To+int64(i), isFirst)
			return
		}

		v.last, isFirst = now, false
	}
}

func (s *Subset) warnOfOrder(v *series, in input, step int64, isBetweenFiles bool) {
	if isBetweenFiles {
		s.warn("%s does not rise into %s; files are joined in the order in which they are given", v.Variable(), in.Path)
	} else {
		s.warn("%s does not rise at step %d of the new file, which is from %s", v.Variable(), step, in.Path)
	}
}

// stamp is the time of a step: a number, a date with its rank, or a text that can only be seen to repeat.
type stamp struct {
	moment moment
	text   string
}

func (s stamp) isAfter(earlier stamp) bool {
	if s.moment != nil && earlier.moment != nil {
		return s.moment.Cmp(earlier.moment) > 0
	}

	return s.text == "" || s.text != earlier.text
}

// stampsOf leaves any failure to read for the copying to meet, and explain.
func stampsOf(in input, share Share) (stamps []stamp) {
	o := share.Source
	if o.Type.Class == tree.Text {
		for _, text := range textsOf(in, share) {
			own := stamp{text: tree.Trim(text)}
			if date, ok := calendar.ParseDate(own.text); ok {
				own.moment = date.Rank()
			}

			stamps = append(stamps, own)
		}
	} else if o.Type.Numeric() && share.Count <= mostTimes {
		values, _ := share.Read(in.File)
		for value := range slices.Chunk(values, o.Type.Size) {
			stamps = append(stamps, stamp{moment: momentOf(o, value)})
		}
	}

	return stamps
}

func textsOf(in input, share Share) (texts [][]byte) {
	o := share.Source
	for _, move := range share.Moves(share.Bounds(o.Space.Dims)) {
		data, _ := in.ReadAny(o, move.Box)
		if !o.Type.Indirect {
			texts = slices.AppendSeq(texts, slices.Chunk(data, int(move.Len()/move.Count[0])*o.Type.Size))
			continue
		}

		for r := wire.NewReader(data); r.Len() > 0 && r.Err() == nil; {
			texts = append(texts, r.Block())
		}
	}

	return texts
}
