package main

import (
	"fmt"
	"strings"

	"github.com/spf13/pflag"
)

func completionCommand() command {
	return command{
		name: "completion", arguments: "bash|zsh|fish",
		summary: "print a shell's completion script",
		help: `
scripts/install.sh and the packages install these already.

Examples:
  meshz completion bash`,
		define: func(_ *pflag.FlagSet, c *console) func([]string) error {
			return func(args []string) error {
				shell, known := shells[strings.Join(args, " ")]
				if !known {
					return usagef("name one shell: bash, zsh or fish")
				}
				script := shell.script()
				c.result(map[string]string{"script": script}, script)
				return nil
			}
		},
	}
}

// shell is how one shell is told of the commands (first), and of each command's flags (each).
type shell struct{ first, each, last, flag string }

var shells = map[string]shell{
	"bash": {
		first: `_meshz() {
  local words=
  [[ $COMP_CWORD == 1 ]] && words='%s'
  [[ ${COMP_WORDS[COMP_CWORD]} == -* ]] && case ${COMP_WORDS[1]} in
`,
		each: "    %s) words='%s' ;;\n",
		last: `  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "${COMP_WORDS[COMP_CWORD]}")
}
complete -o default -F _meshz meshz
`,
		flag: "--",
	},
	"zsh": {
		first: `#compdef meshz
if (( CURRENT == 2 )); then compadd %s; return; fi
if [[ $PREFIX != -* ]]; then _files; return; fi
case $words[2] in
`,
		each: "  %s) compadd -- %s ;;\n",
		last: "esac\n",
		flag: "--",
	},
	"fish": {
		first: "complete -c meshz -n __fish_use_subcommand -f -a '%s'\n",
		each:  "complete -c meshz -n '__fish_seen_subcommand_from %s' %s\n",
		flag:  "-l ",
	},
}

func (s shell) script() string {
	var names []string
	var cases strings.Builder
	for _, cmd := range commands() {
		words := []string{s.flag + "help"}
		flags, _ := cmd.flags(new(console))
		flags.VisitAll(func(flag *pflag.Flag) {
			if !flag.Hidden {
				words = append(words, s.flag+flag.Name)
			}
		})
		names = append(names, cmd.name)
		fmt.Fprintf(&cases, s.each, cmd.name, strings.Join(words, " "))
	}
	return fmt.Sprintf(s.first, strings.Join(names, " ")) + cases.String() + s.last
}
