# shellcheck shell=bash
# The system that the rig runs: the host's own if its Monado will do, or else a cached Debian root.

rig_suite=trixie
oldest_monado=25
rig_packages=(
    monado-service monado-cli libopenxr1-monado libopenxr-loader1 libopenxr-utils
    openxr-layer-corevalidation mesa-vulkan-drivers mesa-drm-shim vulkan-tools vulkan-validationlayers
    xvfb xdotool x11-apps libxkbcommon-x11-0 libxcursor1 libxi6 weston
)
debian_keys=/usr/share/keyrings/debian-archive-keyring.gpg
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

need_debian_keys() {
    install_packages debian-archive-keyring
    # Ubuntu 22.04's ends with Debian 11's key, which signs no archive that has the later ones.
    installed_at_least debian-archive-keyring 2023 ||
        die "debian-archive-keyring is too old to verify Debian $rig_suite;" \
            "install the package of that name from Ubuntu 24.04 or Debian 12"
}

build_root() (
    need_debian_keys
    install_packages mmdebstrap
    say "building a Debian $rig_suite root (1 to 2 GB) in $rig_root, with: ${rig_packages[*]}"
    work=$(mktemp -d "$rig_cache/partial-XXXXXX")
    trap 'rm -rf "$work"' EXIT
    mkdir "$work/root"
    # mmdebstrap ignores the host's apt settings, and these hold its proxy.
    apt-config dump --no-empty Acquire::http Acquire::https >"$work/apt.conf"
    # With none, mmdebstrap uses its default.
    mapfile -t sources < <(debian_source "$rig_suite")
    # By way of tar, so that the files belong to the user and deleting them needs no root.
    as_root mmdebstrap --quiet --variant=apt --format=tar --aptopt="$work/apt.conf" \
        --keyring="$debian_keys" --include="${rig_packages[*]}" "$rig_suite" - "${sources[@]}" </dev/null |
        tar -x -C "$work/root" --no-same-owner --no-same-permissions --exclude=./etc/apt ./usr ./etc ||
        die "the root could not be built; to try another mirror, set VERGENCE_DEBIAN_MIRROR"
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
