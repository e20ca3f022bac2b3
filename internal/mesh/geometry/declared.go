package geometry

// Declared is a mesh that the user describes.
type Declared struct {
	Name string
	// Coordinates is one dataset with a row for each node, or one dataset for each axis.
	Coordinates  []string
	Angles       Angles
	Connectivity string
	Shape        Shape
	Base         int
	// OnNodes and OnCells pick variables by name.
	OnNodes, OnCells func(name string) bool
}
