#!/bin/sh
# Installs or upgrades praatpitch on macOS and Linux. Open it by double click.
#
#   --unattended        open no window, and wait for no key
#   --background FILE   for Praat: return at once, write to FILE, and end by making FILE.done
#
# Each version gets a new folder. praatpitch/plugin/activation.py tries it out and switches to it.

# In order of preference. Every dependency has a wheel for these: see scripts/release/check_wheels.py.
versions="3.13 3.12 3.14 3.11 3.10"
# A program that was started from the Dock has few of these on its PATH.
usual_places=/opt/homebrew/bin:/usr/local/bin:/opt/local/bin:$HOME/.local/bin
for version in $versions; do
    usual_places=$usual_places:/Library/Frameworks/Python.framework/Versions/$version/bin
done
usual_places=${PRAATPITCH_PYTHON_PLACES-$usual_places}

case $0 in /*) self=$0 ;; *) self=$PWD/$0 ;; esac
here=$(dirname "$self")
project=$(dirname "$here")
case $(uname) in
Darwin) home="$HOME/Library/Application Support/praatpitch" ;;
*) home=${XDG_DATA_HOME:-$HOME/.local/share}/praatpitch ;;
esac
log=$home/install.log
mode=${1-}
new=

open_a_terminal() {
    for terminal in "x-terminal-emulator -e" "gnome-terminal --" "konsole -e" "xterm -e"; do
        # shellcheck disable=SC2086
        command -v "${terminal% *}" >/dev/null && exec $terminal /bin/sh "$self" --in-terminal
    done
}

say() {
    printf '%s\n' "$@" >>"$log"
    printf '%s\n' "$@"
}

fail() {
    say "What went wrong: $1"
    exit 1
}

finish() {
    status=$?
    trap '' HUP INT TERM
    if [ "$status" != 0 ]; then
        if [ -n "$new" ] && [ -e "$new/in-use" ]; then
            say "praatpitch is installed, but the last steps failed. Run this again."
        else
            [ -z "$new" ] || rm -rf "$new"
            say "praatpitch was not installed. If you had it before, that version still works."
        fi
        say "The log is in $log"
    fi
    if [ -t 0 ] && [ "$mode" != --unattended ]; then
        printf '\nPress Enter to finish. '
        read -r _
    fi
}

is_suitable() {
    # Apple's python3 is too old, and starting it offers to install the developer tools.
    [ -x "$1" ] && [ "$(uname):$1" != Darwin:/usr/bin/python3 ] && "$1" -I -c '
import ssl, sys, sysconfig
assert "%d.%d" % sys.version_info[:2] in sys.argv[1].split() and sys.maxsize > 2**32
assert sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED")
' "$versions" >/dev/null 2>&1
}

environment_from_own_python() {
    for version in $versions 3; do
        folders=$PATH:$usual_places:
        while [ -n "$folders" ]; do
            python=${folders%%:*}/python$version
            folders=${folders#*:}
            is_suitable "$python" || continue
            # On Debian and Ubuntu, only with the package python3-venv.
            if "$python" -I -m venv --clear "$new" >>"$log" 2>&1; then
                say "Using $python"
                return
            fi
            python_for_uv=${python_for_uv:-$python}
        done
    done
    return 1
}

environment_from_uv() {
    if [ -n "$python_for_uv" ]; then
        say "Using $python_for_uv, with the help of uv"
    else
        say "No suitable Python was found, so uv will fetch one for praatpitch alone ..."
        [ "$(uname)" != Darwin ] ||
            say "If macOS offers to install its developer tools, choose Cancel. They are not needed."
        python_for_uv=${versions%% *}
        export UV_PYTHON_PREFERENCE=only-managed
    fi
    uv=$(PATH=$PATH:${usual_places:+$usual_places:}$home/uv && command -v uv) || fetch_uv
    export UV_PYTHON_INSTALL_DIR="$home/python" UV_NO_CACHE=1
    rm -rf "$new"
    "$uv" venv --no-project --python "$python_for_uv" "$new" >>"$log" 2>&1 ||
        fail "no Python could be fetched. $python_advice"
}

fetch_uv() {
    uv=$home/uv/uv
    address=https://astral.sh/uv/install.sh
    script=$({ curl -LsSf "$address" || wget -qO- "$address"; } 2>>"$log") &&
        printf '%s\n' "$script" | UV_UNMANAGED_INSTALL="$home/uv" sh >>"$log" 2>&1
    [ -x "$uv" ] || fail "uv could not be fetched. $python_advice"
}

install_packages() {
    say "Downloading and installing the libraries. This can take a few minutes ..."
    # Nothing may be compiled. These two are plain Python, and have no wheel.
    set -- --only-binary :all: --no-binary textgrid --no-binary praatpitch .
    (
        cd "$project" || exit
        [ -z "$uv" ] || exec "$uv" pip install --python "$new/bin/python" "$@"
        PIP_USER=0 exec "$new/bin/python" -I -m pip install --no-compile --no-input "$@"
    ) >>"$log" 2>&1 && return
    case $(tail -n 20 "$log") in
    *"o space left"*) fail "the disk is full." ;;
    *"(from versions: none)"*) ;;
    *"(from versions: "* | *"no usable wheels"* | *"no wheels with"*)
        fail "a library is not made for this system, or for so old a version of it."
        ;;
    esac
    fail "the libraries could not be installed. Is this computer online?"
}

activate() {
    # A pipe would hide the exit status, and sh has no pipefail.
    { "$new/bin/python" -I -X utf8 -m praatpitch.plugin.activation "$new" 2>>"$log" &&
        : >"$new/checked"; } | tee -a "$log"
    [ -e "$new/checked" ]
}

name_the_oldest_praat() {
    [ "$(uname)" = Darwin ] || return 0
    macos=$(sw_vers -productVersion 2>/dev/null)
    # To older programs, macOS 26 calls itself 16.
    [ "${macos%%.*}" -ge 16 ] 2>/dev/null || return 0
    say "On this macOS, use Praat 6.4.46 or later: older ones cannot show praatpitch's dialogs."
}

if [ "$mode" = --background ]; then
    (
        /bin/sh "$self" --unattended >"$2" 2>&1
        : >"$2.done"
    ) </dev/null >/dev/null 2>&1 &
    exit
fi
# On Linux a file manager may run this with nothing to show it in.
if [ -z "$mode" ] && [ ! -t 0 ] && [ ! -t 1 ] && [ -n "${DISPLAY-}${WAYLAND_DISPLAY-}" ]; then
    open_a_terminal
fi

trap finish EXIT
trap 'exit 130' HUP INT TERM
{ mkdir -p "$home/versions" && printf '\n== %s, %s\n' "$(date)" "$(uname -a)" >>"$log"; } ||
    fail "$home cannot be written to."
grep -qs '^name = "praatpitch"' "$project/pyproject.toml" ||
    fail "this file must stay in the unpacked praatpitch folder, and be allowed to read it."
unset PYTHONPATH PYTHONHOME PIP_TARGET PIP_PREFIX VIRTUAL_ENV
python_advice="Is this computer online? If so, install Python ${versions%% *} and run this again."
uv=
python_for_uv=
cd "$home" || exit
new=$(mktemp -d "$home/versions/XXXXXX") || fail "$home cannot be written to."

say "Installing praatpitch in $home"
environment_from_own_python || environment_from_uv
install_packages
# Unlike a copy, a new file is not in macOS's quarantine.
cat "$here/Uninstall praatpitch.command" >"$home/Uninstall praatpitch.command" &&
    chmod +x "$home/Uninstall praatpitch.command"
activate && name_the_oldest_praat
