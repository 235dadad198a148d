#!/bin/sh
# Checks the style and the types of scripts/fit and benches, with tools that it installs under target/.
set -eu
cd "$(dirname "$0")"
tools="$PWD/../target/python"
[ -x "$tools/bin/pip" ] || python3 -m venv "$tools"
"$tools/bin/pip" install --quiet --disable-pip-version-check -r requirements-check.txt
settings="$PWD/pyproject.toml"
for folder in "$PWD/fit" "$PWD/../benches"; do
    cd "$folder"
    "$tools/bin/ruff" check --no-cache --config "$settings" .
    "$tools/bin/ruff" format --no-cache --config "$settings" --check .
    "$tools/bin/mypy" --cache-dir "$tools/mypy" --config-file "$settings" .
done
