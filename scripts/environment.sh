# Sourced by the other scripts: sets $root and $venv, and `prepare EXTRAS [PIP ARGUMENT ...]` installs the project there.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${DECOMP_VENV:-$root/.venv}
read -r oldest too_new < <(sed -n 's/^requires-python = ">=3\.\([0-9]*\),<3\.\([0-9]*\)".*/\1 \2/p' "$root/pyproject.toml")

# Prints the version of a Python that runs and is supported, and else fails.
supported() {
  "$1" -c "import sys; v = sys.version_info[:2]; assert (3, $oldest) <= v < (3, $too_new); print(v)" 2>/dev/null
}

find_python() {
  local name minor names=(python3)
  for ((minor = too_new - 1; minor >= oldest; minor--)); do names+=("python3.$minor"); done
  [ -z "${PYTHON:-}" ] || names=("$PYTHON")
  for name in "${names[@]}"; do
    if supported "$name" >/dev/null; then
      "$name" -c "import sys; print(sys._base_executable)"  # it must outlast the venv, if it is that one's
      return
    fi
  done
  echo "${names[0]} is not Python 3.$oldest to 3.$((too_new - 1)). Install one, and name it with PYTHON=..." >&2
  return 2
}

# Makes the venv anew if its Python is gone, is not supported, or is not the one that $PYTHON names.
ensure_venv() {
  local present python
  if present=$(supported "$venv/bin/python") && [ -x "$venv/bin/pip" ]; then
    [ -n "${PYTHON:-}" ] && [ "$(supported "$PYTHON")" != "$present" ] || return 0
  fi
  python=$(find_python) || exit
  if [ -f "$venv/pyvenv.cfg" ]; then
    echo "Replacing $venv, which has the wrong Python." >&2
    "$python" -m venv --clear "$venv"
  else
    "$python" -m venv "$venv"
  fi
}

prepare() {
  local extras=$1 stamp="$venv/installed$1" wanted
  shift
  ensure_venv
  wanted="$root $(cksum <"$root/pyproject.toml")"
  [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
  echo "Installing into $venv. This happens once, and takes a minute or two." >&2
  (cd "$root" && "$venv/bin/python" -m pip install --quiet --editable ".$extras" "$@") >&2
  "$venv/bin/decomp" warmup >&2 || true  # without a cache, solves are only slower
  echo "$wanted" | tee "$venv/installed" >"$stamp"
}
