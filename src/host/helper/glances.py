"""The part of the helper that reads for tasks whose turn has not come, and may never come.

So it must leave no trace and never hang. It fails instead, and the task then asks for itself.
"""
from select import POLLPRI, poll

LARGEST_GLANCED = 1 << 18
MOST_LINKS = 40
# Any other kind may hang, be mounted by a look, be written by another machine, or make up its files as they are read.
LOCAL_FILE_SYSTEMS = b"ext2 ext3 ext4 xfs btrfs zfs f2fs bcachefs vfat tmpfs ramfs rootfs overlay squashfs".split()


class Mounts:
    def __init__(self):
        self.table = open("/proc/self/mountinfo", "rb")
        self.changes = poll()
        self.changes.register(self.table, POLLPRI)
        self.read()

    def read(self):
        self.table.seek(0)
        others = (line for line in self.table if line.partition(b" - ")[2].split()[0] not in LOCAL_FILE_SYSTEMS)
        self.to_avoid = {escape_decode(line.split()[4])[0] for line in others}

    def resolve(self, path):
        """`realpath` that fails sooner than enter a file system which is not local."""
        if self.changes.poll(0):
            self.read()
        pending = os.path.join(os.getcwdb(), path).split(b"/")[::-1]
        real, links = b"", 0
        while pending:
            name = pending.pop()
            here = real.rpartition(b"/")[0] if name == b".." else real if name in (b"", b".") else real + b"/" + name
            if (here or b"/") in self.to_avoid or links > MOST_LINKS:
                raise Failure("ENOTSUP")
            target = here != real and attempt(os.readlink, here)
            if not target:
                real = here
                continue
            links += 1
            pending += target.split(b"/")[::-1]
            real = b"" if target.startswith(b"/") else real
        return real or b"/"


mounts = attempt(Mounts)


def glance(path, largest, algorithms, details):
    """Answers as `inspect` does."""
    if not mounts:
        raise Failure("ENOTSUP")
    real = mounts.resolve(path)
    target = send_place(path, real)
    if not target:
        return
    wants_content = target.st_size <= int(largest)
    if not (stat.S_ISREG(target.st_mode) and (wants_content or algorithms or b"mime" in details)):
        return send_details(path, real, target, details)
    if target.st_size > LARGEST_GLANCED:
        raise Failure("ENOTSUP")
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_NOATIME), "rb", 0) as file:
        content = os.pread(file.fileno(), target.st_size + 1, 0)
        if len(content) != target.st_size:
            raise Failure("ESTALE")
        if wants_content:
            part("content", content)
        for algorithm in [] if wants_content else algorithms.decode().split():
            hashed = new_hash(algorithm, len(content) < SMALL_FILE)
            hashed.update(content)
            part(algorithm, hashed.hexdigest())
        send_details(path, real, target, details, file.fileno() if content else None)


QUERIES[b"glance"] = glance
