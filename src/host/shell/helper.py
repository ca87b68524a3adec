"""tsible's resident helper: answers the requests of wire.ts with system calls. Python 3.6 or later.

It is sent over stdin and never installed. driver.sh answers the same requests and takes the same locks.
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
LARGEST_GLANCED = 1 << 18
HELD_OUTPUT = 32 << 20
UNBLOCKED_WRITE = 4000  # With its heading, this fits a pipe that is ready for writing.
LEASE_SECONDS = 60
LOCK_SECONDS = 60
ORPHANED_LOCK_SECONDS = 3
LOCK_TRIES = 300
FLOCK_TRIES = 20
LOCK_PREFIX = b".tsible-lock-"
ENDING_SIGNALS = (signal.SIGHUP, signal.SIGTERM)
SELINUX = os.path.exists("/sys/fs/selinux/enforce")
ACL = "system.posix_acl_access"
MAGIC_MIME = 0x410
FLAG_REQUESTS = (0x80086601, 0x80087601)  # FS_IOC_GETFLAGS and FS_IOC_GETVERSION.
FLAG_LETTERS = "suSDiadAcEjItTeCxFNPVm"
FLAG_BITS = (0, 1, 3, 16, 4, 5, 6, 7, 2, 11, 14, 12, 15, 17, 19, 23, 25, 30, 28, 29, 20, 10)
# Where a rename cannot work but writing in place may.
NOT_REPLACEABLE = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY, errno.EXDEV, errno.ETXTBSY)

UMASK = os.umask(0)
os.umask(UMASK)

replies = open(1, "wb", closefd=False)
names = {}
magic = None
before_exit = []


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


def glance(path, largest, algorithms, details):
    """Answers as `inspect` does, for a task that may never run. It fails sooner than take long or leave a trace."""
    real = os.path.realpath(path)
    if real.startswith((b"/proc/", b"/sys/", b"/dev/")):
        raise Failure("ENOTSUP")
    target = send_place(path, real)
    if not target:
        return
    wants_content = target.st_size <= int(largest)
    if not (stat.S_ISREG(target.st_mode) and (wants_content or algorithms or b"mime" in details)):
        return send_details(path, real, target, details)
    if target.st_size > LARGEST_GLANCED:
        raise Failure("ENOTSUP")
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_NOATIME), "rb") as file:
        content = file.read(LARGEST_GLANCED + 1)
        if len(content) != target.st_size:
            raise Failure("ESTALE")
        if wants_content:
            part("content", content)
        for algorithm in [] if wants_content else algorithms.decode().split():
            hashed = new_hash(algorithm, len(content) < SMALL_FILE)
            hashed.update(content)
            part(algorithm, hashed.hexdigest())
        os.lseek(file.fileno(), 0, os.SEEK_SET)
        send_details(path, real, target, details, file.fileno() if content else None)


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


# Commands


def watch(cwd, *program):
    run(cwd, *program, is_watched=True)


def run(cwd, *program, is_watched=False):
    if cwd:
        about("cwd", os.stat, cwd + b"/.")
    stdin = b"".join(body)
    await_go_ahead()
    part("status", str(execute(cwd or None, program, stdin, is_watched)))
    send_start_up()


def split_program(program):
    """From `COUNT VARIABLE... ARGUMENT...` to a whole environment and the arguments."""
    argv_start = 1 + int(program[0])
    environment = dict(os.environb)
    environment.update(variable.split(b"=", 1) for variable in program[1:argv_start])
    return environment, program[argv_start:]


def execute(cwd, program, stdin, is_watched=False):
    from subprocess import PIPE, Popen

    environment, argv = split_program(program)
    options = dict(cwd=cwd, env=environment, stdin=PIPE, stdout=PIPE, stderr=PIPE, bufsize=0, start_new_session=True)
    return attend(about("program", lambda: Popen(argv, **options)), stdin, is_watched)


def attend(child, stdin, is_watched=False):
    """Sends what a process prints, and gives its status."""
    with Uninterrupted(), child:
        output = output_of(child, stdin)
        try:
            part("pid", str(child.pid))
            part("started")
            replies.flush()
            send_output(output, is_watched)
        finally:
            for _ in output:
                pass  # The connection is gone, and the command would die if nobody read what it prints.
    names.clear()
    return child.returncode


def send_output(output, is_watched):
    """Holds it back as long as it can, so that a stalled connection does not stall the command."""
    held = {"stdout": bytearray(), "stderr": bytearray()}
    for name, data in output:
        held[name] += data
        if len(held[name]) > HELD_OUTPUT:
            part(name, held[name])
            held[name].clear()
        if is_watched:
            send_without_waiting(held)
    for name, data in held.items():
        part(name, data)


def send_without_waiting(held):
    from select import select

    for name, data in held.items():
        while data and select([], [replies], [], 0)[1]:
            part(name, data[:UNBLOCKED_WRITE])
            replies.flush()
            del data[:UNBLOCKED_WRITE]


def output_of(child, stdin):
    import selectors

    unwritten = memoryview(stdin)
    os.set_blocking(child.stdin.fileno(), False)
    deadline = None
    with selectors.SelectSelector() as selector:
        selector.register(child.stdin, selectors.EVENT_WRITE)
        selector.register(child.stdout, selectors.EVENT_READ, "stdout")
        selector.register(child.stderr, selectors.EVENT_READ, "stderr")
        last_round = False
        while selector.get_map() and not last_round:
            # A daemon may keep the pipes for ever, so they get one second after the command itself has ended.
            if deadline is None and child.poll() is not None:
                deadline = time.monotonic() + 1
            last_round = deadline is not None and time.monotonic() > deadline
            ready = selector.select(0.1)
            if not ready:
                yield "stdout", b""  # A chance to send what the connection had no room for.
            for key, _ in ready:
                if key.data:
                    more = os.read(key.fd, CHUNK)
                    yield key.data, more
                else:
                    written = attempt(os.write, key.fd, unwritten[:CHUNK])
                    more = unwritten = unwritten[written:] if written else b""
                if not more:
                    selector.unregister(key.fileobj)
                    key.fileobj.close()


def send_signals(pid, *signal_names):
    for name in signal_names:
        number = getattr(signal, "SIG" + name.decode())
        try:
            os.killpg(int(pid), number)
        except OSError:
            attempt(os.kill, int(pid), number)  # A server leads no process group.


# Changes


def random_name():
    return os.urandom(6).hex().encode()


class Stage:
    """A private directory in which the new version of a path is prepared, out of everyone's sight."""

    def __init__(self, parent, name):
        self.directory = os.path.join(parent, b".tsible-" + random_name())
        self.name = name
        self.path = os.path.join(self.directory, name)
        os.mkdir(self.directory, 0o700)
        # Going by descriptor, nobody who can write to the parent can swap the directory for another.
        self.fd = os.open(self.directory, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)

    def __enter__(self):
        return self

    def create(self):
        return open(os.open(self.name, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666, dir_fd=self.fd), "r+b")

    def link_to(self, path):
        os.link(self.name, path, src_dir_fd=self.fd)

    def move_to(self, path):
        os.rename(self.name, path, src_dir_fd=self.fd)

    def __exit__(self, *_):
        attempt(lambda: os.unlink(self.name, dir_fd=self.fd))
        os.close(self.fd)
        if attempt(lambda: os.rmdir(self.directory) or True) is None:
            attempt(remove, self.directory, None, b"tree")  # A validator left something.


