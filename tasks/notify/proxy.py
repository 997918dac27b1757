"""The way out of this machine, for alerts, test messages and heartbeats alike.

Python ignores the proxy in the settings of Windows or macOS as soon as any `*_PROXY` variable is
set, even NO_PROXY, which Prefect needs to reach its local server. Here NO_PROXY only exempts the
hosts that it lists.
"""

import logging
import urllib.request
from typing import Any


def prepare_requests() -> None:
    """Set up `requests`, which Apprise sends with and which takes no proxy from its caller."""
    import requests.utils

    utils: Any = requests.utils
    utils.getproxies, utils.proxy_bypass = _proxies, _goes_direct
    # These log addresses and servers' answers, which can hold the secret.
    for name in ("apprise", "urllib3"):
        logging.getLogger(name).propagate = False


def _proxies() -> dict[str, str]:
    """The environment's proxies, or else the system's."""
    system = _offered(urllib.request, "getproxies_registry", "getproxies_macosx_sysconf")
    return _named_proxies() or (system() if system else {})


def _goes_direct(host: str) -> bool:
    import requests.utils

    if urllib.request.proxy_bypass_environment(host):  # type: ignore[attr-defined]
        return True
    # For Windows, the version in `requests` spares the slow look-ups of the one in `urllib`.
    exempt = _offered(requests.utils, "proxy_bypass_registry") or _offered(
        urllib.request, "proxy_bypass_macosx_sysconf"
    )
    return bool(exempt and not _named_proxies() and exempt(host))


def _named_proxies() -> dict[str, str]:
    named = urllib.request.getproxies_environment()
    return {scheme: named[scheme] for scheme in ("http", "https", "all") if scheme in named}


def _offered(module: object, *names: str) -> Any:
    """The one of these functions that exists on this system, or None."""
    return next((getattr(module, name) for name in names if hasattr(module, name)), None)
