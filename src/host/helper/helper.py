"""tsible's resident helper: answers the requests of wire.ts with system calls. Python 3.6 or later.

It is sent over stdin and never installed. driver.sh answers the same requests and takes the same locks.
Compiling is most of its start, so the files beside it are compiled only when they are needed, among these names.
"""
import errno
import fcntl
import grp
import io
import os
import pwd
import stat
import sys
import time
from codecs import escape_decode

import _signal as signal  # The public module takes longer to load than all the rest.

CHUNK = 1 << 20
SMALL_FILE = 1 << 14
LEASE_SECONDS = 60
ENDING_SIGNALS = (signal.SIGHUP, signal.SIGTERM)
SELINUX = os.path.exists("/sys/fs/selinux/enforce")
MAGIC_MIME = 0x410
FLAG_REQUESTS = (0x80086601, 0x80087601)  # FS_IOC_GETFLAGS and FS_IOC_GETVERSION.
FLAG_LETTERS = "suSDiadAcEjItTeCxFNPVm"
FLAG_BITS = (0, 1, 3, 16, 4, 5, 6, 7, 2, 11, 14, 12, 15, 17, 19, 23, 25, 30, 28, 29, 20, 10)

UMASK = os.umask(0)
os.umask(UMASK)

replies = open(1, "wb", closefd=False)
names = {}
magic = None
before_exit = []
uncompiled = dict(zip(("commands", "changes", "glances"), globals()["later_parts"]))


class Input(io.RawIOBase):
    """Is read when the requests in hand are used up, so that those which came together are answered together."""

    def readable(self):
        return True

    def readinto(self, buffer):
        replies.flush()
        names.clear()
        data = sys.stdin.buffer.read1(len(buffer))
        buffer[: len(data)] = data
        return len(data)


requests = io.BufferedReader(Input(), 1 << 16)


class Failure(Exception):
    """Ends a request. Holds an errno name and its description, or what a tool printed."""


class Uninterrupted:
    """Puts off the signals that end the helper."""

    def __enter__(self):
        signal.pthread_sigmask(signal.SIG_BLOCK, ENDING_SIGNALS)

    def __exit__(self, *_):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, ENDING_SIGNALS)


def part(name, data=b""):
    replies.write(b"%s %s\n%s" % (token, name.encode(), os.fsencode(data) if isinstance(data, str) else data))


def read_line():
    line = requests.readline()
    if not line.endswith(b"\n"):
        sys.exit()
    return escape_decode(line[:-1].replace(b"\\0", b"\\"))[0]


def read_stream():
    for length in iter(lambda: int(read_line()), 0):
        chunk = requests.read(length)
        if len(chunk) < length:
            sys.exit()
        yield chunk


def await_go_ahead():
    if asks_first:
        part("ask")
        if read_line() != b"go":
            raise Failure("ECANCELED")


def about(subject, action, *args):
    """Calls a function whose failure concerns something other than the request's own path."""
    try:
        return action(*args)
    except OSError:
        part("subject", subject)
        raise


def open_when_free(path, flags):
    """Never hangs on a pipe. Opening a file under a lease tells its holder to let go, which takes a while."""
    deadline = time.monotonic() + LEASE_SECONDS
    while True:
        try:
            return os.open(path, flags | os.O_NONBLOCK)
        except BlockingIOError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.02)


def open_regular(path):
    file = open(path, "rb", 0, opener=open_when_free)
    if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
        file.close()
        raise Failure("EINVAL Not a regular file")
    return file


def chunks(file):
    with file:
        yield from iter(lambda: os.read(file.fileno(), CHUNK), b"")


def new_hash(algorithm, is_small):
    """OpenSSL hashes faster than Python's own SHA-1, but takes longer to load than a small file does to hash."""
    own = is_small and algorithm == "sha1" and attempt(__import__, "_sha1")
    return own.sha1() if own else __import__("hashlib").new(algorithm)


