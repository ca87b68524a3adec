"""The part of the helper that changes files."""
LOCK_SECONDS = 60
ORPHANED_LOCK_SECONDS = 3
LOCK_TRIES = 300
FLOCK_TRIES = 20
LOCK_PREFIX = b".tsible-lock-"
ACL = "system.posix_acl_access"
# Where a rename cannot work but writing in place may.
NOT_REPLACEABLE = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY, errno.EXDEV, errno.ETXTBSY)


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
    need("commands")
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
