package facts

import (
	"cmp"
	"context"
	"math"
	"slices"

	"meshz/internal/decide/role"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
)

// noteUnlike looks for a minimum or a maximum whose partner is exact, or has another type.
// Those two cannot share a lattice, so their order is lost if they come close.
func (p pairing) noteUnlike(ctx context.Context, members []*member) error {
	const mostPartners = 8
	for _, m := range members {
		isNoPartner := func(f *survey.Field) bool { return !m.mayLose(f) }
		partners := slices.DeleteFunc(slices.Clone(p.survey.Fields), isNoPartner)
		for _, other := range partners[:min(len(partners), mostPartners)] {
			least, greatest, err := p.differences(ctx, m, other)
			if err != nil {
				return err
			}

			const why = "the other is exact or has another type; to keep that order, make both `lossless`"
			if least >= 0 && least < m.reach() && greatest > 0 {
				m.lost = append(m.lost, loss{"it never exceeds " + other.Name, why})
			} else if greatest <= 0 && -greatest < m.reach() && least < 0 {
				m.lost = append(m.lost, loss{"it is never below " + other.Name, why})
			}
		}
	}

	return nil
}

func (m *member) mayLose(other *survey.Field) bool {
	isField := other.Fixed == "" && len(other.Parts) == 1 && other.Parts[0].Role.Reason == ""
	isUnlike := !other.Lossy() || other.Type.Size != m.field.Type.Size
	return isField && isUnlike && other.Type.Class == tree.Float && other.Unit() == m.Spread.Unit &&
		slices.Equal(other.Space.Dims, m.field.Space.Dims) && role.Units(other.Object) == m.units &&
		(m.isMinOrMax || role.IsMinOrMax(other.Object))
}

// differences returns the range of another field less a member. It stops once that has both signs.
func (p pairing) differences(ctx context.Context, m *member, other *survey.Field) (least, greatest float64, err error) {
	file, whole := p.survey.File, tree.Whole(other.Space.Dims)
	grid, isOrdinary := tree.NewGrid(whole, file.Blocks(other.Object)), other.Missing(0).Test(other.Type.Size)
	least, greatest = math.Inf(1), math.Inf(-1)
	for i := 0; i < grid.Len() && (least >= 0 || greatest <= 0); i++ {
		box := grid.Cell(i).Intersect(whole)
		var values [2][]float64
		for k, o := range []*tree.Object{m.field.Object, other.Object} {
			data, err := file.ReadAny(o, box)
			if err := cmp.Or(ctx.Err(), err); err != nil {
				return 0, 0, err
			}

			values[k] = make([]float64, box.Len())
			tree.Numbers(o.Type, data, values[k])
		}

		for place, own := range values[0] {
			if theirs := values[1][place]; own != 0 && m.isData(own) && isOrdinary(theirs) {
				least, greatest = min(least, theirs-own), max(greatest, theirs-own)
			}
		}
	}

	return least, greatest, nil
}
