package convention

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"meshz/internal/file/tree"
)

// The steps of a VTKHDF array follow each other along its first axis. Tables in the group Steps say where each starts.

var vtkArrayGroups = []string{"PointData", "CellData", "FieldData"}

func (v vtkhdf) Describe(d *describing) {
	top := d.File.Root.Child("VTKHDF")
	if top == nil {
		return
	}

	d.isKnown = true
	for group := range top.All() {
		steps := group.Child("Steps")
		for _, o := range v.arraysOf(group) {
			d.bundle(append(v.tablesOf(steps, o), o))
		}

		if steps == nil {
			continue
		}

		if err := v.followSteps(d, group, steps); err != nil {
			d.obstruct(top.Datasets(), "meshz cannot rewrite its VTKHDF steps, since %v", err)
		}
	}

	d.markRest(top.Datasets())
}

func (vtkhdf) arraysOf(group *tree.Object) (arrays []*tree.Object) {
	for _, name := range vtkArrayGroups {
		if holder := group.Child(name); holder != nil {
			arrays = append(arrays, holder.Datasets()...)
		}
	}

	return arrays
}

// tablesOf returns the offsets of an array and then its sizes, as far as it has them. The group may be nil.
func (vtkhdf) tablesOf(steps, array *tree.Object) (tables []*tree.Object) {
	for _, kind := range []string{"Offsets", "Sizes"} {
		table := steps.Child(path.Base(array.Parent()) + kind).Child(array.Name())
		if table != nil && table.Kind == tree.Dataset {
			tables = append(tables, table)
		}
	}

	return tables
}

func (v vtkhdf) followSteps(d *describing, group, steps *tree.Object) error {
	times := steps.Child("Values")
	if times == nil || len(times.Space.Dims) != 1 {
		return errors.New("it has no list of times")
	}

	clock := &Clock{Path: steps.Path, Length: times.Space.Dims[0]}
	d.Times[times.Path] = Times{Rises: true}
	if !d.count(clock, steps, "NSteps") {
		return errors.New("NSteps is not the number of its times")
	}

	for _, table := range steps.Datasets() {
		hasEnd := strings.HasSuffix(table.Parent(), "DataOffsets") && table.Space.Len() == clock.Length+1
		if len(table.Space.Dims) == 0 || table.Space.Dims[0] != clock.Length && !hasEnd {
			return fmt.Errorf("%s does not have a row for each step", table.Variable())
		}

		d.Axes[table.Path] = TimeAxis{Clock: clock, Rows: 1, Offsets: Offsets{IsTable: hasEnd, HasEnd: hasEnd}}
		isOfMesh := table.Parent() == steps.Path && strings.HasSuffix(table.Name(), "Offsets")
		if isOfMesh && !v.risesBy(d, table, 0) {
			return errors.New("its mesh is stored anew for each step")
		}
	}

	for _, array := range v.arraysOf(group) {
		if err := v.followArray(d, clock, array, v.tablesOf(steps, array)); err != nil {
			d.Obstacles[array.Path] = err
		}
	}

	return nil
}

func (v vtkhdf) followArray(d *describing, clock *Clock, array *tree.Object, tables []*tree.Object) error {
	isField := path.Base(array.Parent()) == "FieldData"
	switch {
	case tables == nil && isField || array.Space.Len() == 0 || len(array.Space.Dims) == 0 || clock.Length == 0:
		return nil
	case tables == nil:
		return leaveOut("nothing says where the steps of %s start", array.Variable())
	case clock.Length > 1 && v.risesBy(d, tables[0], 0):
		return nil // all steps show the same values
	}

	rows := array.Space.Dims[0] / clock.Length
	if rows*clock.Length != array.Space.Dims[0] || !v.risesBy(d, tables[0], rows) {
		return leaveOut("the steps of %s are not all of one size, and in order", array.Variable())
	}

	d.Axes[array.Path] = TimeAxis{Clock: clock, Rows: rows}
	offsets := d.Axes[tables[0].Path]
	offsets.Offsets.IsTable, offsets.Offsets.Rise = true, rows
	d.Axes[tables[0].Path] = offsets
	return nil
}

// risesBy reports whether a table starts at zero, and each of its values is so much more than the one before.
func (vtkhdf) risesBy(d *describing, table *tree.Object, rise int64) bool {
	wanted := make([]int64, min(table.Space.Len(), mostIntegers))
	for i := range wanted {
		wanted[i] = int64(i) * rise
	}

	isList := rise == 0 || table.Space.Len() == table.Space.Dims[0]
	return isList && slices.Equal(d.integers(table), wanted)
}
