# One callback plugin, which is told of a run as it goes.
import signal
import sys
import threading

from .callback_objects import Objects
from .runtime import load_plugin
from .values import decode

loaded = {}


def perform(request):
    try:
        if request["do"] == "load":
            return load(request)
        if request["do"] == "finish":
            return wait_for_threads()
        return call(request["method"], decode(request["details"]))
    finally:
        sys.stdout.flush()


def load(request):
    """Gives whether the plugin takes part in this run."""
    # It has the recap of an interrupted run still to show.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    kind = load_plugin(request, class_only=True)
    if getattr(kind, "CALLBACK_TYPE", None) == "stdout" and request["role"] != "stdout":
        return False
    needs_enabling = getattr(kind, "CALLBACK_NEEDS_ENABLED", getattr(kind, "CALLBACK_NEEDS_WHITELIST", False))
    if needs_enabling and request["role"] == "self-loading":
        return False
    plugin = load_plugin(request)
    for preparation in ("_init_callback_methods", "set_options"):
        if hasattr(plugin, preparation):
            getattr(plugin, preparation)()
    loaded.update(plugin=plugin, objects=Objects(decode(request["extraVars"])))
    return True


def call(method, details):
    plugin = loaded.get("plugin")
    if plugin is None or getattr(plugin, "disabled", False):
        return
    args, keywords = loaded["objects"].arguments(method, details)
    if method == "v2_playbook_on_play_start" and hasattr(plugin, "set_play_context"):
        plugin.set_play_context(loaded["objects"].play_context(args[0]))
    for name in (method, "v2_on_any"):
        function = getattr(plugin, name, None) or getattr(plugin, name[len("v2_") :], None)
        if function:
            function(*args, **keywords)


def wait_for_threads():
    for thread in threading.enumerate():
        if thread is not threading.current_thread() and not thread.daemon:
            thread.join()