class Nameless:
    """A cheaper stage for a new file: it has no name at all until it is whole."""

    is_possible = hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd") and not SELINUX

    def __init__(self, parent):
        self.fd = os.open(parent, os.O_RDWR | os.O_TMPFILE, 0o600)
        self.path = b"/proc/self/fd/%d" % self.fd

    def __enter__(self):
        return self

    def create(self):
        return open(self.fd, "r+b")

    def link_to(self, path):
        os.link(self.path, path, src_dir_fd=self.fd)  # Only with a descriptor does Python follow the link.

    def move_to(self, path):
        copy_file(self.path, path)  # Something else took the name first, or the file system has no links.

    def __exit__(self, *_):
        pass


class Lock:
    """A writer leaves a mark beside the file, and has the lock if it then sees nobody else's.

    Any reader can hold a flock, but only a writer can leave a mark. One who writes in place may be unable to, so
    where there can be such a writer the directory is flocked as well.
    """

    def __init__(self, path, unsafe):
        self.path = path
        self.directory = os.path.dirname(path)
        self.unsafe = unsafe
        self.mark = self.fd = None
        self.orphans = set()
        self.flock_tries = 0

    def __enter__(self):
        try:
            for tries in range(1, LOCK_TRIES):
                await_go_ahead()
                self.leave_mark()
                has_flock = self.take_flock()
                rival = self.find_rival()
                if has_flock and not rival:
                    return self
                self.__exit__()
                if rival:
                    self.wait_for(rival)
                time.sleep(os.urandom(1)[0] / 256 * min(tries, 50) / 100)
            raise Failure("EBUSY Another process keeps its directory locked")
        except BaseException:
            self.__exit__()
            raise

    def leave_mark(self):
        self.mark = os.path.join(self.directory, b"%s%d-%s" % (LOCK_PREFIX, os.getpid(), random_name()))
        try:
            os.close(os.open(self.mark, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600))
        except OSError:
            self.mark = None

    def take_flock(self):
        file = attempt(os.lstat, self.path)
        is_shared = file and (file.st_mode & 0o022 or file.st_uid not in (0, os.stat(self.directory).st_uid))
        if self.mark and (self.flock_tries >= FLOCK_TRIES or not (self.unsafe or is_shared)):
            return True
        try:
            self.fd = os.open(self.directory, os.O_RDONLY)
            fcntl.flock(self.fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self.flock_tries += 1
            return False
        except OSError:
            pass  # A place that cannot be locked can still be written.
        return True

    def find_rival(self):
        names_here = attempt(os.listdir, self.directory) or []
        marks = (os.path.join(self.directory, name) for name in names_here if name.startswith(LOCK_PREFIX))
        return next((mark for mark in marks if mark != self.mark and self.counts(mark)), None)

    def counts(self, mark):
        """In a directory such as /tmp anyone can leave a mark, but few can replace the file."""
        left, file, directory = (attempt(os.lstat, path) for path in (mark, self.path, self.directory + b"/."))
        if not left or mark in self.orphans:
            return False
        return not (file and directory.st_mode & stat.S_ISVTX) or left.st_uid in (0, file.st_uid, directory.st_uid)

    def wait_for(self, rival):
        """An owner that seems dead may live in another container, so it too gets some time."""
        pid = os.path.basename(rival)[len(LOCK_PREFIX) :].split(b"-")[0]
        began = time.monotonic()
        while os.path.lexists(rival):
            is_alive = attempt(lambda: os.getpgid(int(pid))) is not None
            if time.monotonic() - began > (LOCK_SECONDS if is_alive else ORPHANED_LOCK_SECONDS):
                attempt(os.unlink, rival)
                if is_alive and os.path.lexists(rival):
                    raise Failure("EBUSY Another process keeps its directory locked")
                return self.orphans.add(rival)
            time.sleep(0.01)

    def check_held(self):
        if self.mark and not os.path.lexists(self.mark):
            raise Failure("ESTALE")

    def __exit__(self, *_):
        if self.fd is not None:
            os.close(self.fd)
        if self.mark:
            attempt(os.unlink, self.mark)
        self.mark = self.fd = None


def set_attributes(file, attributes):
    """On a descriptor or a path. Flags are set apart, because an immutable file cannot be renamed."""
    mode, uid, gid, atime, mtime, _, label = attributes
    itself = {} if isinstance(file, int) else {"follow_symlinks": False}
    if uid or gid:
        os.chown(file, int(uid or -1), int(gid or -1), **itself)
    if mode and not (itself and os.path.islink(file)):
        os.chmod(file, int(mode, 8))
    if label:
        os.setxattr(file, "security.selinux", label + b"\0", **itself)
    if atime == mtime == b"now":
        os.utime(file, **itself)
    elif atime or mtime:
        old = os.stat(file, **itself)
        os.utime(file, ns=(nanoseconds(atime, old.st_atime_ns), nanoseconds(mtime, old.st_mtime_ns)), **itself)


def nanoseconds(seconds, default):
    if seconds == b"now":
        return int(time.time() * 1e9)
    return int(seconds.replace(b".", b"")) * 1000 if seconds else default


def set_flags(path, attributes):
    if attributes[5]:
        tool("chattr", attributes[5], path)


def copy_metadata(path, old, fd):
    try:
        os.chown(fd, old.st_uid, old.st_gid)
    except PermissionError:
        attempt(os.chown, fd, -1, old.st_gid)
    if hasattr(os, "listxattr"):
        attempt(os.removexattr, fd, ACL)  # Inherited from the directory.
        os.chmod(fd, 0o600)
        for name in attempt(os.listxattr, fd) or []:
            if name.startswith(("user.", "trusted.")):
                attempt(os.removexattr, fd, name)  # Copied earlier, and perhaps removed since.
        for name in sorted(attempt(os.listxattr, path) or [], key=ACL.__eq__):
            if name in ("security.ima", "security.evm"):
                continue  # They vouch for the old content.
            try:
                os.setxattr(fd, name, os.getxattr(path, name))
            except OSError as error:
                if name == ACL or error.errno not in (errno.EPERM, errno.EACCES, errno.ENOTSUP):
                    raise
    os.chmod(fd, stat.S_IMODE(old.st_mode))


def write(path, attributes, *details):
    replace(path, attributes, *details)
    set_flags(path, attributes)


def replace(path, attributes, expected, backup, unsafe, *validator):
    parent, name = os.path.split(path)
    if os.path.isdir(path) and not os.path.islink(path):
        raise Failure("EISDIR")
    is_new = Nameless.is_possible and not validator and not os.path.lexists(path)
    try:
        stage = is_new and attempt(Nameless, parent) or Stage(parent, name)
    except OSError as error:
        if not (unsafe and error.errno in NOT_REPLACEABLE and os.path.isfile(path)):
            raise
        stage = Stage(os.environb.get(b"TMPDIR", b"/tmp"), name)
    with stage, stage.create() as file:
        fill(file)
        version = metadata_version(path)
        give_metadata(path, file, attributes)
        if validator:
            validate(validator, stage.path)
        os.fsync(file.fileno())
        if expected in (b"", b"absent") and not os.path.lexists(path) and create(stage, path):
            return
        with Lock(path, unsafe) as lock:
            if expected and expected.decode() != (digest(path) if os.path.exists(path) else "absent"):
                raise Failure("ESTALE")
            if backup and os.path.isfile(path):
                about("backup", back_up, path, os.path.join(os.getcwdb(), backup))
            if metadata_version(path) != version:
                give_metadata(path, file, attributes)
            lock.check_held()
            try:
                stage.move_to(path)
            except OSError as error:
                if not (unsafe and error.errno in NOT_REPLACEABLE):
                    raise
                overwrite(path, file)
                set_attributes(path, attributes)


def create(stage, path):
    """A link cannot replace anything, so a new file needs no lock."""
    await_go_ahead()
    try:
        stage.link_to(path)
    except OSError:
        return False
    return True


def metadata_version(path):
    info = attempt(os.lstat, path)
    return info and (info.st_ino, info.st_mode, info.st_uid, info.st_gid, info.st_ctime_ns)


def give_metadata(path, file, attributes):
    old = attempt(os.lstat, path)
    if old and stat.S_ISREG(old.st_mode):
        copy_metadata(path, old, file.fileno())
    else:
        attempt(os.chmod, file.fileno(), 0o666 & ~UMASK)  # As in Ansible, even under a default ACL.
    set_attributes(file.fileno(), attributes)


def fill(file):
    hashed = new_hash("sha1", body_kind == b"text")
    for chunk in chunks(about("source", open_regular, body[0])) if body_kind == b"copy" else body:
        hashed.update(chunk)
        file.write(chunk)
        if len(chunk) >= CHUNK and hasattr(os, "posix_fadvise"):
            # This sets the disk to work at once, so that the final sync has little left to wait for.
            attempt(os.posix_fadvise, file.fileno(), file.tell() - len(chunk), len(chunk), os.POSIX_FADV_DONTNEED)
    file.flush()
    if body_kind != b"copy" and hashed.hexdigest().encode() != body_checksum:
        part("damaged")
        raise Failure("EIO")


def validate(program, path):
    argv_start = 1 + int(program[0])
    status = execute(None, [*program[:argv_start], *(word.replace(b"%s", path) for word in program[argv_start:])], b"")
    part("finished")
    replies.flush()
    if status:
        part("status", str(status))
        part("invalid")
        raise Failure("EINVAL")


def back_up(path, backup):
    if os.path.lexists(backup):
        raise FileExistsError(errno.EEXIST, "")
    copy_file(path, backup)


def copy_file(path, copy):
    old = os.stat(path)
    with Stage(*os.path.split(copy)) as stage, stage.create() as file:
        file.writelines(chunks(open_regular(path)))
        file.flush()
        copy_metadata(path, old, file.fileno())
        os.utime(file.fileno(), ns=(old.st_atime_ns, old.st_mtime_ns))
        os.fsync(file.fileno())
        stage.move_to(copy)


def overwrite(path, staged):
    staged.seek(0)
    with open(os.open(path, os.O_WRONLY | os.O_NOFOLLOW), "wb") as file, Uninterrupted():
        file.writelines(iter(lambda: staged.read(CHUNK), b""))
        file.truncate()


def make_directory(path, attributes):
    try:
        os.mkdir(path, int(attributes[0] or b"777", 8) & 0o777)
    except OSError:
        if not os.path.isdir(path):
            raise
    change_attributes(path, attributes)


def change_attributes(path, attributes):
    # Flags that are being removed may forbid the other changes, and so may flags that are being added.
    removing = attributes[5].startswith(b"-")
    if removing:
        set_flags(path, attributes)
    set_attributes(path, attributes)
    if not removing:
        set_flags(path, attributes)


def remove(path, _, extent):
    """What someone else removes meanwhile is no error."""
    try:
        info = os.lstat(path)
    except (FileNotFoundError, NotADirectoryError):
        return
    try:
        if not stat.S_ISDIR(info.st_mode):
            os.unlink(path)
        elif extent == b"empty":
            os.rmdir(path)
        else:
            import shutil

            shutil.rmtree(path, onerror=raise_unless_gone)
    except FileNotFoundError:
        pass


def raise_unless_gone(_function, _path, exception_info):
    if not isinstance(exception_info[1], FileNotFoundError):
        raise exception_info[1]


def symlink(path, _, target):
    with Stage(*os.path.split(path)) as stage:
        os.symlink(target, stage.name, dir_fd=stage.fd)
        stage.move_to(path)


def hardlink(path, _, target):
    about("source", os.lstat, target)
    with Stage(*os.path.split(path)) as stage:
        os.link(target, stage.name, dst_dir_fd=stage.fd, follow_symlinks=False)
        stage.move_to(path)


def extend():
    exec(b"".join(body), globals())


QUERIES = {b"inspect": inspect, b"glance": glance, b"list": list_tree, b"read": read, b"account": account}
QUERIES.update({b"run": run, b"watch": watch, b"signal": send_signals, b"extend": extend})
CHANGES = {b"write": write, b"mkdir": make_directory, b"attributes": change_attributes}
CHANGES.update({b"remove": remove, b"symlink": symlink, b"hardlink": hardlink})


def change(operation, place_in_series, path, *args):
    if place_in_series == b"next" and not succeeded:
        raise Failure("ECANCELED")
    path = os.path.join(os.getcwdb(), path) if not path.startswith(b"/") else path
    if operation != b"write":
        await_go_ahead()  # A write asks later, when only the rename is left.
    CHANGES[operation](path, args[:7], *args[7:])
    if operation != b"remove":
        send_entry(path)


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
        if operation in CHANGES:
            succeeded = answer(change, operation, *arguments)
        else:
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
