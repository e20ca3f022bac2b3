package method

import (
	"meshz/internal/decide/survey"
	"meshz/internal/mesh/convention"
)

// linkableInMeshFile returns what a link may lead to in the mesh file. That is nothing if the file has linked
// variables itself, so that no two files come to need each other.
func (c *Chooser) linkableInMeshFile() survey.Linkable {
	file := c.Options.MeshFile
	if !c.Options.LinkMesh || file == nil || file.File().LinksVariables() {
		return nil
	}
	return survey.LinkableIn(file.File().File)
}

// links reports whether a site in another file is linked to, and not copied.
func (c *Chooser) links(site *convention.Site) bool {
	switch file := c.Options.MeshFile; {
	case !c.Options.LinkMesh:
		return false
	case file != nil && site.File == file.File().File:
		return c.linkable.HasAll(site.File, site.Paths())
	}
	return survey.LinkableIn(site.File).HasAll(site.File, site.Paths())
}

// Linkable returns the paths of the mesh file's variables that a file may link to, which is near that or not.
func (c *Chooser) Linkable(isNear bool) map[string]bool {
	paths := map[string]bool{}
	for path, reach := range c.linkable {
		if isNear || reach == survey.FromAnywhere {
			paths[path] = true
		}
	}
	return paths
}

// WarnOfCopies says where a link was asked for, but would not be safe.
func (c *Chooser) WarnOfCopies(surveyed *survey.Survey) {
	if !c.Options.LinkMesh {
		return
	}
	if file := c.Options.MeshFile; file != nil && file.File().LinksVariables() {
		surveyed.Warn("nothing is linked to %s, since that is linked to another file itself; give that one as the mesh",
			file.File().Path)
		return
	}
	for _, site := range surveyed.Sites {
		if site.File != surveyed.File.File && !c.links(site) {
			surveyed.Warn("mesh %s is copied and not linked: %s follows no convention, "+
				"so compressing that file could change it", site.Mesh, site.File.Path)
			return
		}
	}
}
