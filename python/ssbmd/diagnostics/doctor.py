# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks an installation. It must work when nothing else does: only the standard library here."""

from __future__ import annotations

import json
import os
import re
import shutil
import signal
import site
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

_PACKAGE = Path(__file__).parents[1]
_A_BLOCK = "ssbmd_modem_rx.block.yml"

_GNURADIO = """
import numpy
from gnuradio import gr
import gnuradio.blocks
facts = {"version": gr.version(), "numpy": numpy.__version__, "numpy_path": numpy.__path__[0]}
"""
_MODULE = """
import numpy
from gnuradio import ssbmd
codec = ssbmd.Codec()
bits = numpy.arange(codec.mode.data_bits) % 3 % 2
decoded = codec.decode(ssbmd.GaussianNoise().add(codec.encode(bits), 0.05), 0.05)
assert (decoded.bits == bits).all(), "a test frame did not come back"
facts = {"version": ssbmd.__version__, "path": ssbmd.__path__[0], "sets": ssbmd.instruction_sets()}
"""
_COMPANION = """
import os
from gnuradio import gr
from gnuradio.grc.core.Config import Config
older = os.environ.get("GR_PREFS_PATH", "~/.gnuradio")
folder = gr.paths.userconf() if hasattr(gr, "paths") else older
paths = list(Config(gr.version(), prefs=gr.prefs()).block_paths)
facts = {"paths": paths, "config": os.path.expanduser(folder)}
"""
_EXTRAS = """
from importlib.util import find_spec
names = ("scipy", "matplotlib", "click", "rich", "distributed", "sigmf")
facts = {name: bool(find_spec(name)) for name in names}
"""

_REMEDIES = (
    (
        r"_ARRAY_API|compiled using NumPy 1|numpy\.\w*core|numpy\.dtype size",
        "This NumPy is not the one that GNU Radio was built for. Remove the one from pip: "
        "{python} -m pip uninstall numpy",
    ),
    (
        r"unknown base type",
        "gr-ssbmd was built with another pybind11 or compiler than GNU Radio. Rebuild it in "
        "a new folder with the system's g++ and pybind11-dev.",
    ),
    (
        r"cannot open shared object|undefined symbol",
        "A library is missing or has changed. Run 'sudo ldconfig'; after an upgrade of GNU "
        "Radio, rebuild gr-ssbmd.",
    ),
    (
        r"SIGILL",
        "It was built for another CPU. Rebuild it without -march=native; it chooses its "
        "vector code at run time.",
    ),
    (
        r"No module named '(gnuradio|numpy)'|cannot import name 'gr'",
        "This Python lacks GNU Radio. Install the package gnuradio, and use its Python: "
        "/usr/bin/python3, or an environment made from that with --system-site-packages.",
    ),
    (
        r"cannot import name 'ssbmd'",
        "Python does not look in {site}. Run 'ssbmd doctor --fix', or add that folder to "
        "PYTHONPATH.",
    ),
)


class Finding(NamedTuple):
    subject: str
    text: str
    remedy: str = ""  # only a fault has one


class _ProbeError(Exception):
    def finding(self, subject: str) -> Finding:
        remedies = (remedy for pattern, remedy in _REMEDIES if re.search(pattern, str(self)))
        remedy = next(remedies, "Install gr-ssbmd again.").format(
            python=sys.executable, site=_PACKAGE.parents[1]
        )
        return Finding(subject, str(self).strip().splitlines()[-1], remedy)


def _probe(code: str, python: str = sys.executable) -> dict[str, Any]:
    """Runs `code` in a new interpreter, as a user's program would be, and returns its `facts`."""
    script = f"{code}\nimport json; print(json.dumps(facts))"
    result = subprocess.run(
        [python, "-c", script], capture_output=True, text=True, cwd="/", check=False
    )
    if result.returncode < 0:
        raise _ProbeError(f"{result.stderr}\nkilled by {signal.Signals(-result.returncode).name}")
    if result.returncode or "_ARRAY_API" in result.stderr:
        raise _ProbeError(result.stderr or f"exit status {result.returncode}")
    return dict(json.loads(result.stdout.splitlines()[-1]))


def _register_package() -> Finding:
    """Through a link, so that Python sees this package alone and none of its neighbours."""
    folder = Path(
        site.getusersitepackages() if site.ENABLE_USER_SITE else site.getsitepackages()[0]
    )
    link = folder / "gr-ssbmd/gnuradio/ssbmd"
    link.parent.mkdir(parents=True, exist_ok=True)
    target = _PACKAGE.resolve()
    link.unlink(missing_ok=True)
    link.symlink_to(target)
    (folder / "gr-ssbmd.pth").write_text("gr-ssbmd\n")
    return Finding("fixed", f"wrote gr-ssbmd.pth and a link in {folder}")


