"""Every private or undocumented name of another library that the workbench uses, and the versions that have them."""

from importlib import metadata

# A test keeps these in step with pyproject.toml and environment.yml.
SUPPORTED = {
    "bokeh": ">=3.9,<3.11",
    "distributed": ">=2025.1,<2027",
    "holoviews": ">=1.23,<1.24",
    "numba": ">=0.61,<0.69",
    "openpyxl": ">=3.1,<3.2",
    "panel": ">=1.9.6,<1.12",
    "param": ">=2.5,<2.6",
    "scipy": ">=1.15,<1.19",
}

# Each is `module:attribute`. Brackets mark an attribute that only instances have. The tests look for all of them.
PRIVATE_NAMES = (
    "bokeh.server.connection:ServerConnection()._session",
    "bokeh.server.connection:ServerConnection()._socket",
    "bokeh.server.contexts:BokehSessionContext.session",
    "bokeh.server.server:BaseServer()._tornado",
    "bokeh.server.session:ServerSession()._subscribed_connections",
    "bokeh.server.tornado:BokehTornado.websocket_origins",
    "bokeh.server.views.ws:WSHandler.on_close",
    "bokeh.server.views.ws:WSHandler.on_message",
    # Python has no upper bound, so the code that reads these two does without them if they are missing.
    "concurrent.futures:ProcessPoolExecutor()._max_workers",
    "concurrent.futures:ThreadPoolExecutor()._max_workers",
    "distributed.cfexecutor:ClientExecutor()._client",
    "distributed.cfexecutor:ClientExecutor()._kwargs",
    # The keys of a plot's handles, and the names of its data's columns, are tested by refreshing every figure.
    "holoviews.plotting.bokeh.plot:BokehPlot.state",
    "numba.core.base:BaseContext.get_dummy_value",
    "numba.core.base:BaseContext.make_array",
    "numba.core.cgutils:int32_t",
    "numba.core.cgutils:voidptr_t",
    "numba.core.dispatcher:Dispatcher.compile",
    "numba.core.dispatcher:Dispatcher.disable_compile",
    "numba.core.dispatcher:Dispatcher.stats",
    "openpyxl.reader.excel:ExcelReader.read_manifest",
    "openpyxl.reader.excel:ExcelReader.read_workbook",
    "openpyxl.reader.workbook:WorkbookParser.find_sheets",
    "panel.io.resources:CDN_DIST",
    "panel.io.resources:DIST_DIR",
    "panel.io.resources:patch_stylesheet",
    "panel.pane:HTML._process_param_change",
    "panel.pane:HTML._update",
    "panel.reactive:Reactive._debounce",
    "panel.reactive:ReactiveHTML._scripts",
    "panel.reactive:ReactiveHTML._template",
    "panel.reactive:patch_stylesheet",
    "panel.util:edit_readonly",
    "panel.widgets:FileDownload._transfer",
    "param:Parameter._validate",
    "param:Parameterized._param__private",
    "param.parameterized:Parameters._update",
    "scipy.stats.qmc:QMCEngine._random",
    "scipy.stats.qmc:Sobol()._init_quad",
)
# Methods of a figure's view in the browser, which plots/lettering.js wraps. Other people's figures pass through.
BOKEHJS_NAMES = ("_paint_primary", "_update_layout")
BEFORE_PANEL_1_10 = tuple(f"panel.io.document:{name}" for name in ("_WRITE_BLOCK", "_WRITE_MSGS", "_dispatch_msgs"))


class UnsupportedVersionError(ImportError):
    """An installed library lacks something that the workbench relies on."""


def unsupported(library: str, missing: str) -> UnsupportedVersionError:
    version = metadata.version(library)
    return UnsupportedVersionError(
        f"{library} {version} lacks {missing}, which the workbench relies on. Install another version with: "
        f'python -m pip install "{library}{SUPPORTED[library]},!={version}"'
    )
