# shellcheck shell=bash
# Cross-building for Arm with Debian's packages, which are unpacked into folders of the cache and
# leave the system as it is.

cross_cache=${XDG_CACHE_HOME:-$HOME/.cache}/axivideo

# What fpga/ is built with.
core_libraries=(libfmt-dev libhwy-dev libtomlplusplus-dev nlohmann-json3-dev libdeflate-dev
    libpng-dev libdrm-dev libarchive-dev libpugixml-dev)

# choose_architecture arm64|armhf: sets what the other functions work for.
choose_architecture() {
    architecture=$1
    case $architecture in
    arm64) triplet=aarch64-linux-gnu family=aarch64 ;;
    armhf) triplet=arm-linux-gnueabihf family=arm ;;
    *) return 1 ;;
    esac
}

# apt-get, on a system of that architecture which has nothing installed.
cross_apt() {
    local state=$cross_cache/apt-$architecture
    mkdir -p "$state/lists/partial" "$state/archives/partial"
    touch "$state/status"
    apt-get -qq -o APT::Architecture="$architecture" -o APT::Architectures::="$architecture" \
        -o Dir::State="$state" -o Dir::State::status="$state/status" -o Dir::Cache="$state" \
        -o Debug::NoLocking=true -o APT::Sandbox::User="$(id -un)" "$@"
}

# unpack_packages PACKAGE... [-- PACKAGE...]: sets `root` to a folder that holds them, and what
# those before the dashes depend on. Their control files are in control/PACKAGE there.
unpack_packages() {
    root=$cross_cache/$architecture-$(sha256sum <<<"$*" | cut -c1-16)
    [[ ! -d $root ]] || return 0
    local draft=$root.draft whole=() package name link
    while (($# > 0)) && [[ $1 != -- ]]; do
        whole+=("$1")
        shift
    done
    rm -rf "$draft"
    mkdir -p "$draft/partial" "$draft/root/control"
    cross_apt update
    cross_apt -o Dir::Cache::archives="$draft" install --yes --download-only \
        --no-install-recommends "${whole[@]}"
    (($# < 2)) || (cd "$draft" && cross_apt download "${@:2}")
    # The cross compiler brings its own C and C++ libraries.
    rm -f "$draft"/{libc6,libc-dev,linux-libc,libstdc++,libgcc}*
    for package in "$draft"/*.deb; do
        name=${package##*/}
        dpkg-deb --extract "$package" "$draft/root"
        dpkg-deb --control "$package" "$draft/root/control/${name%%_*}"
    done
    # Links to absolute paths would lead out of the folder.
    find "$draft/root" -type l -lname '/*' | while read -r link; do
        ln -sfr "$draft/root$(readlink "$link")" "$link"
    done
    mv "$draft/root" "$root"
    rm -rf "$draft"
}

# What a bundle is built with and run on. GStreamer's headers come without what they depend on,
# which is all of OpenGL.
unpack_bundle_packages() {
    unpack_packages "${core_libraries[@]}" libcli11-dev libbz2-dev libzstd-dev nettle-dev \
        libgstreamer-plugins-base1.0-0 gstreamer1.0-tools libunwind-dev libdw-dev libffi-dev \
        libpcre2-dev libmount-dev libselinux1-dev -- \
        libglib2.0-dev libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev liborc-0.4-dev
}

# Where the libraries of `root` are.
library_path() {
    echo "$root/usr/lib/$triplet:$root/lib/$triplet"
}

# Its arguments, as the items of a Meson list.
meson_items() {
    (($# == 0)) || printf "'%s', " "$@"
}

# Prints Meson's cross file for `root`. The arrays `compile_args`, `link_args` and `pkgconfig_dirs`
# add to it.
# shellcheck disable=SC2154 # They may be unset.
cross_file() {
    local lib=$root/usr/lib/$triplet launcher=
    ! command -v ccache >/dev/null || launcher="'ccache', "
    cat <<INI
[binaries]
cpp = [$launcher'$triplet-g++']
ar = '$triplet-ar'
strip = '$triplet-strip'
pkgconfig = 'pkg-config'
exe_wrapper = ['qemu-$family', '-L', '/usr/$triplet', '-E', 'LD_LIBRARY_PATH=$(library_path)']

[built-in options]
cpp_args = [$(meson_items "${compile_args[@]}")'-isystem', '$root/usr/include', '-Wno-psabi']
cpp_link_args = [$(meson_items "${link_args[@]}")'-L$lib', '-Wl,-rpath-link,$(library_path)']

[properties]
sys_root = '$root'
pkg_config_libdir = [$(meson_items "${pkgconfig_dirs[@]}")'$lib/pkgconfig', '$root/usr/share/pkgconfig']

[host_machine]
system = 'linux'
cpu_family = '$family'
cpu = '$family'
endian = 'little'
INI
}
