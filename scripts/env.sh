# Sourced by the other scripts: finds uv and Python 3.14, and makes the environments.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/gpo-display
UV_VERSION=0.13.15
# Older Pythons would get an old Home Assistant without a word.
PYTHON_WANTED='>=3.14.2,<3.15'
# Without cached bytecode, each process compiles Home Assistant anew, which takes seconds.
export PYTHONPYCACHEPREFIX=$PWD/.venvs/bytecode
unset PYTHONDONTWRITEBYTECODE

# outside_venvs NAME: prints each program of that name on PATH, except those of our environments.
# One script may call another with such an environment first on PATH. Its Python has no pip, and
# its uv goes when it is rebuilt.
outside_venvs() {
  type -ap "$1" | grep -vF "$PWD/.venvs/" || true
}

find_uv() {
  local found
  while read -r found; do
    # Dependency groups in `uv pip` need a recent uv.
    if [[ $("$found" pip install --help) == *--group* ]]; then
      echo "$found"
      return
    fi
  done < <(outside_venvs uv)
  if [ ! -x "$CACHE/uv/bin/uv" ]; then
    echo "Installing uv into $CACHE/uv ..." >&2
    "$(outside_venvs python3 | sed -n 1p)" -m pip install --quiet --quiet --retries 1 --timeout 20 \
      --upgrade --target "$CACHE/uv" "uv==$UV_VERSION" >&2 || return
  fi
  echo "$CACHE/uv/bin/uv"
}

find_python() {
  local find=("$UV" python find --no-project --system "$PYTHON_WANTED")
  "${find[@]}" 2>/dev/null && return
  if [ ! -e "$CACHE/python3.14/.ready" ]; then
    echo "Downloading Python 3.14 with uv ..." >&2
    UV_HTTP_RETRIES=0 UV_HTTP_TIMEOUT=15 "$UV" python install --quiet --no-bin 3.14 2>/dev/null &&
      "${find[@]}" && return
    echo "uv cannot download Python here." >&2
  fi
  command -v apt-get >/dev/null && scripts/debian-python && return
  echo "Install Python $PYTHON_WANTED, then run this again." >&2
  return 1
}

# install STEP VENV ARGUMENTS...: shows uv's progress, without its list of packages.
install() {
  echo "Step $1 ..." >&2
  "$UV" pip install --python "$2" "${@:3}" 2>&1 | { grep --line-buffered -v '^ [+-] ' || true; } >&2
}

# use_env GROUP: puts .venvs/GROUP first on PATH, with that group of pyproject.toml in it.
use_env() {
  local venv=$PWD/.venvs/$1 stamp python
  stamp=$(sed -n '/^\[dependency-groups]/,/^$/p' pyproject.toml | cat - devtools/requirements.py | cksum)
  if [ "$(cat "$venv/.stamp" 2>/dev/null)" != "$stamp" ] || [ ! -x "$venv/bin/python" ]; then
    python=$(find_python)
    echo "Setting up .venvs/$1. This happens once, and may take a few minutes." >&2
    "$UV" venv --quiet --clear --no-project --python "$python" "$venv"
    install "1 of 2: Home Assistant and the tools" "$venv" --group "$1"
    "$venv/bin/python" -m devtools.requirements >"$venv/integrations.txt"
    install "2 of 2: what Home Assistant's own integrations need" "$venv" --requirements "$venv/integrations.txt"
    echo "$stamp" >"$venv/.stamp"
  fi
  export PATH=$venv/bin:$PATH
}

UV=$(find_uv)
export UV
