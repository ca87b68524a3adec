# Starts the controller's Python. The other files of this folder come as JSON in the environment, and form a package.
import sys

# With -c the current folder is on the path, where a project's own files could stand in for Python's.
sys.path[:] = [entry for entry in sys.path if entry]

import importlib.machinery
import json
import os
import signal

PACKAGE = "tsible_bridge"


class Sources:
    def __init__(self, texts):
        self.texts = {"%s.%s" % (PACKAGE, name): text for name, text in texts.items()}
        self.texts[PACKAGE] = ""

    def find_spec(self, name, path=None, target=None):
        return importlib.machinery.ModuleSpec(name, self, is_package=name == PACKAGE) if name in self.texts else None

    def create_module(self, spec):
        return None

    def exec_module(self, module):
        exec(compile(self.texts[module.__name__], "<%s>" % module.__name__, "exec"), vars(module))


signal.signal(signal.SIGINT, signal.SIG_DFL)
for descriptor in (3, 4):
    os.set_inheritable(descriptor, False)
    os.set_blocking(descriptor, True)
sys.meta_path.insert(0, Sources(json.loads(os.environ.pop("TSIBLE_BRIDGE_SOURCES"))))
importlib.import_module(PACKAGE + ".channel").serve()
