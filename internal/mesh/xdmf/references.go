package xdmf

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

var entityDeclaration = regexp.MustCompile(`<!ENTITY\s+([\w.-]+)\s+(?:"([^"]*)"|'([^']*)')`)

// entities returns those that a DOCTYPE declares, for a document that uses at most some number of them.
// One may use those before it. Any whose uses could take more than the limit on a document is left out.
func entities(doctype []byte, uses int) map[string]string {
	const mostEntities = 256
	longest := min(maxBytes/max(uses, 1), 1<<12)
	declared := map[string]string{}
	var pairs []string
	for _, match := range entityDeclaration.FindAllSubmatch(doctype, mostEntities) {
		name, text := string(match[1]), string(match[2])+string(match[3])
		if len(text) <= longest {
			text = strings.NewReplacer(pairs...).Replace(text)
		}
		if len(text) <= longest {
			declared[name] = text
			pairs = append(pairs, "&"+name+";", text)
		}
	}
	return declared
}

// pathStep matches one step of an XPath: an element's name, and then a Name or a place among its like.
var pathStep = regexp.MustCompile(`(/+)(\w+)(?:\[(?:@Name=["']([^"']*)["']|(\d+))\])?`)

// pointedAt follows an XPath as far as it is made of such steps. Failing that, it goes by its last Name alone.
func (p *parser) pointedAt(xpath string) *element {
	var lastNamed *element
	at := p.top
	for _, step := range pathStep.FindAllStringSubmatch("/"+strings.TrimPrefix(xpath, "/"), maxDepth) {
		slashes, kind, name := step[1], strings.ToLower(step[2]), step[3]
		place, _ := strconv.Atoi(step[4])
		switch {
		case kind == "xpointer":
		case name != "":
			lastNamed = p.named[kind+"/"+name]
			at = cmp.Or(at.find(kind, name, 1), lastNamed)
		case len(slashes) > 1 && kind != "xdmf":
			at = cmp.Or(p.top.child("xdmf").child("domain").find(kind, "", place), at.find(kind, "", place))
		default:
			at = at.find(kind, "", place)
		}
	}
	if at == nil || at == p.top {
		return lastNamed
	}
	return at
}

// find returns a child of some kind: the one at a place, from 1, among those with a Name if that is given.
func (e *element) find(kind, name string, place int) *element {
	const mostChildren = 1 << 14 // keeps a document of references from taking quadratic time
	for i := 0; e != nil && i < min(len(e.children), mostChildren); i++ {
		if child := e.children[i]; child.name == kind && (name == "" || child.attributes["name"] == name) {
			place--
			if place <= 0 {
				return child
			}
		}
	}
	return nil
}
