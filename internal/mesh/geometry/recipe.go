// Package geometry builds meshes from the arrays of a file.
//
// A convention describes a mesh as a Recipe, and a compressed file keeps that recipe. So conventions can
// change freely, but a recipe must give the same bits in every release.
package geometry

// Recipe says where the values of one mesh location are. It is part of the manifest, so its JSON form is fixed.
type Recipe struct {
	Mesh     string `json:"mesh"`
	Location string `json:"location"`
	// Size is the number of values in one layer.
	Size  int         `json:"size"`
	Nodes Coordinates `json:"nodes"`
	Cells []Block     `json:"cells,omitempty"`
	// OnCells puts the values at Centres, or else at the cells' centroids, not at the nodes.
	OnCells bool         `json:"on_cells,omitempty"`
	Centres *Coordinates `json:"centres,omitempty"`
	// Wide is set where the cells have indices of 64 bits. One that needs them all, such as a fill, names no node.
	Wide bool `json:"wide,omitempty"`
	// Dimension, if not zero, leaves out cells of any other.
	Dimension int        `json:"dimension,omitempty"`
	Period    [3]float64 `json:"period,omitzero"`
	// Layers, if not nil, puts the values below the positions.
	Layers *Layers `json:"layers,omitempty"`
	// Directions, if not nil, goes with the positions.
	Directions *Directions `json:"directions,omitempty"`
}

// Coordinates lists x, y and z, or longitude and latitude.
type Coordinates struct {
	Axes []Axis `json:"axes"`
	// Angles is the unit of longitude and latitude, or empty for Cartesian axes.
	Angles Angles `json:"angles,omitempty"`
	// Sphere marks Cartesian positions that lie on a globe.
	Sphere bool `json:"sphere,omitempty"`
	// Limit, if not zero, leaves out later points.
	Limit int `json:"limit,omitempty"`
}

// Angles is a unit of angle.
type Angles string

// The units of angle.
const (
	Degrees Angles = "degrees"
	Radians Angles = "radians"
)

// Axis is one coordinate of every point: a whole dataset, or one of several columns or rows in it.
type Axis struct {
	Path   string  `json:"path"`
	Index  int     `json:"index,omitempty"`
	Of     int     `json:"of,omitempty"`
	Rows   bool    `json:"rows,omitempty"`
	Scale  float64 `json:"scale,omitempty"`
	Offset float64 `json:"offset,omitempty"`
}

// Columns returns the axes of a dataset with a point in each row.
func Columns(path string, of int) []Axis {
	axes := make([]Axis, min(of, 3))
	for i := range axes {
		axes[i] = Axis{Path: path, Index: i, Of: of}
	}
	return axes
}

// Encoding is a way to store which nodes each cell has.
type Encoding string

// The encodings.
const (
	Table    Encoding = "table"    // Width nodes to a cell; Counts may say how many are in use
	Dual     Encoding = "dual"     // a Table that lists the cells of each node
	Sequence Encoding = "sequence" // each cell has the next Width nodes
	Ragged   Encoding = "ragged"   // Counts or Offsets cut the list, or else each cell starts with its count
	Faces    Encoding = "faces"    // Ragged, listing polygons from the blocks in Faces
	Grid     Encoding = "grid"     // a structured block with Dims nodes
	VTK      Encoding = "vtk"      // Offsets and Types, in Parts
	CGNS     Encoding = "cgns"     // each cell starts with its CGNS element type
	XDMF     Encoding = "xdmf"     // each cell starts with its XDMF topology type
)

// The values of Base that leave it to the indices. Both mean one if an index is the number of nodes.
const (
	GuessBase   = -1 // otherwise zero if an index is zero, and else one
	PresumeZero = -2 // otherwise zero
)

// Block is a set of cells.
type Block struct {
	Encoding   Encoding `json:"encoding"`
	Shape      Shape    `json:"shape,omitempty"`
	Path       string   `json:"path,omitempty"`
	Base       int      `json:"base,omitempty"` // the index of the first node
	Width      int      `json:"width,omitempty"`
	Transposed bool     `json:"transposed,omitempty"`
	Counts     string   `json:"counts,omitempty"`
	Offsets    string   `json:"offsets,omitempty"`
	Types      string   `json:"types,omitempty"`
	AllTypes   bool     `json:"all_types,omitempty"` // includes strips and prisms
	Parts      []Part   `json:"parts,omitempty"`
	Dims       []int64  `json:"dims,omitempty"`
	Faces      []Block  `json:"faces,omitempty"`
	First      int      `json:"first,omitempty"` // the number by which Faces knows this block's first polygon
}

// Part is one partition of a VTK mesh.
type Part struct {
	Points int `json:"points"`
	Cells  int `json:"cells"`
	IDs    int `json:"ids"`
}

// Spherical reports whether the positions are on a globe.
func (r *Recipe) Spherical() bool { return r.Nodes.Sphere || r.Nodes.Angles != "" }

// HasSimplices reports whether the values may be at the corners of triangles or tetrahedra.
func (r *Recipe) HasSimplices() bool {
	for _, block := range r.Cells {
		if block.Shape != Line && block.Shape != Point {
			return !r.OnCells
		}
	}
	return false
}
