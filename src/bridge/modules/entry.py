# Calls one module, under Python 2.7 or 3. A warm Python imports this once, and each of its children calls `main`.
import json
import os
import pkgutil  # runpy would import it in each child.
import runpy
import sys

from ansible.module_utils import basic

RESPAWN = "ansible/module_utils/common/respawn.py"


def main(folder, files):
    library = os.path.join(folder, "lib")
    # A module that starts itself again under another interpreter needs its files on disk.
    if RESPAWN in files:
        for name in files:
            if name.endswith(".py"):
                write(os.path.join(library, name), files[name])
    call(getattr(sys.stdin, "buffer", sys.stdin).read(), folder)


def write(path, content):
    if not os.path.isdir(os.path.dirname(path)):
        os.makedirs(os.path.dirname(path))
    with open(path, "wb") as file:
        file.write(content)


def call(request, folder):
    """The request is JSON: the module's dotted name and its arguments."""
    module, arguments = json.loads(request.decode("ascii"))
    scratch = os.path.join(folder, "tmp")
    os.mkdir(scratch, 0o700)
    arguments["_ansible_tmpdir"] = scratch + "/"
    basic._ANSIBLE_ARGS = json.dumps({"ANSIBLE_MODULE_ARGS": arguments}).encode("ascii")
    basic._ANSIBLE_PROFILE = "legacy"
    known = {"_module_fqn": str(module), "_modlib_path": os.path.join(folder, "lib")}
    runpy.run_module(str(module), init_globals=known, run_name="__main__", alter_sys=True)
