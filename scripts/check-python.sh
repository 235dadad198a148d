#!/bin/sh
# Checks the style and the types of scripts/fit, with tools that it installs under target/.
set -eu
cd "$(dirname "$0")"
tools="$PWD/../target/python"
[ -x "$tools/bin/pip" ] || python3 -m venv "$tools"
"$tools/bin/pip" install --quiet --disable-pip-version-check -r requirements-check.txt
cd fit
"$tools/bin/ruff" check --no-cache .
"$tools/bin/ruff" format --no-cache --check .
"$tools/bin/mypy" --cache-dir "$tools/mypy" .