def digest(path, algorithm="sha1"):
    file = open_regular(path)
    hashed = new_hash(algorithm, os.fstat(file.fileno()).st_size < SMALL_FILE)
    for chunk in chunks(file):
        hashed.update(chunk)
    return hashed.hexdigest()


def attempt(action, *args):
    try:
        return action(*args)
    except (OSError, ImportError, KeyError, ValueError, OverflowError, Failure):
        return None


def name_of(look_up, number):
    if (look_up, number) not in names:
        names[look_up, number] = os.fsencode((attempt(look_up, number) or [str(number)])[0])
    return names[look_up, number]


def describe(path, info):
    label = SELINUX and attempt(lambda: os.getxattr(path, "security.selinux", follow_symlinks=False))
    record = b"%x/%d/%d/%d/" % (info.st_mode, info.st_uid, info.st_gid, info.st_size)
    for ns in (info.st_atime_ns, info.st_mtime_ns, info.st_ctime_ns):
        record += b"%d.%09d/" % divmod(ns, 10**9)
    record += b"%d/%d/%d/%d/%d/" % (info.st_ino, info.st_dev, info.st_nlink, info.st_blocks, info.st_blksize)
    record += b"%x/%x/" % (os.major(info.st_rdev), os.minor(info.st_rdev))
    record += b"%s/%s/" % (name_of(pwd.getpwuid, info.st_uid), name_of(grp.getgrgid, info.st_gid))
    return record + (label.rstrip(b"\0") if label else b"-")


def send_entry(path):
    info = os.lstat(path)
    part("entry", describe(path, info))
    if stat.S_ISLNK(info.st_mode):
        part("link", os.readlink(path) + b"\n")
    return info


def has_program(name):
    return any(os.access(folder + "/" + name, os.X_OK) for folder in os.environ.get("PATH", os.defpath).split(":"))


