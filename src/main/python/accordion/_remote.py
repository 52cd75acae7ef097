"""Tables in object storage, through Arrow's file systems."""

from __future__ import annotations

import re
from pathlib import Path, PurePosixPath

import pyarrow as pa

from accordion._http import AccordionError

_URI = re.compile(r"(s3|gs|gcs)://")


def is_remote(value: object) -> bool:
    return isinstance(value, str) and _URI.match(value) is not None


def public(uri: str) -> str:
    """Without its keys and settings, for messages and reports."""
    return re.sub(r"://.*@", "://", uri.split("?")[0])


def download(uri: str, folder: Path) -> Path:
    """Copy the object, or all under the prefix, into `folder`."""
    from pyarrow import fs

    try:
        system, path = fs.FileSystem.from_uri(uri)
        path = path.rstrip("/")
        found = system.get_file_info(path)
        if found.type == fs.FileType.NotFound:
            raise FileNotFoundError("there is no such object or prefix")
        target = folder / PurePosixPath(path).name
        listed = fs.FileSelector(path, recursive=True)
        for one in [found] if found.is_file else system.get_file_info(listed):
            own = target / PurePosixPath(one.path).relative_to(path)
            if not own.resolve().is_relative_to(folder.resolve()):
                raise OSError(f"the key {one.path!r} leads out of its prefix")
            (own.parent if one.is_file else own).mkdir(parents=True, exist_ok=True)
            if one.is_file:
                fs.copy_files(one.path, str(own), source_filesystem=system)
    except (OSError, pa.ArrowException) as error:
        reason = str(error).replace(uri, public(uri)).rstrip(".")
        raise AccordionError(f"Cannot read {public(uri)}: {reason}.") from None
    return target
