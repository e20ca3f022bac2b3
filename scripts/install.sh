#!/usr/bin/env bash
# Builds meshz and its HDF5 plugin, and installs them with shell completions under PREFIX.
if [[ $# != 1 || $1 == -* ]]; then
  echo "Usage: scripts/install.sh PREFIX    (such as /usr/local or ~/.local)" >&2
  exit 2
fi
mkdir -p "$1" && prefix=$(cd "$1" && pwd) || exit 1
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

need_libraries
scratch_folder
go build -o "$scratch/meshz" ./cmd/meshz
read -ra headers <<<"$(pkg-config --cflags hdf5)"
"${CC:-cc}" -O2 -Wall -Wextra -fPIC -shared -pthread "${headers[@]}" -o "$scratch/libh5meshz.so" h5io/plugin/shim.c -ldl

# put MODE SOURCE PLACE replaces a file by renaming, so that programs which are using it go on.
put() {
  mkdir -p "$(dirname "$prefix/$3")"
  install -m "$1" "$2" "$prefix/$3.new"
  mv -f "$prefix/$3.new" "$prefix/$3"
}
put 755 "$scratch/meshz" bin/meshz
put 644 "$scratch/libh5meshz.so" lib/hdf5/plugin/libh5meshz.so
for place in bash:bash-completion/completions/meshz zsh:zsh/site-functions/_meshz fish:fish/vendor_completions.d/meshz.fish; do
  "$scratch/meshz" completion "${place%%:*}" >"$scratch/completion"
  put 644 "$scratch/completion" "share/${place#*:}"
done
for file in LICENSE README.md docs/*.md docs/images/* examples/*; do
  put 644 "$file" "share/doc/meshz/$file"
done

echo "Installed $prefix/bin/meshz. For other programs to read compressed files:"
"$prefix/bin/meshz" plugin
