"""Teaches the helper to run a Python program by forking an interpreter that has already imported what it shares with others.

The helper runs this among its own names, the first time that it is needed. interpreter.py is the other side.
"""
import _socket
import marshal
import zlib
from select import select
from subprocess import PIPE, STDOUT, Popen

MOST_INTERPRETERS = 4
START_SECONDS = 60
USUAL_PYTHONS = (b"/usr/libexec/platform-python", b"/usr/bin/python3", b"python3", b"/usr/bin/python", b"python")

kept_files = {}
interpreters = {}


class Declined(Exception):
    """Nothing has run. Holds the bytecode dialect to ask for instead, or nothing if the program must start afresh."""


def keep(*names_and_sizes):
    contents = io.BytesIO(zlib.decompress(b"".join(body)))
    for name, size in zip(names_and_sizes[::2], names_and_sizes[1::2]):
        kept_files[name] = contents.read(int(size))


def read_manifest(name):
    """From each file's path to the name under which it is kept."""
    words = kept_files[name].split(b"\0")
    return dict(zip(map(os.fsdecode, words[::2]), words[1::2]))


class Interpreter:
    def __init__(self, argv, environment, start):
        self.channel, theirs = _socket.socketpair()
        self.has_files = set()
        self.is_ready = False
        words = argv + [b"-c", kept_files[start["program"]], b"%d" % theirs.fileno()]
        options = dict(stdin=PIPE, stdout=PIPE, stderr=STDOUT, pass_fds=[theirs.fileno()], start_new_session=True)
        try:
            self.process = Popen(words, env=environment, **options)
        finally:
            theirs.close()
        self.channel.settimeout(START_SECONDS)
        # With room for all the files, the helper need not wait until the interpreter reads them.
        attempt(self.channel.setsockopt, _socket.SOL_SOCKET, _socket.SO_SNDBUF, CHUNK)
        attempt(self.send, start, start["shared"])

    def send(self, message, manifest_name, descriptors=()):
        manifest = read_manifest(manifest_name)
        new_files = {name: kept_files[name] for name in set(manifest.values()) - self.has_files}
        self.has_files.update(new_files)
        data = marshal.dumps((message, manifest, new_files), 4)
        rights = b"".join(fd.to_bytes(4, sys.byteorder) for fd in descriptors)
        attached = [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, rights)] if rights else []
        self.channel.sendmsg([len(data).to_bytes(8, "big")], attached)
        self.channel.sendall(data)

    def receive(self):
        """A line of text, or None once the interpreter is gone."""
        line = b""
        while not line.endswith(b"\n"):
            byte = attempt(self.channel.recv, 1)
            if not byte:
                return None
            line += byte
        return line[:-1]

    def await_start(self):
        answer = b"ready" if self.is_ready else self.receive()
        # What it prints as it starts would belong in every result.
        if answer != b"ready" or select([self.process.stdout], [], [], 0)[0]:
            raise Declined(answer if answer and b":" in answer else b"")
        self.is_ready = True
        self.channel.settimeout(None)

    def end(self):
        self.channel.close()
        self.process.kill()
        with self.process:
            pass


class Forked:
    """What the helper needs of a `Popen`. It has no `pid` if the interpreter is gone or outdated."""

    def __init__(self, interpreter, message, manifest_name):
        self.interpreter = interpreter
        self.returncode = None
        (their_input, stdin), (stdout, their_output), (stderr, their_errors) = os.pipe(), os.pipe(), os.pipe()
        self.stdin, self.stdout, self.stderr = open(stdin, "wb", 0), open(stdout, "rb", 0), open(stderr, "rb", 0)
        theirs = (their_input, their_output, their_errors)
        attempt(interpreter.send, message, manifest_name, theirs)
        for fd in theirs:
            os.close(fd)
        self.pid = int(interpreter.receive() or 0)

    def poll(self):
        return self.wait() if select([self.interpreter.channel], [], [], 0)[0] else self.returncode

    def wait(self):
        if self.returncode is None:
            self.returncode = int(self.interpreter.receive() or 128 + signal.SIGKILL)
        return self.returncode

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for pipe in (self.stdin, self.stdout, self.stderr):
            pipe.close()
        if self.pid:
            self.wait()


def find_python(name, environment):
    folders = environment.get(b"PATH", os.fsencode(os.defpath)).split(b":")
    for candidate in USUAL_PYTHONS if name == b"auto" else [name]:
        for path in [candidate] if b"/" in candidate else [os.path.join(folder, candidate) for folder in folders]:
            if os.path.isfile(path) and os.access(path, os.X_OK):
                return path
    raise Declined(b"")


def interpreter_for(start, program):
    """One for each way of starting Python, since its environment decides what it imports and how."""
    environment, argv = split_program(program)
    argv = [find_python(argv[0], environment), *argv[1:]]
    key = (tuple(argv), frozenset(environment.items()), frozenset(start.items()))
    found = interpreters.pop(key, None)
    if not found:
        with open(argv[0], "rb") as file:
            # A wrapper may choose anew each time that it runs.
            if file.read(2) == b"#!":
                raise Declined(b"")
        if len(interpreters) >= MOST_INTERPRETERS:
            interpreters.pop(next(iter(interpreters))).end()
        found = Interpreter(argv, environment, start)
    interpreters[key] = found
    return key, found


def fork_once(start, program, message, manifest_name):
    key, interpreter = interpreter_for(start, program)
    child = None
    try:
        interpreter.await_start()
        child = Forked(interpreter, message, manifest_name)
    finally:
        if not (child and child.pid):
            interpreters.pop(key).end()
    if child.pid:
        return child
    with child:
        return None


def make_private_folder(environment):
    for parent, prefix in ((environment.get(b"TMPDIR") or b"/tmp", b""), (environment.get(b"HOME", b""), b".")):
        folder = b"%s/%stsible-module.%s" % (parent, prefix, random_name())
        if attempt(lambda: os.mkdir(folder, 0o700) or True):
            return folder
    raise Declined(b"")


def start_of(program, entry, dialect, shared):
    return dict(program=program, entry=entry, dialect=dialect, shared=shared)


def warm_up(*arguments):
    try:
        interpreter_for(start_of(*arguments[:4]), arguments[4:])
    except (Declined, OSError):
        pass  # The call that needs it will find out.


def fork(*arguments):
    start, manifest_name, program = start_of(*arguments[:4]), arguments[4], arguments[5:]
    stdin = b"".join(body)
    await_go_ahead()
    folder = None
    try:
        try:
            folder = make_private_folder(split_program(program)[0])
            # A child does nothing before it has its input, so a second try cannot run the program twice.
            child = fork_once(start, program, folder, manifest_name) or fork_once(start, program, folder, manifest_name)
        except (Declined, OSError) as refusal:
            return part("declined", refusal.args[0] if isinstance(refusal, Declined) else b"")
        if not child:
            return part("declined")
        part("status", str(attend(child, stdin)))
    finally:
        if folder:
            attempt(remove_private_folder, folder)
    send_start_up()


def remove_private_folder(folder):
    """The usual case is an empty folder or two, for which the tool that removes trees need not be loaded."""
    for name in os.listdir(folder):
        attempt(os.rmdir, os.path.join(folder, name))
    remove(folder, None, b"tree" if os.listdir(folder) else b"empty")


def end_interpreters():
    for interpreter in interpreters.values():
        interpreter.end()


QUERIES.update({b"keep": keep, b"warm-up": warm_up, b"fork": fork})
before_exit.append(end_interpreters)
