# shellcheck shell=bash
# Puts the checks' Python tools on the PATH, from a virtual environment under target/.

tools=${ACCORDION_TOOLS:-$PWD/target/tools}
if ! cmp -s .ci/requirements.txt "$tools/requirements.txt"; then
  python3 -m venv "$tools"
  "$tools/bin/pip" install --quiet --no-compile --disable-pip-version-check -r .ci/requirements.txt
  cp .ci/requirements.txt "$tools"
fi
export PATH=$tools/bin:$PATH
