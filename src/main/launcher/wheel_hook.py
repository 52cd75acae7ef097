"""Builds the engine with Maven, and puts it in the wheel as accordion/engine."""

import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ONNX_NATIVES = "ai/onnxruntime/native/"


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
        for place, jar in enumerate([build / "accordion.jar", *jars]):
            source = _for_this_platform(jar, build) if jar.name.startswith("onnxruntime") else jar
            # The number keeps the order of the class path.
            files[str(source)] = f"accordion/engine/{place:03d}-{jar.name}"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{_platform_tag()}"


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


def _platform_tag() -> str:
    if sys.platform == "darwin":
        # Python may be built for both processors, but the engine's libraries are for one.
        return "macosx_11_0_" + ("arm64" if _is_arm() else "x86_64")
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")


def _for_this_platform(jar: Path, folder: Path) -> Path:
    """ONNX Runtime's jar is mostly other platforms' libraries and their debugging symbols."""
    system = {"darwin": "osx", "win32": "win"}.get(sys.platform, "linux")
    own = f"{ONNX_NATIVES}{system}-{'aarch64' if _is_arm() else 'x64'}/"
    with zipfile.ZipFile(jar) as whole, zipfile.ZipFile(folder / jar.name, "w") as part:
        for entry in whole.infolist():
            name = entry.filename
            foreign = name.startswith(ONNX_NATIVES) and not name.startswith(own)
            if not (foreign or ".dSYM/" in name or name.endswith(".pdb")):
                part.writestr(entry, whole.read(entry))
    return folder / jar.name
