# shellcheck shell=bash
# Messages, and installing what the host lacks.

repository=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)

say() { printf '%s: %s\n' "${0##*/}" "$*" >&2; }
die() { say "$@"; exit 1; }
have() { command -v "$1" >/dev/null; }
has_display() { [[ -n ${DISPLAY:-}${WAYLAND_DISPLAY:-} ]]; }

# Prints the comment that opens the running script, and exits with the given status.
usage() {
    sed -n '2,/^[^#]/s/^# \?//p' "$0"
    exit "$1"
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif have sudo; then
        sudo --preserve-env=http_proxy,https_proxy,no_proxy "$@"
    else
        die "this needs root, and there is no sudo; run it as root: $*"
    fi
}

installed() { [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|[[:space:]])installed ]]; }

refresh_package_lists() {
    [[ -z ${lists_are_fresh:-} ]] || return 0
    say "updating apt's package lists"
    # One unreachable third-party source must not stop the rest.
    as_root apt-get -qq update >&2 || say "some package lists could not be updated"
    lists_are_fresh=1
}

# Whether apt would install at least this version of a package.
apt_offers() {
    local version
    version=$(LC_ALL=C apt-cache policy "$1" | sed -n 's/^ *Candidate: \([0-9]\)/\1/p')
    [[ -n $version ]] && dpkg --compare-versions "$version" ge "${2:-0}"
}

install_packages() {
    have apt-get || die "this is not Debian or Ubuntu; install the equivalents of: $*"
    local package missing=()
    for package; do installed "$package" || missing+=("$package"); done
    ((${#missing[@]})) || return 0
    refresh_package_lists
    say "installing with apt: ${missing[*]}"
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 \
        install --no-install-recommends "${missing[@]}" </dev/null >/dev/null ||
        die "apt could not install ${missing[*]}; see its message above"
}

# Installs the package $2 unless the command $1 is already there.
need() { have "$1" || install_packages "$2"; }

need_compilers() {
    have cargo || PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
    have cargo || die "cargo is not on PATH; install Rust first"
    { have cc && have c++; } || install_packages g++
}

target_directory() {
    cargo metadata --manifest-path "$repository/Cargo.toml" --format-version 1 --no-deps |
        sed 's/.*"target_directory":"\([^"]*\)".*/\1/'
}
