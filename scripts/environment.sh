# Sourced by the other scripts: sets $root and $venv, and `prepare EXTRAS` installs the project there.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${DECOMP_VENV:-$root/.venv}

prepare() {
  local stamp="$venv/installed$1" wanted
  wanted="$root $(cksum <"$root/pyproject.toml")"
  [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
  echo "Installing into $venv. This happens once, and takes a minute or two." >&2
  [ -x "$venv/bin/pip" ] || "${PYTHON:-python3}" -m venv "$venv"
  (cd "$root" && "$venv/bin/python" -m pip install --quiet --editable ".$1") >&2
  "$venv/bin/python" -P -c "from master.routing.annealing import warm_up; warm_up()"
  "$venv/bin/python" -P -c "from subproblems.layer_stacking.annealing import warm_up; warm_up()"
  "$venv/bin/python" -P -c "from subproblems.box_packing.heuristics import warm_up; warm_up()"
  echo "$wanted" | tee "$venv/installed" >"$stamp"
}
