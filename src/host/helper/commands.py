"""The part of the helper that runs programs."""
HELD_OUTPUT = 32 << 20
UNBLOCKED_WRITE = 4000  # With its heading, this fits a pipe that is ready for writing.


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


QUERIES.update({b"run": run, b"watch": watch, b"signal": send_signals})
