#!/usr/bin/env bash
# Builds meshz and its HDF5 plugin, and installs them with the manual and shell completions under PREFIX.
# With --static, the program is the portable one of the packages, with HDF5 2 linked in. That needs Debian.
static=false
if [[ ${1:-} == --static ]]; then
  static=true
  shift
fi
if [[ $# != 1 || $1 == -* ]]; then
  echo "Usage: scripts/install.sh [--static] PREFIX    (such as /usr/local or ~/.local)" >&2
  exit 2
fi
mkdir -p "$1" && prefix=$(cd "$1" && pwd) || exit 1
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

scratch_folder
if $static; then
  scripts/build.sh "$scratch" "$(go env GOHOSTARCH)"
else
  scripts/build.sh "$scratch"
fi

# put MODE SOURCE PLACE replaces a file by renaming, so that programs which are using it go on.
put() {
  mkdir -p "$(dirname "$prefix/$3")"
  install -m "$1" "$2" "$prefix/$3.new"
  mv -f "$prefix/$3.new" "$prefix/$3"
}

# put_output PLACE ARGUMENT... installs what meshz prints.
put_output() {
  "$scratch/bin/meshz" "${@:2}" >"$scratch/output"
  put 644 "$scratch/output" "share/$1"
}

put 755 "$scratch/bin/meshz" bin/meshz
put 644 "$scratch/lib/hdf5/plugin/libh5meshz.so" lib/hdf5/plugin/libh5meshz.so
put 644 "$scratch/share/meshz/viewer.html" share/meshz/viewer.html
put_output bash-completion/completions/meshz completion bash
put_output zsh/site-functions/_meshz completion zsh
put_output fish/vendor_completions.d/meshz.fish completion fish
put_output man/man1/meshz.1 help --man
for file in LICENSE README.md docs/*.md docs/spec/*.md docs/images/* examples/*; do
  put 644 "$file" "share/doc/meshz/$file"
done

echo "Installed $prefix/bin/meshz. For other programs to read compressed files:"
"$prefix/bin/meshz" plugin
