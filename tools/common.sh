# What the scripts in this folder share. They source it, and then run from the
# top of the checkout with the package's private library first.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

build_dir=${IRTCHECK_BUILD:-$PWD/.build}
library=$build_dir/library
cores=$(getconf _NPROCESSORS_ONLN)
mkdir -p "$library"
export R_LIBS=$library${R_LIBS:+:$R_LIBS}
export MAKEFLAGS=${MAKEFLAGS:--j$cores}

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo -n "$@"; fi
}

can_use_apt() {
  command -v apt-get >/dev/null && as_root true 2>/dev/null
}

# Installs those of the named Debian packages that exist.
apt_install() {
  local name known=()
  as_root apt-get update -qq
  for name in "$@"; do
    if apt-cache show "$name" >/dev/null 2>&1; then known+=("$name"); fi
  done
  [ ${#known[@]} -gt 0 ] || return 0
  echo "Installing ${known[*]}"
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${known[@]}" >/dev/null
}

# need_command COMMAND DEBIAN_PACKAGE
need_command() {
  if ! command -v "$1" >/dev/null && can_use_apt; then apt_install "$2"; fi
  command -v "$1" >/dev/null || {
    echo "Please install $1 (Debian's package is $2)." >&2
    return 1
  }
}

# Installs R, a compiler, the package's dependencies and any named R packages.
need_packages() {
  need_command Rscript r-base-dev
  need_command g++ r-base-dev
  need_command pandoc pandoc || true
  local missing
  missing=$(Rscript tools/dependencies.R --list "$@")
  [ -n "$missing" ] || return 0
  if can_use_apt; then
    # shellcheck disable=SC2046
    apt_install r-base-dev \
      $(tr '[:upper:]' '[:lower:]' <<<"$missing" | sed 's/^/r-cran-/')
  fi
  Rscript tools/dependencies.R --install "$@"
}

# Builds in a copy, so that builds with other flags never share object files.
install_package() {
  local copy=$build_dir/irtcheck
  echo "Building irtcheck"
  mkdir -p "$copy/src"
  (cd "$copy" && rm -rf R man inst && find src -type f ! -name '*.o' -delete)
  cp -Rp DESCRIPTION NAMESPACE R man inst src "$copy"
  (find src -name '*.o' -o -name '*.so') | (cd "$copy" && xargs rm -f)
  R CMD INSTALL --library="$library" "$@" "$copy" >"$build_dir/install.log" 2>&1 || {
    cat "$build_dir/install.log" >&2
    return 1
  }
}

# R's and Rcpp's headers as system headers, whose warnings are not ours.
system_includes() {
  Rscript -e 'cat(paste("-isystem", c(R.home("include"),
    system.file("include", package = "Rcpp"),
    system.file("include", package = "RcppArmadillo"))))'
}

# Later builds get these lines of make.
use_makevars() {
  export R_MAKEVARS_USER=$build_dir/Makevars
  printf '%s\n' "$@" >"$R_MAKEVARS_USER"
}
