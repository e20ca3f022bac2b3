package pythonserver

import (
	"fmt"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/coding/wire"
	"meshz/internal/file/netcdf"
	"meshz/internal/file/purehdf5"
	"meshz/internal/file/tree"
)

// description is a file as netCDF shows it, in NumPy's terms.
type description struct {
	Identity identity `json:"identity"`
	Groups   []group  `json:"groups"`
}

type group struct {
	Path       string      `json:"path"`
	Unlimited  []string    `json:"unlimited"`
	Attributes []attribute `json:"attributes"`
	Variables  []variable  `json:"variables"`
}

// attribute has texts, or else values.
type attribute struct {
	Name   string   `json:"name"`
	Texts  []string `json:"texts,omitempty"`
	Type   any      `json:"type,omitempty"`
	Values []byte   `json:"values,omitempty"`
}

type variable struct {
	Name       string      `json:"name"`
	Path       []byte      `json:"path"`
	Attributes []attribute `json:"attributes"`
	purehdf5.NumPy
	TypeName string `json:"type_name,omitempty"`

	Dimensions []string `json:"dimensions"`
	// Stored may be shorter than Shape along an unlimited dimension. Beyond that there is Fill, or else zeros.
	Shape  []int64 `json:"shape"`
	Stored []int64 `json:"stored"`
	Fill   []byte  `json:"fill"`

	// Chunk and Filters are nil in a classic file.
	Chunk   []int64       `json:"chunk"`
	Filters []tree.Filter `json:"filters"`
}

func describe(file *opened, checksBounds bool, warn func(string)) reply {
	d := description{Identity: file.identity}
	var altered archive.Altered
	if checksBounds {
		altered = file.Altered()
	}

	for _, g := range netcdf.View(file.Root, file.Find) {
		own := group{Path: g.Path, Attributes: attributesOf(g.Attributes)}
		for _, dimension := range g.Dimensions {
			if dimension.IsUnlimited {
				own.Unlimited = append(own.Unlimited, dimension.Name)
			}
		}

		for _, v := range g.Variables {
			isVoid := func(a tree.Attribute) bool { return a.Name == archive.BoundAttribute && altered.Has(v.Path) }
			v.Attributes = slices.DeleteFunc(v.Attributes, isVoid)
			if described, hasType := variableOf(v, file.Container.IsClassic()); hasType {
				own.Variables = append(own.Variables, described)
			} else {
				warn(fmt.Sprintf("%s: %s is left out, since xarray has no type for it; read it with h5py",
					file.Path, v.Variable()))
			}
		}

		d.Groups = append(d.Groups, own)
	}

	return reply{result: d}
}

func variableOf(v netcdf.Variable, isClassic bool) (d variable, hasType bool) {
	d = variable{Name: v.Name, Path: []byte(v.Path), Attributes: attributesOf(v.Attributes), Stored: v.Space.Dims}
	d.NumPy = purehdf5.ForNumPy(v.Type)
	if v.Type.Named != "" {
		d.TypeName = (&tree.Object{Path: v.Type.Named}).Name()
	}

	for _, dimension := range v.Dimensions {
		d.Dimensions, d.Shape = append(d.Dimensions, dimension.Name), append(d.Shape, dimension.Length)
	}

	if !v.Type.Indirect {
		d.Fill = v.Unwritten()
	}

	if !isClassic {
		d.Chunk, d.Filters = v.Storage.Chunk, v.Storage.Filters
	}

	return d, d.Type != nil
}

// attributesOf leaves out those of a type that netCDF has no place for, as that does.
func attributesOf(all []tree.Attribute) (described []attribute) {
	for _, a := range all {
		isLetter := a.Name == "_FillValue" && a.Type.Class == tree.Text && !a.Type.Indirect && len(a.Data) == 1
		switch kind := purehdf5.ForNumPy(a.Type); {
		case a.Type.Class == tree.Text && !isLetter:
			described = append(described, attribute{Name: a.Name, Texts: textsOf(a)})
		case kind.Type != nil && !a.Type.Indirect:
			described = append(described, attribute{Name: a.Name, Type: kind.Type, Values: a.Data})
		}
	}

	return described
}

func textsOf(a tree.Attribute) (texts []string) {
	switch {
	case len(a.Data) == 0:
		return []string{""}
	case !a.Type.Indirect && len(a.Dims) == 0:
		return []string{string(a.Data)}
	}

	for r := wire.NewReader(a.Data); r.Len() > 0 && r.Err() == nil; {
		if a.Type.Indirect {
			texts = append(texts, string(r.Block()))
		} else {
			texts = append(texts, untilZero(r.Take(a.Type.Size)))
		}
	}

	return texts
}
