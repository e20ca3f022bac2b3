package compress

import (
	"meshz/internal/command/session"
	"meshz/internal/decide/survey"
	"meshz/internal/mesh/convention"
)

// linkableInMeshFile returns what a link may lead to in the session's mesh file. That is nothing if the file has
// linked variables itself, so that no two files come to need each other.
func (c *Compressor) linkableInMeshFile() survey.Linkable {
	if !c.options.LinkMesh || c.MeshFile == nil || c.MeshFile.File().LinksVariables() {
		return nil
	}
	return survey.LinkableIn(c.MeshFile.File().File)
}

// links reports whether a site in another file is linked to, and not copied.
func (c *Compressor) links(site *convention.Site) bool {
	switch {
	case !c.options.LinkMesh:
		return false
	case c.MeshFile != nil && site.File == c.MeshFile.File().File:
		return c.linkable.HasAll(site.File, site.Paths())
	}
	return survey.LinkableIn(site.File).HasAll(site.File, site.Paths())
}

// mayLink reports whether the file that is being written may link to a variable of the mesh file.
func (c *compression) mayLink(path string) bool {
	if c.linkable[path] == survey.FromNearby {
		return c.out != nil && session.IsNear(c.out.Target, c.Mesh)
	}
	return c.linkable[path] == survey.FromAnywhere
}

// warnOfCopies says where a link was asked for, but would not be safe.
func (c *Compressor) warnOfCopies(surveyed *survey.Survey) {
	if !c.options.LinkMesh {
		return
	}
	if c.MeshFile != nil && c.MeshFile.File().LinksVariables() {
		surveyed.Warn("nothing is linked to %s, since that is linked to another file itself; give that one as the mesh",
			c.Mesh)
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
