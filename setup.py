"""Compile every module that imports cython. CSPSOLVER_BUILD=checked adds bounds checks and sanitizers."""

import os
import platform
import re
import shutil
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

DIRECTIVES = {
    "language_level": 3,
    "infer_types": True,
    "cdivision": True,
    "legacy_implicit_noexcept": True,  # hot methods are nogil and never raise, so callers check nothing
    "auto_pickle": False,
    "binding": False,
}
SANITIZE = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def extensions() -> list[Extension]:
    checked = os.environ.get("CSPSOLVER_BUILD") == "checked"
    flags = ["-O0", "-g1", "-DCSP_CHECKED", "-fno-wrapv", *SANITIZE] if checked else ["-O2", "-g0"]
    flags.append("-Wno-unused-but-set-variable")  # Cython's temporaries
    if platform.machine() == "x86_64":
        flags.append("-mpopcnt")  # part of x86-64-v2, which numpy's own wheels assume
    return [
        Extension(
            ".".join(path.with_suffix("").parts),
            [str(path)],
            include_dirs=["cspsolver/network"],
            depends=["cspsolver/network/kernels.h"],
            extra_compile_args=flags,
            extra_link_args=SANITIZE if checked else [],
        )
        for path in sorted(Path("cspsolver").rglob("*.py"))
        if re.search(r"^(import|from) cython", path.read_text(encoding="utf-8"), re.MULTILINE)
    ]


if __name__ == "__main__":
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    if not shutil.which(compiler):
        raise SystemExit(f"cspsolver needs a C compiler and {compiler} was not found: install gcc or clang, or set CC")
    cores = os.cpu_count() or 1
    setup(
        ext_modules=cythonize(extensions(), build_dir="build/c", nthreads=cores, compiler_directives=DIRECTIVES),
        options={"build_ext": {"parallel": cores}},
    )
