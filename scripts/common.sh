# shellcheck shell=bash
# What the scripts share: installing what is missing, and building quietly. Messages go to stderr.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build
venv=$build/venv

log_message() { echo "clearway: $*" >&2; }

# Runs a command, and shows its output only if it fails.
run_quietly() {
  local log
  log=$(mktemp)
  if ! "$@" >"$log" 2>&1 </dev/null; then
    tail -n 60 "$log" >&2
    rm -f "$log"
    log_message "this failed: $*"
    exit 2
  fi
  rm -f "$log"
}

require_packages() {
  # Elsewhere than on Debian or Ubuntu, CMake names what is missing.
  command -v dpkg-query >/dev/null || return 0
  local installed package missing=() as_root=()
  installed=$(dpkg-query -W -f '${db:Status-Status}:${Package}\n' "$@" 2>/dev/null || true)
  for package in "$@"; do
    [[ $'\n'$installed$'\n' == *$'\n'"installed:$package"$'\n'* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  log_message "installing ${missing[*]}"
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null || ! sudo -v; then
      log_message "that needs root; run as root: apt-get install ${missing[*]}"
      exit 2
    fi
    as_root=(sudo)
  fi
  # CI's two parallel jobs may both install packages.
  local locked=(flock "$root/scripts/common.sh" "${as_root[@]}")
  "${locked[@]}" apt-get update -qq >/dev/null 2>&1 || log_message "apt-get update failed; trying anyway"
  run_quietly "${locked[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y --no-install-recommends "${missing[@]}"
}

# GCC 16 and CMake 4.4 are the user's to install. CMakeLists.txt checks the compiler.
require_cmake() {
  if ! command -v cmake >/dev/null; then
    log_message "CMake 4.4 or later is needed. One way to get it: pipx install cmake"
    exit 2
  fi
  cmake -P "$root/cmake/RequireCMake.cmake" || exit 2
}

require_build_packages() {
  require_cmake
  require_packages libc6-dev ninja-build fonts-dejavu-core libboost-dev libcli11-dev \
    libicu-dev libjpeg-dev liblzf-dev libnanoflann-dev libpng-dev libqhull-dev libsqlite3-dev libstb-dev \
    libtiff-dev libyaml-cpp-dev nlohmann-json3-dev zlib1g-dev "$@"
}

require_test_packages() {
  require_build_packages libeigen3-dev libgtest-dev liboctomap-dev
  # Not every release has OMPL, and only one test needs it.
  if [[ $(LC_ALL=C apt-cache policy libompl-dev 2>/dev/null) == *'Candidate: '[0-9]* ]]; then
    require_packages libompl-dev
  fi
}

require_clang() { require_packages clang-22 libclang-rt-22-dev; }

# require_conda_packages NAME PACKAGE... installs packages of conda-forge into build/conda/NAME.
require_conda_packages() {
  local prefix=$build/conda/$1
  shift
  [[ $(cat "$prefix/installed.txt" 2>/dev/null) != "$*" ]] || return 0
  if ! command -v micromamba >/dev/null; then
    log_message "micromamba is needed, to install $* from conda-forge"
    exit 2
  fi
  log_message "installing into ${prefix#"$root/"}: $*"
  run_quietly micromamba create --yes --prefix "$prefix" --override-channels --channel conda-forge "$@"
  echo "$*" >"$prefix/installed.txt"
}

# Installs scripts/requirements-NAME.txt into the virtual environment, unless that is done.
require_python() {
  local requirements=$root/scripts/requirements-$1.txt stamp=$venv/installed-$1.txt
  require_packages python3-dev python3-venv
  cmp -s "$requirements" "$stamp" && return 0
  log_message "installing into build/venv the packages of scripts/requirements-$1.txt"
  [[ -x $venv/bin/pip ]] || run_quietly "$([[ -x /usr/bin/python3 ]] && echo /usr/bin/)python3" -m venv "$venv"
  run_quietly "$venv/bin/pip" install -r "$requirements"
  cp "$requirements" "$stamp"
}

# build_preset PRESET DIRECTORY [TARGET]... builds, and configures first unless that is done.
build_preset() {
  local preset=$1 directory=$2
  shift 2
  mkdir -p "$directory"
  (
    flock 9
    cd "$root"
    if [[ ! -f $directory/.configured-$preset || ! -f $directory/CMakeCache.txt ]]; then
      log_message "building ($preset); the first time takes a few minutes"
      # A directory that plain CMake set up keeps its generator.
      [[ -f $directory/CMakeCache.txt ]] || export CMAKE_GENERATOR=Ninja
      run_quietly cmake --preset "$preset"
      touch "$directory/.configured-$preset"
    fi
    run_quietly cmake --build "$directory" --parallel "$(nproc)" --target "${@:-all}"
  ) 9>"$directory/.lock"
}
