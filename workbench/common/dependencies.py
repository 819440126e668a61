"""The libraries whose private names the workbench uses, and the error for a version that lacks one."""

from importlib import metadata

# A test keeps these in step with pyproject.toml.
SUPPORTED = {
    "bokeh": ">=3.9,<3.11",
    "numba": ">=0.61,<0.69",
    "panel": ">=1.9.6,<1.12",
    "param": ">=2.5,<2.6",
}


class UnsupportedVersionError(ImportError):
    """An installed library lacks something that the workbench relies on."""


def unsupported(library: str, missing: str) -> UnsupportedVersionError:
    version = metadata.version(library)
    return UnsupportedVersionError(
        f"{library} {version} lacks {missing}, which the workbench relies on. Install another version with: "
        f'python -m pip install "{library}{SUPPORTED[library]},!={version}"'
    )
