# Runs one Python module in a Python of its own, 2.7 or 3, where none can be kept warm.
# Arguments: the bytecode dialect that the payload is for (or nothing), a private folder.
# Input: one line for entry.py, then the payload.
import sys

# With -c the current folder is on the path, and anyone may have put a json.py there.
sys.path[:] = [entry for entry in sys.path if entry]
sys.dont_write_bytecode = True


def dialect():
    if sys.version_info < (3, 7):
        return "source:00"
    from importlib.util import MAGIC_NUMBER

    return "%s:%s" % (sys.implementation.cache_tag, MAGIC_NUMBER.hex())


def unpack(payload, folder):
    import json
    import os
    import zlib

    index, _, contents = zlib.decompress(payload).partition(b"\n")
    start = 0
    for name, size in json.loads(index.decode("utf-8")):
        path = os.path.join(folder, name)
        if not os.path.isdir(os.path.dirname(path)):
            os.makedirs(os.path.dirname(path))
        with open(path, "wb") as file:
            file.write(contents[start : start + size])
        start += size


def main(wanted_dialect, folder):
    import os

    request, _, payload = getattr(sys.stdin, "buffer", sys.stdin).read().partition(b"\n")
    os.write(1, ("tsible-python %s\n" % dialect()).encode())
    if wanted_dialect not in ("", dialect()):
        return
    library = os.path.join(folder, "lib")
    unpack(payload, library)
    sys.path.insert(0, library)
    del sys.argv[1:]

    import tsible_entry

    tsible_entry.call(request, folder)


main(*sys.argv[1:])