def _imports(python: str) -> bool:
    try:
        return bool(_probe("from gnuradio import gr, ssbmd; facts = {'ok': True}", python))
    except _ProbeError:
        return False


def _check_module(fix: bool) -> Iterator[Finding]:
    try:
        facts = _probe(_MODULE)
    except _ProbeError as error:
        if not (fix and "cannot import name 'ssbmd'" in str(error)):
            yield error.finding("gr-ssbmd")
            return
        yield _register_package()
        yield from _check_module(False)
        return
    other = not Path(facts["path"]).samefile(_PACKAGE)
    remedy = f"Programs import this copy, not the one in {_PACKAGE}. Uninstall one of them." * other
    yield Finding("gr-ssbmd", f"{facts['version']} in {facts['path']}", remedy)
    yield Finding("vector code", f"{facts['sets'][0]}, of {', '.join(facts['sets'])}")


def _register_blocks(config: Path, blocks: Path) -> None:
    """Adds to local_blocks_path, and leaves the rest of the user's file as it is."""
    text = config.read_text(encoding="utf-8-sig") if config.exists() else ""
    text, count = re.subn(
        r"(?m)^(\s*local_blocks_path\s*=[ \t]*)(.*)$",
        lambda m: f"{m[1]}{blocks}:{m[2]}".rstrip(":"),
        text,
    )
    if not count:
        text, count = re.subn(
            r"(?m)^\s*\[grc\].*$", lambda m: f"{m[0]}\nlocal_blocks_path = {blocks}", text, count=1
        )
    if not count:
        text += f"\n[grc]\nlocal_blocks_path = {blocks}\n"
    config.parent.mkdir(parents=True, exist_ok=True)
    draft = config.with_name(config.name + ".new")
    draft.write_text(text, encoding="utf-8")
    os.replace(draft, config.resolve())


def _check_companion(fix: bool) -> Finding:
    facts = _probe(_COMPANION)
    if seen := [path for path in facts["paths"] if Path(path, _A_BLOCK).exists()]:
        return Finding("GRC blocks", ", ".join(seen))
    places = [
        _PACKAGE / "grc",
        *(folder / "share/gnuradio/grc/blocks" for folder in _PACKAGE.parents),
    ]
    blocks = next((place for place in places if (place / _A_BLOCK).exists()), None)
    if blocks is None:
        return Finding(
            "GRC blocks",
            "not found",
            "Install gr-ssbmd again; in a checkout, start GRC with scripts/env.",
        )
    if fix:
        _register_blocks(Path(facts["config"], "config.conf"), blocks)
        return _check_companion(False)
    return Finding(
        "GRC blocks",
        f"GRC does not look in {blocks}",
        "Run 'ssbmd doctor --fix', or add that folder to GRC_BLOCKS_PATH.",
    )


def _check_other_pythons(fix: bool) -> Iterator[Finding]:
    # GRC and the flowgraphs that it starts do not run in a virtual environment.
    outer = str(Path(sys.base_prefix, "bin/python3"))
    if sys.prefix != sys.base_prefix and _imports(sys.executable) and not _imports(outer):
        if fix:
            yield _register_package()
        if not _imports(outer):
            yield Finding(
                "GRC's Python",
                f"{outer} cannot import gr-ssbmd",
                f"Run 'ssbmd doctor --fix', or start GRC as '{sys.executable} "
                f"{shutil.which('gnuradio-companion') or 'gnuradio-companion'}'.",
            )
    first = shutil.which("python3")
    if first and first != sys.executable and not _imports(first):
        yield Finding(
            "note",
            f"{first} is first on the PATH and cannot import it; run programs with "
            f"{sys.executable}",
        )


def examine(fix: bool) -> Iterator[Finding]:
    yield Finding("Python", f"{sys.version.split()[0]} at {sys.executable}")
    try:
        facts = _probe(_GNURADIO)
        yield Finding("GNU Radio", facts["version"])
        yield Finding("NumPy", f"{facts['numpy']} in {facts['numpy_path']}")
        yield from _check_module(fix)
        yield _check_companion(fix)
    except _ProbeError as error:
        yield error.finding("GNU Radio")
    for name, present in _probe(_EXTRAS).items():
        if name in ("distributed", "sigmf"):
            yield Finding(name, "installed" if present else "not installed (optional)")
        elif not present:
            yield Finding(name, "not installed", f"Install the package python3-{name}.")
    yield from _check_other_pythons(fix)


def report(fix: bool) -> int:
    """Prints the findings. Returns 1 if there is a fault, else 0."""
    faults = 0
    for finding in examine(fix):
        print(f"{finding.subject:13}{finding.text}")
        if finding.remedy:
            print(f"{'  FAULT':13}{finding.remedy}")
            faults += 1
    print("Something needs mending." if faults else "All is well.")
    return min(faults, 1)
