#!/bin/sh
# Makes sure that a make target has what it needs, and does nothing if it has.
# Usage: setup.sh [PROGRAM | +EXTRA]...   where EXTRA names an extra in pyproject.toml
set -eu
PYTHON=${PYTHON:-python3}
# The minor versions of Python 3 for which every dependency has a wheel. cocotb sets the newest.
OLDEST=10
NEWEST=14

fail() {
    echo "ledsink: $*" >&2
    exit 2
}

have() { command -v "$1" >/dev/null 2>&1; }

# install WHAT PACKAGE...: with apt where that is allowed; otherwise name the command.
install() {
    what=$1
    shift
    sudo=sudo
    [ "$(id -u)" != 0 ] || sudo=
    if ! have apt-get; then
        if have brew; then cure="brew install $(echo "$*" | sed 's/iverilog/icarus-verilog/; s/fpga-//')"
        elif have dnf; then cure="sudo dnf install $*"
        elif have pacman; then cure="sudo pacman -S $*"
        else fail "$what is missing: install $* with your package manager"
        fi
        fail "$what is missing: run \`$cure\`"
    fi
    cure="${sudo:+sudo }apt-get install $*"
    [ "${NO_INSTALL:-0}" = 0 ] || fail "$what is missing and NO_INSTALL is set: run \`$cure\`"
    [ -z "$sudo" ] || have sudo || fail "$what is missing: run \`apt-get install $*\` as root"

    echo "ledsink: $what is missing, so running \`$cure\` (NO_INSTALL=1 forbids this)"
    mkdir -p build
    # One unreachable source makes the update fail, and the install may work all the same.
    $sudo apt-get update >build/apt.log 2>&1 || true
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$@" \
        >>build/apt.log 2>&1 || fail "\`$cure\` failed: see build/apt.log, or run it yourself"
}

package_of() {
    case $1 in
        cc) if have apt-get; then echo gcc libc6-dev; else echo gcc; fi ;;
        icepack) echo fpga-icestorm ;;
        *) echo "${1##*/}" ;;
    esac
}

has_wheels() {
    case $1 in
        "CPython 3."[0-9][0-9]) [ "${1#*.}" -ge "$OLDEST" ] && [ "${1#*.}" -le "$NEWEST" ] ;;
        "CPython 3.14t") true ;;
        *) false ;;
    esac
}

# How to get a Python with wheels: one that is here already, if there is one.
python_cure() {
    minor=$NEWEST
    while [ "$minor" -ge "$OLDEST" ]; do
        if "python3.$minor" -c '' >/dev/null 2>&1; then
            echo "add PYTHON=python3.$minor to the make command"
            return
        fi
        minor=$((minor - 1))
    done
    command="uv python install 3.$NEWEST"
    if have brew; then command="brew install python@3.$NEWEST"
    elif have dnf; then command="sudo dnf install python3.$NEWEST"
    fi
    echo "install one, such as with \`$command\`, and add PYTHON=python3.$NEWEST to the make command"
}

case $(uname -s) in
    MINGW* | MSYS* | CYGWIN* | Windows*)
        fail "on Windows, use WSL: run \`wsl --install\` in PowerShell, then clone and run make in its shell"
        ;;
esac

wanted="CPython 3.$OLDEST to 3.$NEWEST"
have "$PYTHON" || fail "$PYTHON is missing, and $wanted is needed: $(python_cure)"
# A free-threaded build needs wheels of its own, and is named with a t.
found=$("$PYTHON" -c 'import platform, sys
print("%s %d.%d" % (platform.python_implementation(), sys.version_info[0], sys.version_info[1])
      + ("t" if "t" in getattr(sys, "abiflags", "") else ""))' 2>/dev/null) ||
    fail "$PYTHON does not run, and $wanted is needed: $(python_cure)"
has_wheels "$found" ||
    fail "$PYTHON is $found, which lacks wheels that $wanted have: $(python_cure)"
version=${found#* }

extras=
missing=
packages=
for need in "$@"; do
    case $need in
        +*) extras="$extras ${need#+}" ;;
        *) have "$need" || { missing="$missing $need" packages="$packages $(package_of "$need")"; } ;;
    esac
done
# shellcheck disable=SC2086
[ -z "$missing" ] || install "$(echo "${missing# }" | sed 's/ /, /g')" $packages

# The folder is part of the stamp: a copied environment would still run the old checkout's code.
stamp="$(pwd -P) $version"
if [ "$(cat .venv/stamp 2>/dev/null)" != "$stamp" ] || ! [ -x .venv/bin/python ]; then
    "$PYTHON" -c 'import ensurepip' 2>/dev/null || install "Python's venv module" "python$version-venv"
    echo "ledsink: creating .venv"
    "$PYTHON" -m venv --clear .venv
    echo "$stamp" >.venv/stamp
fi

project=$(cksum <pyproject.toml)
for extra in "" $extras; do
    [ "$(cat ".venv/installed-$extra" 2>/dev/null)" != "$project" ] || continue
    echo "ledsink: installing Python packages${extra:+ for $extra} into .venv"
    .venv/bin/python -m pip install --disable-pip-version-check -e ".${extra:+[$extra]}" \
        >.venv/pip.log 2>&1 || { tail -n 15 .venv/pip.log >&2; fail "pip failed: see .venv/pip.log"; }
    echo "$project" >".venv/installed-$extra"
done

# Every simulator starts a Python of its own. Where that may not cache, each would compile it all.
[ -z "${PYTHONDONTWRITEBYTECODE:-}" ] || .venv/bin/python -m compileall -q models tb tools >/dev/null || true

# Debian's own Python comes without the library that cocotb loads into the simulator.
if [ -z "${LIBPYTHON_LOC:-}" ] && ! .venv/bin/python -m find_libpython >/dev/null 2>&1; then
    install libpython "libpython$version"
fi
