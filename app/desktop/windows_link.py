"""Windows' .lnk files, written by its own shell. PowerShell could do it too, but clinics often forbid that."""

import ctypes
import subprocess
import sys
import uuid
from pathlib import Path

assert sys.platform == "win32"

_SHELL_LINK = uuid.UUID("00021401-0000-0000-c000-000000000046").bytes_le
_I_SHELL_LINK = uuid.UUID("000214f9-0000-0000-c000-000000000046").bytes_le
_I_PERSIST_FILE = uuid.UUID("0000010b-0000-0000-c000-000000000046").bytes_le
_IN_PROCESS = 1
_CSIDL_PROGRAMS, _CSIDL_DESKTOP = 0x02, 0x10
# Places in the tables of methods of IUnknown, IShellLinkW and IPersistFile.
_QUERY_INTERFACE, _RELEASE = 0, 2
_SET_WORKING_DIRECTORY, _SET_ARGUMENTS, _SET_ICON_LOCATION, _SET_PATH = 9, 11, 17, 20
_SAVE = 6


def shell_folder(*, on_desktop: bool) -> Path:
    """The user's desktop or Start menu, which OneDrive or a domain may have moved."""
    path = ctypes.create_unicode_buffer(260)
    ctypes.oledll.shell32.SHGetFolderPathW(None, _CSIDL_DESKTOP if on_desktop else _CSIDL_PROGRAMS, None, 0, path)
    return Path(path.value)


def write_link(path: Path, command: list[str], icon: Path) -> None:
    link, file = ctypes.c_void_p(), ctypes.c_void_p()
    ctypes.oledll.ole32.CoInitialize(None)
    try:
        ctypes.oledll.ole32.CoCreateInstance(_SHELL_LINK, None, _IN_PROCESS, _I_SHELL_LINK, ctypes.byref(link))
        _call(link, _SET_PATH, command[0])
        _call(link, _SET_ARGUMENTS, subprocess.list2cmdline(command[1:]))
        _call(link, _SET_WORKING_DIRECTORY, str(Path.home()))
        _call(link, _SET_ICON_LOCATION, str(icon), 0)
        _call(link, _QUERY_INTERFACE, _I_PERSIST_FILE, ctypes.byref(file))
        _call(file, _SAVE, str(path), 1)
    finally:
        for interface in filter(None, (file, link)):
            _call(interface, _RELEASE)
        ctypes.windll.ole32.CoUninitialize()


def _call(interface: ctypes.c_void_p, place: int, *arguments: object) -> None:
    """Raises OSError if the method fails."""
    methods = ctypes.cast(interface, ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p)))[0]
    kinds = [ctypes.c_int if isinstance(argument, int) else ctypes.c_void_p for argument in arguments]
    ctypes.WINFUNCTYPE(ctypes.HRESULT, ctypes.c_void_p, *kinds)(methods[place])(interface, *arguments)
