"""Maturin's build backend, which here also says how to get HDF5 if that is why a build failed."""

import shutil
import subprocess
import sys
from collections.abc import Callable
from typing import Any

import maturin
from maturin import (
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

ADVICE: str = """
hotfilm needs the HDF5 C library with its headers, and the build did not find them. Install them, then try again:

    Debian, Ubuntu    sudo apt-get install libhdf5-dev pkg-config
    Fedora, RHEL      sudo dnf install hdf5-devel pkgconf-pkg-config
    macOS             brew install hdf5 pkgconf
    conda             conda install -c conda-forge hdf5, and set HDF5_DIR to the environment's folder

If HDF5 is installed somewhere else, set HDF5_DIR to the folder that holds its include and lib.
"""


def lacks_hdf5() -> bool:
    """Whether the crate that looks for HDF5 fails to find it. Its own search is the only sure test."""
    if not shutil.which("cargo"):
        return False
    check = ["cargo", "check", "--locked", "--color", "never", "--package", "hdf5-metno-sys"]
    said = subprocess.run(check, capture_output=True, text=True, errors="replace").stderr
    return "failed to run custom build command for `hdf5-metno-sys" in said


def advised(build: Callable[..., str]) -> Callable[..., str]:
    def hook(*arguments: Any, **options: Any) -> str:
        try:
            return build(*arguments, **options)
        except SystemExit:
            if lacks_hdf5():
                sys.exit(ADVICE)
            raise

    return hook


build_wheel: Callable[..., str] = advised(maturin.build_wheel)
build_editable: Callable[..., str] = advised(maturin.build_editable)
