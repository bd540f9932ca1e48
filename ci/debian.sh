# Unpacks packages of other Debian suites without installing them. Source it after setup.sh.
unpacked=${GL_DEPTH_CI_DRIVERS:-$root/.venv/unpacked}

debian_mirror() {
    apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}

# download SUITE WORK_FOLDER [--with-dependencies] PACKAGE...: into WORK_FOLDER/archives.
download() {
    local suite=$1 work=$2 mirror
    shift 2
    need_packages debian-archive-keyring
    [ -n "$(debian_mirror)" ] || as_root apt-get update -qq
    mirror=$(debian_mirror)
    if [ -z "$mirror" ]; then
        echo "This driver comes from Debian $suite, but apt's sources name no Debian mirror. Run on Debian 12." >&2
        exit 2
    fi
    mkdir -p "$work/lists/partial" "$work/archives/partial"
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main" >"$work/sources.list"
    local apt=(apt-get -qq -o "Dir::Etc::SourceList=$work/sources.list" -o Dir::Etc::SourceParts=-
        -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work" -o Dir::State::Status=/dev/null
        -o "APT::Sandbox::User=$(id -un)" -o Debug::NoLocking=true -o Acquire::Retries=3)
    "${apt[@]}" update --error-on=any
    if [ "$1" = --with-dependencies ]; then
        "${apt[@]}" install -y --download-only --no-install-recommends "${@:2}"
    else
        (cd "$work/archives" && "${apt[@]}" download "$@")
    fi
}

# unpack NAME SUITE [--with-dependencies] PACKAGE...: set $tree to a folder that holds their files.
# It is kept until the arguments change or it is deleted.
unpack() {
    mkdir -p "$unpacked"
    tree=$(cd "$unpacked" && pwd)/$1
    shift
    (
        flock 9
        [ "$(cat "$tree/stamp" 2>/dev/null)" != "$*" ] || exit 0
        echo "Unpacking ${tree##*/} from Debian $1" >&2
        rm -rf "$tree" "$tree.partial"
        download "$1" "$tree.partial" "${@:2}" >&2
        mkdir "$tree"
        for package in "$tree.partial"/archives/*.deb; do dpkg-deb -x "$package" "$tree"; done
        rm -rf "$tree.partial"
        echo "$*" >"$tree/stamp"
    ) 9>"$tree.lock"
}