def tool(*argv):
    import subprocess

    pipes = dict(stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    try:
        done = subprocess.run(argv, env=dict(os.environ, LC_ALL="C"), **pipes)
    except FileNotFoundError:
        raise Failure("ENOTSUP The host has no " + argv[0])
    # Some versions of chattr complain and still exit with 0.
    if done.returncode or done.stderr and argv[0] == "chattr":
        raise Failure(done.stderr)
    return done.stdout


# Looking


def greet():
    if not os.access(attempt(os.getcwd) or "", os.R_OK | os.X_OK):
        os.chdir(next(path for path in (os.path.expanduser("~"), "/tmp", "/") if os.access(path, os.R_OK | os.X_OK)))
    groups = " ".join(map(str, [os.getegid()] + os.getgroups()))
    part("ids", "%d\n%d\n%s\n%o\n" % (os.geteuid(), os.getegid(), groups, UMASK))
    part("ids", name_of(pwd.getpwuid, os.geteuid()))
    part("home", os.path.expanduser("~"))
    part("cwd", os.getcwdb())
    part("environment", b"".join(b"%s=%s\0" % variable for variable in os.environb.items()))
    if SELINUX:
        part("selinux")
    part("server", str(os.getpid()))
    bytecode = getattr(sys.modules.get("_frozen_importlib_external"), "MAGIC_NUMBER", b"")
    part("bytecode", "%s:%s" % (sys.implementation.cache_tag, bytecode.hex()))
    part("disks", attempt(own_disks) or b"")
    send_start_up()


def own_disks():
    """This kernel's name, and the devices that no other kernel can write to."""
    boot_id = "/proc/sys/kernel/random/boot_id"
    if os.stat(boot_id).st_dev != os.stat("/proc").st_dev:
        return None  # A container has been given a name of its own, and may still share its disks.
    with open(boot_id, "rb") as kernel, open("/proc/self/mountinfo", "rb") as mounts:
        disks = (line for line in mounts if line.partition(b" - ")[2].startswith((b"ext4 ", b"xfs ")))
        devices = {os.makedev(*map(int, line.split()[2].split(b":"))) for line in disks}
        return kernel.read() + b" ".join(b"%d" % device for device in devices)


def find_start_up_paths(listed):
    """Relative ones are in our home, and in the folder where the login started. Python's own files count too."""
    python = (sys.executable or "", os.__file__)
    homes = {os.path.expanduser(b"~"), attempt(os.getcwdb) or b"/"}
    return {os.path.join(home, path) for home in homes for path in listed} | set(map(os.fsencode, python))


def send_start_up():
    """A value that changes when a file does that shaped this process."""
    versions = []
    for path in start_up_paths:
        info = attempt(os.stat, path)
        inside = info and path.startswith(b"/etc/") and attempt(os.listdir, path)
        for each in [info] + [attempt(os.stat, os.path.join(path, name)) for name in inside or []]:
            versions.append(each and (each.st_ino, each.st_size, each.st_ctime_ns))
    part("start-up", str(hash(tuple(versions))))


def inspect(path, largest, algorithms, details):
    real = os.path.realpath(path)
    target = send_place(path, real)
    if not target:
        return
    file = stat.S_ISREG(target.st_mode) and attempt(open_regular, path)
    if file and target.st_size <= int(largest):
        send_content(file)
    elif file:
        file.close()
        for algorithm in algorithms.decode().split():
            part(algorithm, attempt(digest, path, algorithm) or "")
    send_details(path, real, target, details)


def send_place(path, real):
    """Gives the state of what the path leads to, if there is anything."""
    ancestor = os.path.dirname(real)
    while not os.path.isdir(ancestor):
        ancestor = os.path.dirname(ancestor)
    part("real", real)
    part("ancestor-path", ancestor)
    part("ancestor", describe(ancestor, os.stat(ancestor)))
    if os.access(ancestor, os.W_OK | os.X_OK):
        part("writable")
    try:
        target = send_entry(path)
        if stat.S_ISLNK(target.st_mode):
            target = os.stat(path)
            part("target", describe(real, target))
    except OSError as error:
        return part("obstacle", errno.errorcode[error.errno])
    return target


def send_details(path, real, target, details, fd=None):
    if b"access" in details:
        part("access", "".join(may for may, bit in zip("rwx", (os.R_OK, os.W_OK, os.X_OK)) if os.access(path, bit)))
    if b"flags" in details:
        part("flags", has_program("lsattr") and attempt(flags_of, real, target) or "")
    if b"mime" in details:
        part("mime", has_program("file") and (mime_of_open(fd) if fd else attempt(mime_of, real)) or "")


def flags_of(path, info):
    """What `lsattr -vd` prints. The kernel is asked directly on the machines whose ioctl numbers these are."""
    if sys.platform != "linux" or os.uname().machine not in ("x86_64", "aarch64") or sys.maxsize < 1 << 32:
        return tool("lsattr", "-vd", path)
    if not (stat.S_ISREG(info.st_mode) or stat.S_ISDIR(info.st_mode)):
        return None
    fd = open_when_free(path, os.O_RDONLY)
    try:
        flags, version = (int.from_bytes(fcntl.ioctl(fd, ask, bytes(8))[:4], sys.byteorder) for ask in FLAG_REQUESTS)
    finally:
        os.close(fd)
    return "%d -%s " % (version, "".join(letter for letter, bit in zip(FLAG_LETTERS, FLAG_BITS) if flags >> bit & 1))


def mime_of(path):
    """What `file` prints. Its library answers some forty times sooner than the program, which starts slowly."""
    if not has_magic():
        return tool("file", "-b", "--mime-type", "--mime-encoding", path)
    return magic.magic_file(magic.cookie, path)


def mime_of_open(fd):
    if not has_magic():
        raise Failure("ENOTSUP")
    return magic.magic_descriptor(magic.cookie, fd)


def has_magic():
    global magic
    if magic is None:
        magic = attempt(load_magic) or False
    return bool(magic)


def load_magic():
    from ctypes import CDLL, c_char_p, c_void_p

    library = CDLL("libmagic.so.1")
    library.magic_open.restype = c_void_p
    library.magic_file.restype = library.magic_descriptor.restype = c_char_p
    library.cookie = c_void_p(library.magic_open(MAGIC_MIME))
    return library.cookie and library.magic_load(library.cookie, None) == 0 and library


def send_content(file):
    part("content")
    for chunk in chunks(file):
        replies.write(chunk)


def read(path):
    file = open_regular(path)
    part("size", str(os.fstat(file.fileno()).st_size))
    send_content(file)


def list_tree(root, depth, sums):
    os.stat(root + b"/.")
    pending = [(b".", os.listdir(root), 1)] if depth != b"0" else []
    while pending:
        directory, children, level = pending.pop()
        for child in children:
            name = directory + b"/" + child
            path = root + b"/" + name
            info = attempt(os.lstat, path)
            if not info:
                continue
            part("entries", b"%s/%s//\n" % (describe(path, info), name))
            if stat.S_ISLNK(info.st_mode):
                part("links", b"%s\0%s\n\0" % (name, attempt(os.readlink, path) or b""))
            elif stat.S_ISREG(info.st_mode) and sums:
                part("sums", b"%s\0%s\0" % (name, (attempt(digest, path) or "").encode()))
            elif stat.S_ISDIR(info.st_mode) and not (depth and level >= int(depth)):
                inside = attempt(os.listdir, path + b"/.")
                if inside is None and os.path.lexists(path):
                    part("unreadable", name + b"\0")
                pending.append((name, inside or [], level + 1))


def account(database, key):
    by_id, by_name = (pwd.getpwuid, pwd.getpwnam) if database == b"passwd" else (grp.getgrgid, grp.getgrnam)
    found = attempt(by_id, int(key)) if key.isdigit() else attempt(by_name, os.fsdecode(key))
    if found:
        part("account", "%s::%d:%s::%s" % (found[0], found[2], getattr(found, "pw_gid", ""), getattr(found, "pw_dir", "")))


# Serving


def need(name):
    if name in uncompiled:
        exec(uncompiled.pop(name), globals())


def extend():
    need("commands")
    need("changes")
    exec(b"".join(body), globals())


QUERIES = {b"inspect": inspect, b"list": list_tree, b"read": read, b"account": account, b"extend": extend}
CHANGE_NAMES = (b"write", b"mkdir", b"attributes", b"remove", b"symlink", b"hardlink")


def answer(action, *args):
    problem = None
    try:
        action(*args)
    except Failure as failure:
        problem = failure.args[0]
    except OSError as error:
        problem = errno.errorcode.get(error.errno) or str(error)
    except Exception as error:
        problem = "EINVAL %s" % error
    for _ in body:
        pass  # Whatever the request left unread must not be taken for the next one.
    if problem is not None:
        part("error", problem)
    part("ok" if problem is None else "failed")
    return problem is None


def serve():
    global token, body, body_kind, body_checksum, asks_first, succeeded, start_up_paths
    token = read_line()
    start_up_paths = find_start_up_paths(read_line().split())
    greet()
    part("ok")
    replies.flush()
    while True:
        header = read_line().split()
        if header[:1] != [token]:
            return
        operation, count, body_kind, body_checksum, manner = header[1:]
        asks_first = manner == b"ask"
        arguments = [read_line() for _ in range(int(count))]
        body = read_stream() if body_kind == b"stream" else [] if body_kind == b"none" else [read_line()]
        if operation in CHANGE_NAMES:
            need("changes")
            succeeded = answer(change, operation, *arguments)
        else:
            if operation not in QUERIES:
                need("glances" if operation == b"glance" else "commands")
            answer(QUERIES[operation], *arguments)


for number in ENDING_SIGNALS:
    signal.signal(number, lambda *_: sys.exit())  # Unwinding removes a stage.
try:
    if sys.version_info >= (3, 6):
        serve()
finally:
    for step in before_exit:
        attempt(step)
    os._exit(0)  # Nothing is left to tidy, and the interpreter's own ending is slow.
