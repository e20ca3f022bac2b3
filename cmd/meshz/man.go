package main

import (
	"fmt"
	"strings"
)

// manPage sets all the help as roff.
func manPage(c *console) string {
	var page strings.Builder
	section := func(title, text string) {
		fmt.Fprintf(&page, ".SH %s\n.nf\n", strings.ToUpper(title))
		escape := strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`)
		for line := range strings.Lines(text) {
			page.WriteString(`\&` + escape.Replace(line))
		}
		page.WriteString(".fi\n")
	}
	fmt.Fprintf(&page, ".TH MESHZ 1 \"\" \"meshz %s\"\n", version)
	page.WriteString(".SH NAME\nmeshz \\- compress simulation output on unstructured meshes\n")
	section("description", overview())
	for _, cmd := range commands() {
		flags, _ := cmd.flags(c)
		section(cmd.name, strings.TrimSuffix(cmd.usage(flags), "\n"+exitHelp))
	}
	section("config", configHelp)
	return page.String()
}
