package purehdf5

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// link is a member of a group.
type link struct {
	tree.Object // as far as the link tells
	name        string
	order       int64
	// address is undefined for a link that leads on by a name.
	address       int64
	isUserDefined bool
}

// found is an object whose details are still to be read.
type found struct {
	*tree.Object
	*header
}

func (f *File) readTree(root int64, prefix string) {
	f.Root = &tree.Object{Path: "/"}
	f.paths[root] = "/"
	all := f.readGroup([]found{{f.Root, f.header(root)}}, prefix, 0)
	if prefix != "" {
		all = all[1:]
	}

	// References and named types can point anywhere, so the details wait until every path is known.
	for _, o := range all {
		if err := attempt(func() { f.readDetails(o.Object, o.header) }); err != nil {
			panic(failure{fmt.Errorf("%s: %w", o.Path, err)})
		}
	}
}

// readGroup adds to a list all that is below its last object.
func (f *File) readGroup(all []found, prefix string, depth int) []found {
	group := all[len(all)-1]
	if depth > tree.MaxDepth {
		panic(failure{tree.ErrTooDeep})
	}

	for _, l := range f.links(group) {
		if len(f.paths) > tree.MaxObjects {
			panic(failure{tree.ErrTooMany})
		}

		child := new(l.Object)
		child.Path = tree.Join(group.Path, l.name)
		if l.isUserDefined && f.Uncopyable == nil {
			f.Uncopyable = problem.Unsupported("%s is a user-defined link, which meshz cannot copy", child.Path)
		}

		if !strings.HasPrefix(l.name, prefix) || l.isUserDefined {
			continue
		}

		group.Children = append(group.Children, child)
		if child.Kind == tree.HardLink {
			all = f.readObject(all, child, l.address, depth)
		}
	}

	return all
}

// readObject takes the end of a hard link for an object, unless it has been met before.
func (f *File) readObject(all []found, o *tree.Object, address int64, depth int) []found {
	if first, isMet := f.paths[address]; isMet {
		o.Target = first
		return all
	}

	f.paths[address] = o.Path
	h := f.header(address)
	all = append(all, found{o, h})
	switch {
	case h.first(symbolTableMessage) != nil || h.first(linkInfoMessage) != nil:
		o.Kind = tree.Group
		return f.readGroup(all, "", depth+1)
	case h.first(typeMessage) == nil:
		fail("%s is no kind of object", o.Path)
	case h.first(spaceMessage) != nil:
		o.Kind, f.shapes[o.Path] = tree.Dataset, readSpace(h.find(spaceMessage)).Dims
	default:
		o.Kind = tree.NamedType
	}

	return all
}

// links lists the members of a group in the order of their creation, or else of their names.
func (f *File) links(group found) (links []link) {
	if c := group.find(linkInfoMessage); c != nil {
		links = f.newLinks(group, c)
	} else if c := group.find(symbolTableMessage); c != nil {
		links = f.oldLinks(c.place(), f.localHeap(c.place()))
	} else {
		fail("its root is no group")
	}

	slices.SortFunc(links, func(a, b link) int { return strings.Compare(a.name, b.name) })
	for i, l := range links {
		if l.name == "" || l.name == "." || strings.Contains(l.name, "/") || i > 0 && l.name == links[i-1].name {
			fail("a member of %s is named %q", group.Path, l.name)
		}
	}

	if group.LinkOrder != 0 {
		slices.SortStableFunc(links, func(a, b link) int { return cmp.Compare(a.order, b.order) })
	}

	return links
}

func (f *File) newLinks(group found, info *cursor) (links []link) {
	const hashBytes = 4
	info.version("a list of links", 0, 0)
	group.LinkOrder = uint(info.byte() & 3)
	if group.LinkOrder&1 != 0 {
		info.take(8)
	}

	for _, m := range group.messages {
		if m.kind == linkMessage {
			links = append(links, readLink(m.contents()))
		}
	}

	if address := info.place(); address != undefined {
		heap := f.fractalHeap(address)
		f.eachRecord(info.place(), func(record *cursor) {
			record.take(hashBytes)
			links = append(links, readLink(heap.object(record)))
		})
	}

	return links
}

func readLink(c *cursor) (l link) {
	const hasOrder, hasKind, hasCharacterSet = 1 << 2, 1 << 3, 1 << 4
	const hard, soft, external = 0, 1, 64
	c.version("a link", 1, 1)
	flags, kind := c.byte(), hard
	if flags&hasKind != 0 {
		kind = c.byte()
	}

	if flags&hasOrder != 0 {
		l.order = c.number(8)
	}

	l.UTF8 = flags&hasCharacterSet != 0 && c.byte() == 1
	l.name = string(c.take(int(c.number(1 << (flags & 3)))))
	switch kind {
	case hard:
		l.Kind, l.address = tree.HardLink, c.place()
	case soft:
		l.Kind, l.Target = tree.SoftLink, string(c.take(c.small(2)))
	case external:
		c.take(3) // its length and its version
		l.Kind, l.TargetFile, l.Target = tree.ExternalLink, c.text(1), c.text(1)
	default:
		l.isUserDefined = true
	}

	return l
}

// oldLinks reads a symbol table.
func (f *File) oldLinks(address int64, names localHeap) (links []link) {
	const nodePrefix, restOfEntry, isSoft = 8, 24, 2
	f.eachLeaf(address, f.length, func(_ []fence, node int64) {
		f.visit(node)
		prefix := f.at(node, nodePrefix).signature("SNOD")
		prefix.take(2)
		entries := f.at(node+nodePrefix, prefix.number(2)*int64(f.length+f.address+restOfEntry))
		for len(entries.data) > 0 {
			l := link{name: names.text(entries.size()), address: entries.place()}
			l.Kind = tree.HardLink
			if rest := entries.part(restOfEntry); rest.small(4) == isSoft {
				rest.take(4)
				l.Kind, l.Target = tree.SoftLink, names.text(rest.number(4))
			}

			f.spend(int64(len(l.name) + len(l.Target)))
			links = append(links, l)
		}
	})
	return links
}
