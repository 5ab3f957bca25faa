"""Loading compiled libraries on Windows. The installer runs this file too, so it imports no other.

parselmouth needs Microsoft's C++ runtime, which a fresh Windows lacks.
"""

import os
import site
import sys

_SMART_APP_CONTROL = r"SYSTEM\CurrentControlSet\Control\CI\Policy"

# Each folder is searched only as long as its handle is kept.
_handles: list[object] = []


def add_runtime_folders() -> None:
    """The package msvc-runtime puts the library where a virtual environment does not look."""
    for folder in (sys.prefix, site.getuserbase()):
        if os.path.isfile(os.path.join(folder, "msvcp140.dll")):  # noqa: PTH113, PTH118
            _handles.append(os.add_dll_directory(folder))  # type: ignore[attr-defined,unused-ignore]


def advice_on(error: str) -> str | None:
    """What only the user can do about a library that did not load; None for other errors."""
    is_blocked = "Application Control" in error or "WinError 4551" in error
    # Windows gives its reason in the user's language.
    if is_blocked or ("DLL load failed" in error and _has_smart_app_control()):
        return (
            "Windows has blocked a library that is not signed, and installing again will not help. "
            "Turn off Smart App Control in Windows Security > App & browser control, or ask your "
            "administrator to allow praatpitch's folder. Windows may not let you turn it on again."
        )
    if "DLL load failed while importing parselmouth" in error:
        return (
            "Windows lacks Microsoft's C++ runtime. Install it from "
            "https://aka.ms/vs/17/release/vc_redist.x64.exe, and try again."
        )
    return None


def _has_smart_app_control() -> bool:
    if sys.platform != "win32":
        return False
    import winreg

    try:
        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, _SMART_APP_CONTROL) as key:
            return winreg.QueryValueEx(key, "VerifiedAndReputablePolicyState")[0] == 1
    except OSError:
        return False
