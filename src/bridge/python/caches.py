# A fact cache.
from .runtime import load_plugin
from .values import decode, encode

caches = {}


def perform(request):
    if request["path"] not in caches:
        caches[request["path"]] = load_plugin(request)
    cache, host = caches[request["path"]], request["host"]
    if request["do"] == "write":
        cache.set(host, decode(request["facts"]))
        return None
    try:
        if not cache.contains(host):
            return None
        if request["do"] == "read":
            return encode(cache.get(host))
        cache.delete(host)
    except KeyError:
        # The facts have expired since.
        pass
    return None
