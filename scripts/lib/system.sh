# shellcheck shell=bash
# The system that the rig runs: the host's own if its Monado will do, or else a cached Debian root.

rig_suite=trixie
oldest_monado=25
rig_packages=(
    monado-service monado-cli libopenxr1-monado libopenxr-loader1 libopenxr-utils
    openxr-layer-corevalidation mesa-vulkan-drivers vulkan-tools vulkan-validationlayers
    xvfb xdotool x11-apps libxkbcommon-x11-0 libxcursor1 libxi6 weston
)
rig_cache=${XDG_CACHE_HOME:-$HOME/.cache}/vergence

installed_at_least() { dpkg --compare-versions "$(dpkg-query -W -f '${Version}' "$1")" ge "$2"; }

host_has_monado() {
    local package
    for package in "${rig_packages[@]}"; do installed "$package" || return; done
    installed_at_least monado-service "$oldest_monado"
}

host_offers_monado() {
    local package
    apt_offers monado-service "$oldest_monado" || return
    for package in "${rig_packages[@]}"; do apt_offers "$package" || return; done
}

# Prints apt's line for the suite $1, or nothing on a host with no Debian source, such as Ubuntu.
debian_source() {
    local mirror=${VERGENCE_DEBIAN_MIRROR:-}
    # shellcheck disable=SC2016 # apt expands it.
    [[ -n $mirror ]] || mirror=$(apt-get indextargets --format '$(REPO_URI)' \
        'Origin: Debian' 'Label: Debian' | sed -n 1p)
    [[ -z $mirror ]] || echo "deb $mirror $1 main"
}

# Usage: bootstrap FOLDER SUITE KEYRING VARIANT PACKAGES...
# Puts the usr and etc of a new Debian system in a new folder. With no source, mmdebstrap has its own.
bootstrap() {
    local sources
    mapfile -t sources < <(debian_source "$2")
    mkdir "$1"
    # mmdebstrap ignores the host's apt settings, and these hold its proxy.
    apt-config dump --no-empty Acquire::http Acquire::https >"$1.conf"
    # By way of tar, so that the files belong to the user and deleting them needs no root.
    as_root mmdebstrap --quiet --format=tar --aptopt="$1.conf" --keyring="$3" --variant="$4" \
        --include="${*:5}" "$2" - "${sources[@]}" </dev/null |
        tar -x -C "$1" --no-same-owner --no-same-permissions --exclude=./etc/apt ./usr ./etc ||
        die "Debian $2 could not be fetched; to try another mirror, set VERGENCE_DEBIAN_MIRROR"
}

# Sets $keyring to one that can verify the rig's suite, using the folder $1 if it must fetch one.
find_keyring() {
    install_packages mmdebstrap debian-archive-keyring
    keyring=/usr/share/keyrings/debian-archive-keyring.gpg
    # Ubuntu 22.04's ends with Debian 11's key. That signs Debian 12, which has Debian 13's keys.
    if ! installed_at_least debian-archive-keyring 2023; then
        say "this system's Debian keys are too old for $rig_suite; fetching newer ones"
        bootstrap "$1/keys" bookworm "$keyring" extract debian-archive-keyring
        # With no source, mmdebstrap falls back on the host's keys unless all of those are here too.
        cat "$keyring" "$1/keys$keyring" >"$1/keys.gpg"
        keyring=$1/keys.gpg
        # apt reads it as a user of its own.
        chmod a+rx "$1" "$keyring"
    fi
}

build_root() (
    work=$(mktemp -d "$rig_cache/partial-XXXXXX")
    trap 'rm -rf "$work"' EXIT
    find_keyring "$work"
    say "building a Debian $rig_suite root (1 to 2 GB) in $rig_root, with: ${rig_packages[*]}"
    bootstrap "$work/root" "$rig_suite" "$keyring" apt "${rig_packages[@]}"
    mv -T "$work/root" "$rig_root"
)

# Sets $system to the folder that holds the rig's usr and etc, installing or building it if need be.
prepare_system() {
    need bwrap bubblewrap
    # Named for its contents, so that changing the list builds another.
    rig_root=$rig_cache/rig-$(echo "$rig_suite $HOSTTYPE ${rig_packages[*]}" | sha256sum | cut -c1-12)
    if [[ ! -d $rig_root ]] && ! host_has_monado; then
        have apt-get || die "the rig needs Debian or Ubuntu; run it in a container of either"
        mkdir -p "$rig_cache"
        {
            flock --nonblock 9 || { say "waiting for another run to set up the rig"; flock 9; }
            [[ -d $rig_root ]] || set_up_system
        } 9>"$rig_cache/lock"
    fi
    system=/
    if [[ -d $rig_root ]]; then
        # shellcheck disable=SC2034 # The caller reads it.
        system=$rig_root
        touch "$rig_root" 2>/dev/null || true
    fi
}

set_up_system() {
    refresh_package_lists
    if host_offers_monado; then
        install_packages "${rig_packages[@]}"
        host_has_monado || die "the installed Monado is older than $oldest_monado; upgrade it"
    else
        # What a killed run left, and roots that no checkout has used for a month.
        find "$rig_cache" -mindepth 1 -maxdepth 1 \
            \( -name 'partial-*' -o -name 'rig-*' -mtime +30 \) -exec rm -rf {} +
        build_root
    fi
}
