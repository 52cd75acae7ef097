# shellcheck shell=bash disable=SC2154
# What ./accordion and ./bench share. They set $home, the root of the checkout.

java=${JAVA_HOME:+$JAVA_HOME/bin/}java

need() {
  command -v "$1" >/dev/null || { echo "accordion: $1 was not found. Install $2." >&2; exit 2; }
}

stale() {
  [ ! -f "$stamp" ] || [ -n "$(find "$home/pom.xml" "${sources[@]}" -newer "$stamp" -print -quit)" ]
}

compile() {
  need mvn "Maven 3.6.3 or later"
  echo "Building Accordion. The first build downloads its libraries." >&2
  rm -f "$build"/built-* "$build/classes.jsa"
  touch "$build/started"
  if ! mvn -B -q -f "$home/pom.xml" -P"$1${ACCORDION_PROFILES:+,$ACCORDION_PROFILES}" \
    package >"$build/build.log" 2>&1 </dev/null; then
    cat "$build/build.log" >&2
    exit 1
  fi
  if [ "$1" = launcher ]; then archive_classes; fi
  mv "$build/started" "$stamp"
}

# Saves the classes of a short run, already parsed, for later runs to start from. They work without.
archive_classes() {
  if (ACCORDION_OPTS='' launch "$build/accordion.jar" -XX:ArchiveClassesAtExit="$build/new.jsa" \
    accordion.cli.Main simulate "$home/models/sample.model" --days 1 --json) \
    >>"$build/build.log" 2>&1 </dev/null && [ -f "$build/new.jsa" ]; then
    mv -f "$build/new.jsa" "$build/classes.jsa"
  fi
}

# refresh PROFILE FOLDER...: builds the Maven profile into $build if one of the folders has changed.
refresh() {
  build=$home/target/$1
  stamp=$build/built-${ACCORDION_PROFILES:-default}
  sources=("${@:2}")
  need "$java" "a JDK, version 17 or later"
  if stale; then
    mkdir -p "$build"
    (
      # Where flock exists, two commands started together build once.
      if command -v flock >/dev/null; then flock 9; fi
      if stale; then compile "$1"; fi
    ) 9>"$build/lock"
  fi
}

# launch CLASSES [FLAG...] MAIN ARGUMENT...: CLASSES is a list of our own jars or folders, joined by colons.
launch() {
  # Work is spread over blocks by Java threads, each with one native thread.
  export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
  local classes=$1 separator=: terminal=false
  if [ -t 2 ]; then terminal=true; fi
  case $OSTYPE in msys* | cygwin*) classes=$(cygpath -wp "$classes") separator=';' ;; esac

  # shellcheck disable=SC2086
  exec "$java" "@$home/src/main/launcher/jvm.options" -Daccordion.terminal=$terminal \
    ${ACCORDION_OPTS:-} -cp "$classes$separator$(cat "$build/classpath")" "${@:2}"
}
