package main

import (
	"fmt"
	"os"

	"github.com/spf13/pflag"

	"meshz/internal/command/view"
	"meshz/internal/file/paths"
)

const viewerPage = "share/meshz/viewer.html"

var viewCommand = command{
	name: "view", arguments: "(FILE | --page)",
	summary: "look at a file's fields in a browser",
	help: `
Prints an address at which a browser on this machine shows maps of the file, and serves it until Ctrl-C.
The address has a random token, so keep it to yourself. Nothing but the page and the files that you name is served.
From another machine, first forward the port: ssh -L PORT:127.0.0.1:PORT HOST

The page also works alone. Anyone can open it in a browser and drop a compressed file on it.

Examples:
  meshz view small.nc
  meshz view --port 8800 --mesh mesh.nc linked.nc
  meshz view --page > viewer.html`,
	define: func(flags *pflag.FlagSet, c *console) func([]string) error {
		var options view.Options
		flags.Uint16Var(&options.Port, "port", 0, "listen on port `N` (default: any that is free)")
		flags.StringVar(&options.Mesh, "mesh", "", "also serve `FILE`, which has the mesh if the file does not")
		onlyPage := flags.Bool("page", false, "print the page itself, to keep or to publish")
		return func(args []string) (err error) {
			if *onlyPage != (len(args) == 0) || len(args) > 1 {
				return usagef("give one file, or --page")
			}

			if options.Page, err = readViewerPage(); err != nil {
				return err
			}

			if *onlyPage {
				_, err := os.Stdout.Write(options.Page)
				return err
			}

			return serveViewer(c, args[0], options)
		}
	},
}

func readViewerPage() ([]byte, error) {
	path := paths.Join(programFolder(), "../"+viewerPage)
	page, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("the viewer is not at %s; install it with scripts/install.sh", path)
	}

	return page, nil
}

func serveViewer(c *console, path string, options view.Options) error {
	server, err := view.Listen(path, options)
	if err != nil {
		return err
	}

	endsBySignal.Store(true)
	c.result(map[string]any{"file": path, "url": server.URL}, server.URL+"\n")
	if server.LacksMesh {
		c.print(os.Stderr, "The file links to its mesh. The page will ask for that, unless you give it as --mesh.\n")
	}

	c.print(os.Stderr, "Open that address in a browser. Press Ctrl-C to stop.\n")
	return server.Serve()
}
