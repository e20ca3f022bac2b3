#!/usr/bin/env bash
# Builds meshz and its HDF5 plugin, and installs them with the manual and shell completions under PREFIX.
# With --static, the program has Debian's libraries linked in.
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

need_libraries
scratch_folder
if $static; then
  # The linker warns of HDF5's dlopen, which this build never reaches.
  go build -tags static,osusergo,netgo -o "$scratch/meshz" \
    -ldflags '-s -extldflags "-static -lsz -laec -lz -lm -Wl,--no-warnings"' ./cmd/meshz
else
  go build -buildmode=pie -o "$scratch/meshz" ./cmd/meshz
fi

read -ra headers <<<"$(pkg-config --cflags hdf5)"
libraries=(-ldl)
if getconf GNU_LIBC_VERSION >/dev/null 2>&1; then
  libraries=('-Wl,--no-as-needed' -l:libdl.so.2 -l:libpthread.so.0) # where an older glibc has what the plugin uses
fi
"${CC:-cc}" -O2 -Wall -Wextra -fPIC -fvisibility=hidden -shared -pthread "${headers[@]}" \
  -o "$scratch/libh5meshz.so" h5io/plugin/*.c "${libraries[@]}"

# put MODE SOURCE PLACE replaces a file by renaming, so that programs which are using it go on.
put() {
  mkdir -p "$(dirname "$prefix/$3")"
  install -m "$1" "$2" "$prefix/$3.new"
  mv -f "$prefix/$3.new" "$prefix/$3"
}

# put_output PLACE ARGUMENT... installs what meshz prints.
put_output() {
  "$scratch/meshz" "${@:2}" >"$scratch/output"
  put 644 "$scratch/output" "share/$1"
}

put 755 "$scratch/meshz" bin/meshz
put 644 "$scratch/libh5meshz.so" lib/hdf5/plugin/libh5meshz.so
put_output bash-completion/completions/meshz completion bash
put_output zsh/site-functions/_meshz completion zsh
put_output fish/vendor_completions.d/meshz.fish completion fish
put_output man/man1/meshz.1 help --man
for file in LICENSE README.md docs/*.md docs/images/* examples/*; do
  put 644 "$file" "share/doc/meshz/$file"
done

echo "Installed $prefix/bin/meshz. For other programs to read compressed files:"
"$prefix/bin/meshz" plugin
