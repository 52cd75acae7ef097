"""Builds the engine with Maven, and puts it in the wheel as accordion/engine."""

import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

NATIVE = re.compile(r"\.(so|so_\w+|dylib|dll)$")
# The oldest that the native libraries load on.
MACOS = 14
# The newest GLIBCXX_3.4.N that each manylinux policy allows, and that policy's glibc.
LIBSTDCXX = {19: 17, 22: 24, 24: 27, 28: 31, 29: 34, 30: 35, 33: 39}


class EngineHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        root = Path(self.root)
        build = root / "target/launcher"
        _maven(root)
        jars = [Path(jar) for jar in (build / "classpath").read_text().strip().split(os.pathsep)]
        files = build_data["force_include"]
        files[str(root / "src/main/launcher/jvm.options")] = "accordion/engine/jvm.options"
        jars = [_for_this_platform(jar, build) for jar in jars]
        for place, jar in enumerate([build / "accordion.jar", *jars]):
            # The number keeps the order of the class path.
            files[str(jar)] = f"accordion/engine/{place:03d}-{jar.name}"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{_platform_tag(jars)}"


def _maven(root: Path) -> None:
    maven = shutil.which("mvn")
    if maven is None:
        raise RuntimeError(
            "Building Accordion's wheel needs Maven 3.6.3 or later and a JDK, 17 or later. "
            "Install them, or install a wheel that was built elsewhere: it needs neither."
        )
    subprocess.run([maven, "-B", "-q", "-Plauncher", "package"], cwd=root, check=True)


def _is_arm() -> bool:
    return platform.machine().lower() in ("arm64", "aarch64")


def _platform_tag(jars: list[Path]) -> str:
    if sys.platform == "darwin":
        # Python may be built for both processors, but the engine's libraries are for one.
        return f"macosx_{MACOS}_0_" + ("arm64" if _is_arm() else "x86_64")
    if sys.platform == "linux":
        return f"manylinux_2_{max(map(_glibc, jars))}_{platform.machine()}"
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")


def _glibc(jar: Path) -> int:
    """The minor version of the oldest glibc whose systems load all of the jar's libraries."""
    needed = [17]
    with zipfile.ZipFile(jar) as libraries:
        for name in filter(re.compile(r"\.so($|[._])").search, libraries.namelist()):
            content = libraries.read(name)
            needed += map(int, re.findall(rb"\0GLIBC_2\.(\d+)", content))
            for own in map(int, set(re.findall(rb"\0GLIBCXX_3\.4\.(\d+)", content))):
                needed.append(min(glibc for most, glibc in LIBSTDCXX.items() if most >= own))
    return max(needed)


def _own_natives() -> dict[str, str]:
    """For each jar that holds many platforms' libraries, what starts the names of this one's."""
    cpu = "aarch64" if _is_arm() else "x86_64"
    onnx, sqlite, zstd, duckdb = {
        "darwin": ("osx", "Mac", "darwin", "osx"),
        "win32": ("win", "Windows", "win", "windows"),
    }.get(sys.platform, ("linux", "Linux", "linux", "linux"))
    return {
        "onnxruntime": f"ai/onnxruntime/native/{onnx}-{cpu.replace('x86_64', 'x64')}/",
        "sqlite-jdbc": f"org/sqlite/native/{sqlite}/{cpu}/",
        "zstd-jni": f"{zstd}/{cpu if zstd == 'darwin' else cpu.replace('x86_64', 'amd64')}/",
        "duckdb_jdbc": f"libduckdb_java.so_{duckdb}",
    }


def _for_this_platform(jar: Path, folder: Path) -> Path:
    """Without other platforms' libraries, and without debugging symbols."""
    own = next((one for name, one in _own_natives().items() if jar.name.startswith(name)), None)
    if own is None:
        return jar
    with zipfile.ZipFile(jar) as whole, zipfile.ZipFile(folder / jar.name, "w") as part:
        names = whole.namelist()
        if not any(name.startswith(own) for name in names):
            raise RuntimeError(f"{jar.name} has no library for this platform under {own}.")
        foreign = [name for name in names if NATIVE.search(name) and not name.startswith(own)]
        for name in names if foreign else []:
            if not (name in foreign or ".dSYM/" in name or name.endswith(".pdb")):
                part.writestr(whole.getinfo(name), whole.read(name))
    return folder / jar.name if foreign else jar
