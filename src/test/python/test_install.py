"""The package installs by itself, and then starts a service and simulates outside the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

SIMULATE = """
import importlib.resources, sys
import accordion

assert accordion.__file__.startswith(sys.argv[1]), accordion.__file__
assert importlib.resources.files(accordion).joinpath("py.typed").is_file()
assert not {"pandas", "gymnasium"} & set(sys.modules), "the extras must stay optional"
with accordion.serve() as client:
    print(client.simulate(client.upload_model(sys.argv[2]), days=1).num_rows)
"""


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def pip(*arguments):
    run(sys.executable, "-m", "pip", "--quiet", *arguments, "--no-deps")


def wheel(root, folder):
    # Building writes into the source folder, so a copy is built.
    pip(
        "wheel", "--wheel-dir", folder, shutil.copytree(root / "src/main/python", folder / "source")
    )
    return next(folder.glob("*.whl"))


def git_url(root, folder):
    # As docs/python.md gives it. Without the host, pip 23 refuses the URL.
    url = root.as_uri().replace("file://", "git+file://localhost")
    return f"accordion-client[pandas,gym] @ {url}#subdirectory=src/main/python"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_it_installs_and_simulates(source, root, tmp_path, client, model):
    target = tmp_path / "installed"
    pip("install", "--target", target, source(root, tmp_path))
    printed = run(
        *(sys.executable, "-c", SIMULATE, target, root / "models/small.model"),
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(target)},
    )
    assert int(printed) == client.simulate(model, days=1).num_rows
