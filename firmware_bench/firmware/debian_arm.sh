# Sourced by aarch64.sh and armhf.sh.

# unpack_debian FOLDER ARCHITECTURE PACKAGE...: into FOLDER/root, with their dependencies. The system is not changed.
unpack_debian() {
    local work=$1 architecture=$2
    shift 2
    mkdir -p "$work"/apt/{lists,archives}/partial
    touch "$work/apt/status"
    local options=(-qq -o APT::Architecture="$architecture" -o APT::Architectures="$architecture"
        -o Debug::NoLocking=1 -o Dir::State="$work/apt" -o Dir::State::status="$work/apt/status"
        -o Dir::Cache="$work/apt")
    apt-get "${options[@]}" update
    apt-get "${options[@]}" install -y --download-only --no-install-recommends "$@"
    for package in "$work"/apt/archives/*.deb; do
        dpkg-deb --extract "$package" "$work/root"
    done
}
