# A Python that imports a program's entry module once, then forks for each call. Its files are held in memory.
# It gets messages from extension.py on the socket whose descriptor is its argument, and answers in lines.
import sys

# With -c the current folder is on the path, and anyone may have put a module there.
sys.path[:] = [folder for folder in sys.path if folder]
sys.dont_write_bytecode = True
if sys.version_info < (3, 6):
    sys.exit()

import _socket
import atexit
import gc
import marshal
import os
import warnings
from importlib.machinery import ModuleSpec
from importlib.util import MAGIC_NUMBER, decode_source

# Nobody can put a file below this, so what is not held in memory is not found.
ROOT = "/dev/null/tsible/"
BYTECODE_HEADER = 16
# What the C library and Python read only as they start.
READ_AT_START = ("/etc/localtime", "/etc/ld.so.cache", "/etc/os-release", "/etc/resolv.conf", "/etc/selinux/config")
READ_AT_START += ("/usr/lib/locale", "/usr/lib/locale/locale-archive", "/etc/python3", "/etc/ssl/openssl.cnf")

channel = _socket.socket(fileno=int(sys.argv.pop()))
contents = {}
compiled = {}
manifest = {}


class Importer:
    def find_spec(self, name, path=None, target=None):
        file = self.file_of(name)
        if not file:
            return None
        spec = ModuleSpec(name, self, origin=ROOT + file)
        spec.has_location = True
        if "/__init__." in file:
            spec.submodule_search_locations = [os.path.dirname(spec.origin)]
        return spec

    def file_of(self, name):
        stem = name.replace(".", "/")
        files = (stem + ending for ending in ("/__init__.pyc", "/__init__.py", ".pyc", ".py"))
        return next((file for file in files if file in manifest), None)

    def create_module(self, spec):
        return None

    def exec_module(self, module):
        exec(self.get_code(module.__spec__.name), module.__dict__)

    def get_code(self, name):
        file = self.file_of(name)
        return code_of(file, manifest[file])

    def get_source(self, name):
        file = self.file_of(name)
        return decode_source(contents[manifest[file]]) if file and file.endswith(".py") else None

    def get_data(self, path):
        if path[len(ROOT) :] not in manifest:
            raise FileNotFoundError(path)
        return contents[manifest[path[len(ROOT) :]]]


def code_of(file, kept_as):
    if (file, kept_as) not in compiled:
        content = contents[kept_as]
        if file.endswith(".pyc"):
            compiled[file, kept_as] = marshal.loads(content[BYTECODE_HEADER:])
        else:
            compiled[file, kept_as] = compile(content, ROOT + file, "exec", dont_inherit=True)
    return compiled[file, kept_as]


def compile_for_children(files):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for file, kept_as in files.items():
            try:
                if file + "c" not in manifest:
                    code_of(file, kept_as)
            except Exception:
                pass  # The child that imports it reports the fault.


def say(answer):
    channel.sendall(("%s\n" % answer).encode())


def receive():
    """Gives the message, its manifest and its descriptors."""
    header, attached, _, _ = channel.recvmsg(8, _socket.CMSG_SPACE(3 * 4))
    data = bytearray(int.from_bytes(header, "big"))
    missing = memoryview(data)
    while missing:
        count = channel.recv_into(missing)
        if not count:
            break
        missing = missing[count:]
    if missing or not data:
        os._exit(0)
    message, files, new_contents = marshal.loads(data)
    contents.update(new_contents)
    return message, files, list(memoryview(attached[0][2]).cast("i")) if attached else []


def shaping_paths():
    """The files and folders whose change may make a new Python differ from this one."""
    site = sys.modules.get("site")
    folders = list(sys.path)
    if hasattr(site, "getsitepackages"):
        folders += site.getsitepackages() + [site.getusersitepackages()]
    paths = [sys.executable, os.path.join(sys.prefix, "pyvenv.cfg")] + folders + list(READ_AT_START)
    for folder in filter(os.path.isdir, folders):
        if os.access(folder, os.R_OK):
            paths += [os.path.join(folder, name) for name in os.listdir(folder) if name.endswith(".pth")]
    files = (vars(module).get("__file__") for module in list(sys.modules.values()) if type(module) is type(sys))
    return paths + [file for file in files if file and not file.startswith(ROOT)]


def version_of(path):
    try:
        info = os.stat(path)
    except OSError:
        return None
    return info.st_ino, info.st_size, info.st_ctime_ns


def state_of(paths):
    return os.uname(), [version_of(path) for path in paths]


def become_child(descriptors):
    channel.close()
    os.setsid()
    for standard, fd in enumerate(descriptors):
        os.dup2(fd, standard)
        os.close(fd)
    if "random" in sys.modules:
        sys.modules["random"].seed()  # Python 3.6 does not do this at a fork.


def spare_from_teardown(modules):
    """A child ends as any Python does, but need not take apart what it inherited, which would copy every page of it."""
    for name in modules.keys() - {"sys", "builtins"}:
        sys.modules.pop(name, None)


def serve():
    """Returns only in a child, with the entry module and the child's private folder."""
    start, shared, _ = receive()
    dialect = "%s:%s" % (sys.implementation.cache_tag, MAGIC_NUMBER.hex())
    if dialect != start["dialect"].decode():
        say(dialect)
        os._exit(0)
    manifest.update(shared)
    sys.meta_path.insert(0, Importer())
    inherited = {}
    atexit.register(spare_from_teardown, inherited)  # The first to be registered runs last.
    entry = __import__(start["entry"].decode())
    inherited.update(sys.modules, itself=inherited)  # A circle that is frozen is never freed.
    paths = shaping_paths()
    at_start = state_of(paths)
    sys.stdout.flush()
    sys.stderr.flush()
    say("ready")
    while True:
        folder, own, descriptors = receive()
        if state_of(paths) != at_start:
            os._exit(0)
        manifest.clear()
        manifest.update(shared, **own)
        compile_for_children(own)
        if hasattr(gc, "freeze"):
            gc.freeze()  # A child that looks for garbage among our objects would have to copy them all.
        pid = os.fork()
        if pid == 0:
            become_child(descriptors)
            return entry, os.fsdecode(folder)
        for fd in descriptors:
            os.close(fd)
        say(pid)
        status = os.waitpid(pid, 0)[1]
        say(os.WEXITSTATUS(status) if os.WIFEXITED(status) else 128 + os.WTERMSIG(status))


entry, folder = serve()
entry.main(folder, {file: contents[kept_as] for file, kept_as in manifest.items()})
