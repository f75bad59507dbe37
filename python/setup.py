"""Compiles the Go library into the package, so it builds only inside a checkout."""
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from wheel.bdist_wheel import bdist_wheel


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        library = Path(self.build_lib).resolve() / "sivf" / "libsivf.so"
        command = ["go", "build", "-trimpath", "-buildmode=c-shared", "-o", str(library), "./capi"]
        subprocess.run(command, cwd=Path(__file__).resolve().parent.parent, check=True)
        library.with_suffix(".h").unlink()


class Native(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class AnyPython(bdist_wheel):
    """With ctypes, one wheel serves every Python on its platform."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(distclass=Native, cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": AnyPython})
