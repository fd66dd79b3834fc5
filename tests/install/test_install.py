# SPDX-License-Identifier: GPL-3.0-or-later
"""Installations into scratch folders, used without the build folder on any path."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import ssbmd
from support import ROOT

pytestmark = pytest.mark.unsanitized
BUILD = Path(ssbmd.__path__[0]).parents[2]


class User:
    def __init__(self, home):
        self.home = home
        self.environment = {
            "HOME": str(home),
            "PATH": f"{Path(sys.executable).parent}:{os.defpath}",
            "LANG": "C.UTF-8",
        }

    def run(self, *arguments, status=0, **environment):
        result = subprocess.run(
            arguments,
            cwd=self.home,
            env=self.environment | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert result.returncode == status, result.stdout
        return result.stdout

    def install(self, prefix, **environment):
        """From a copy of the build's scripts, so that the real build folder's manifest stays."""
        script = (
            (BUILD / "cmake_install.cmake")
            .read_text()
            .replace(
                f'"{BUILD}/${{CMAKE_INSTALL_MANIFEST}}"', f'"{self.home}/install_manifest.txt"'
            )
        )
        (self.home / "install.cmake").write_text(script)
        self.run("cmake", f"-DCMAKE_INSTALL_PREFIX={prefix}", "-P", "install.cmake", **environment)
        return Path(prefix, "bin/ssbmd")


@pytest.fixture
def user(tmp_path):
    if (
        subprocess.run(
            [sys.executable, "-I", "-c", "from gnuradio import ssbmd"], capture_output=True
        ).returncode
        == 0
    ):
        pytest.skip("a copy is installed on this system")
    return User(tmp_path)


@pytest.mark.parametrize("folder", [".local", "my radio"])
def test_a_prefix_in_the_home_folder(user, folder):
    prefix = user.home / folder
    program = user.install(prefix)
    assert "identical" in user.run(program, "loopback", ROOT / "LICENSE")
    diagnosis = user.run(program, "doctor", status=1)
    assert "GRC does not look in" in diagnosis
    assert ("Python does not look in" in diagnosis) == (folder != ".local")
    user.run(program, "doctor", "--fix")
    assert ssbmd.instruction_set() in user.run(program, "doctor")
    assert str(prefix) in user.run(
        sys.executable,
        "-c",
        "import os; from gnuradio import ssbmd; print(os.path.realpath(ssbmd.__file__))",
    )
    assert str(BUILD) not in user.run("ldd", next(prefix.rglob("ssbmd_python*.so")))
    user.run("grcc", "-o", ".", prefix / "share/gnuradio/examples/ssbmd/fig3_transceiver.grc")

    user.run("cmake", "-P", ROOT / "cmake/uninstall.cmake")
    assert not list(prefix.rglob("*ssbmd*"))


def test_grc_can_use_a_copy_in_a_virtual_environment(user):
    environment = user.home / "radio"
    user.run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", environment)
    doctor = (environment / "bin/python3", user.install(environment), "doctor")
    (package,) = environment.glob("lib/*/*-packages/gnuradio/ssbmd")
    (package.parents[1] / "neighbour.py").touch()
    assert "GRC's Python" in user.run(*doctor, status=1)
    user.run(*doctor, "--fix")
    user.run(*doctor)
    user.run("grcc", "-o", ".", ROOT / "apps/fig3_transceiver.grc")
    user.run(sys.executable, "-c", "import neighbour", status=1)


@pytest.mark.parametrize("prefix", ["/usr", "/usr/local"])
def test_system_prefixes_get_a_folder_that_python_searches(user, prefix):
    user.install(prefix, DESTDIR=str(user.home / "root"))
    (package,) = user.home.glob("root/**/*-packages/gnuradio/ssbmd")
    assert f"'/{package.parents[1].relative_to(user.home / 'root')}'" in user.run(
        sys.executable, "-c", "import site; print(site.getsitepackages())"
    )


def test_a_cpp_program_outside_the_repository(user):
    user.install(user.home / "prefix")
    shutil.copytree(ROOT / "apps/cpp_example", user.home / "example")
    user.run(
        "cmake",
        "-S",
        "example",
        "-B",
        "build",
        "-G",
        "Ninja",
        f"-DCMAKE_PREFIX_PATH={user.home}/prefix",
    )
    user.run("cmake", "--build", "build")
    lines = [line for line in user.run("build/example").splitlines() if ":info:" not in line]
    assert lines == ["codec: ok", "modem: shaped and sent"]


def test_the_fix_keeps_the_users_settings(user):
    settings = "# mine\n[grc]\nlocal_blocks_path = /my/blocks\ncanvas_font_size = 9\n"
    config = user.home / "settings/config.conf"
    config.parent.mkdir()
    config.write_text(settings)
    user.run(
        user.install(user.home / ".local"), "doctor", "--fix", GR_PREFS_PATH=str(config.parent)
    )
    assert config.read_text() == settings.replace(
        "= /my", f"= {user.home}/.local/share/gnuradio/grc/blocks:/my"
    )


@pytest.mark.parametrize(
    ("module", "code", "remedy"),
    [
        (
            "ssbmd_python",
            "raise ImportError('referenced unknown base type \"gr::block\"')",
            "pybind11-dev",
        ),
        ("numpy", "raise AttributeError('_ARRAY_API not found')", "pip uninstall numpy"),
        ("gnuradio", "", "lacks GNU Radio"),
        ("library", None, "ldconfig"),
    ],
)
def test_the_doctor_names_the_remedy_when_nothing_imports(user, module, code, remedy):
    program = user.install(user.home / ".local")
    (extension,) = user.home.rglob("ssbmd_python*.so")
    if module == "library":
        for library in user.home.rglob("libgnuradio-ssbmd*"):
            library.unlink()
    elif module == "ssbmd_python":
        extension.rename(extension.with_name("ssbmd_python.py")).write_text(code)
    else:
        (extension.parents[2] / module).mkdir(exist_ok=True)
        (extension.parents[2] / module / "__init__.py").write_text(code)
    assert "run 'ssbmd doctor'" in user.run(program, "modes", status=2)
    assert remedy in user.run(program, "doctor", status=1)


def test_the_doctor_sees_another_copy_in_front(user):
    user.install(user.home / ".local")
    assert "Uninstall one of them" in user.run(
        user.install(user.home / "other"), "doctor", status=1
    )


def test_another_pybind11_abi_fails_at_configure_time(user):
    flags = "-DCMAKE_CXX_FLAGS=-DPYBIND11_INTERNALS_VERSION=99"
    assert "another pybind11 or compiler" in user.run(
        "cmake", "-S", ROOT, "-B", "build", "-G", "Ninja", flags, status=1
    )
