"""Builds the Python package, with the C library and the sivf command compiled from the Go sources.

python/ has links to this file, so that installing from that folder works too.
"""
import os
import platform
import re
import subprocess
import sys
from pathlib import Path
from typing import Callable

from setuptools import Command, Distribution, setup
from setuptools.command.build_py import build_py

CHECKOUT = Path(__file__).resolve().parent
OLDEST_MACOS = "12.0"  # that Go supports


def go_build(package: str, target: Path, shared: bool) -> None:
    mode = "c-shared" if shared else "default"
    command = ["go", "build", "-trimpath", "-ldflags=-s", f"-buildmode={mode}", "-o", str(target.resolve()), package]
    environment = {**os.environ, "CGO_ENABLED": str(int(shared)), "MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS}
    try:
        subprocess.run(command, cwd=CHECKOUT, env=environment, check=True)
    except FileNotFoundError:
        sys.exit("Building sivf needs Go and a C compiler, but there is no go on the PATH.")
    except subprocess.CalledProcessError:  # An editable install would only warn of an exception.
        sys.exit(f"Go could not build {package}.")


class BuildWithLibrary(build_py):
    def library(self) -> Path:
        if getattr(self, "editable_mode", False):  # Python then imports the package from the checkout.
            return CHECKOUT / "python" / "sivf" / "libsivf.so"
        return Path(self.build_lib) / "sivf" / "libsivf.so"

    def run(self) -> None:
        if sys.platform == "linux" and platform.libc_ver()[0] != "glibc":
            sys.exit("The Python package needs glibc, since musl cannot load a Go library. Use the sivf command.")
        super().run()
        go_build("./capi", self.library(), shared=True)
        self.library().with_suffix(".h").unlink()


class BuildCommand(Command):
    """Takes the place of build_scripts, so that the command starts without Python."""

    user_options: list[str] = []

    def initialize_options(self) -> None:
        self.build_dir = ""

    def finalize_options(self) -> None:
        self.build_dir = getattr(self.get_finalized_command("build"), "build_scripts")

    def get_source_files(self) -> list[str]:
        return []

    def run(self) -> None:
        go_build("./cmd/sivf", Path(self.build_dir) / ("sivf.exe" if os.name == "nt" else "sivf"), shared=False)


def platform_tag(library: Path, plain: str) -> str:
    """A package index takes a Linux wheel only if its tag says which C library it needs."""
    if sys.platform == "darwin":
        return f"macosx_{OLDEST_MACOS.replace('.', '_')}_{platform.machine()}"
    if not plain.startswith("linux_"):
        return plain
    needed = re.findall(rb"GLIBC_2\.(\d+)", library.read_bytes()) if library.exists() else []
    return plain.replace("linux", f"manylinux_2_{max([17, *map(int, needed)])}", 1)


class Native(Distribution):
    def has_ext_modules(self) -> bool:
        return True

    def get_command_class(self, command: str) -> type:
        look_up: Callable[[str], type] = super().get_command_class  # Only some versions of setuptools annotate it.
        found: type = look_up(command)
        if command != "bdist_wheel":
            return found

        # The class is asked for by name, since the module that has it depends on the version of setuptools.
        class AnyPython(found):
            """With ctypes, one wheel serves every Python on its platform."""

            def get_tag(self) -> tuple[str, str, str]:
                library = self.get_finalized_command("build_py").library()
                return "py3", "none", platform_tag(library, super().get_tag()[2])

        AnyPython.__name__ = command
        return AnyPython


setup(
    license="MIT",
    packages=["sivf"],
    # An editable install then puts this folder on the path, where it outranks the checkout's Go folder sivf.
    package_dir={"": os.path.relpath(CHECKOUT / "python")},
    package_data={"sivf": ["py.typed"]},
    include_package_data=False,
    scripts=["sivf"],
    distclass=Native,
    cmdclass={"build_py": BuildWithLibrary, "build_scripts": BuildCommand},
)
