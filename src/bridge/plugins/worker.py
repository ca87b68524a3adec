# Runs filter, test and lookup plugins for python.ts: a line of JSON in on descriptor 3, a line out on 4.
# Ansible is imported only for a plugin that needs it.
import sys

# With -c the current folder is on the path, where a project's own files could stand in for Python's.
sys.path[:] = [entry for entry in sys.path if entry]

import base64
import datetime
import functools
import importlib.util
import json
import os
import signal
import traceback
from collections.abc import Iterable, Mapping, MutableMapping, Set
from concurrent.futures import Future

EPOCH = datetime.datetime(1970, 1, 1)
MICROSECOND = datetime.timedelta(microseconds=1)
MINUTE = datetime.timedelta(minutes=1)
RENDERING_METHODS = ("template", "evaluate_expression", "evaluate_conditional", "resolve_variable_expression")


# Values, as wire.ts writes them


class RemoteMapping(MutableMapping):
    """Variables that stay in tsible until they are read. What a plugin changes in them stays here."""

    def __init__(self, handle, changes=()):
        self.handle = handle
        self.changes = dict(changes)

    def __getitem__(self, key):
        if key in self.changes:
            return self.changes[key]
        found = ask("get", self.handle, key) if isinstance(key, str) else []
        if not found:
            raise KeyError(key)
        return found[0]

    def __contains__(self, key):
        return key in self.changes or (isinstance(key, str) and ask("has", self.handle, key))

    def __iter__(self):
        return iter(dict.fromkeys(ask("keys", self.handle) + list(self.changes)))

    def __len__(self):
        return sum(1 for _ in self)

    def __setitem__(self, key, value):
        self.changes[key] = value

    def __delitem__(self, key):
        del self.changes[key]

    def __repr__(self):
        return repr(dict(self))

    def copy(self):
        return RemoteMapping(self.handle, self.changes)


def tracks_trust():
    """Whether the Ansible in use is 2.19 or later, which renders only text that is marked as trusted."""
    return hasattr(sys.modules.get("ansible.template"), "trust_as_template")


def unsafe(text):
    marks = sys.modules.get("ansible.utils.unsafe_proxy")
    return marks.wrap_var(text) if marks and not tracks_trust() else text


class UndefinedError(Exception):
    """Stands in for Jinja's where that is not installed."""


def undefined(message):
    if importlib.util.find_spec("jinja2") is None:
        raise UndefinedError(message)
    from jinja2 import StrictUndefined

    if tracks_trust():
        return StrictUndefined(hint=message)
    return getattr(sys.modules.get("ansible.template"), "AnsibleUndefined", StrictUndefined)(hint=message)


def moment(micros, offset):
    zone = None if offset is None else datetime.timezone(offset * MINUTE)
    return (EPOCH + micros * MICROSECOND).replace(tzinfo=zone)


DECODERS = {
    "dict": lambda pairs: dict(decode(pairs)),
    "tuple": lambda items: tuple(decode(items)),
    "set": lambda items: set(decode(items)),
    "range": lambda bounds: range(*bounds),
    "bytes": base64.b64decode,
    "timedelta": lambda micros: micros * MICROSECOND,
    "datetime": lambda fields: moment(*fields),
    "date": lambda fields: moment(*fields).date(),
    "mapping": RemoteMapping,
    "unsafe": unsafe,
    "undefined": undefined,
}


def decode(value):
    if isinstance(value, list):
        return [decode(item) for item in value]
    if isinstance(value, dict):
        [(kind, content)] = value.items()
        return DECODERS[kind](content)
    return value


def encode(value):
    if value is None or isinstance(value, (bool, int, float, str)):
        return value
    if hasattr(type(value), "_undefined_message"):
        return {"undefined": value._undefined_message}
    if isinstance(value, RemoteMapping) and not value.changes:
        return {"mapping": value.handle}
    if isinstance(value, Mapping):
        return {"dict": [[encode(key), encode(item)] for key, item in value.items()]}
    if isinstance(value, (bytes, bytearray)):
        return {"bytes": base64.b64encode(value).decode()}
    if isinstance(value, datetime.timedelta):
        return {"timedelta": value // MICROSECOND}
    if isinstance(value, datetime.datetime):
        offset = None if value.utcoffset() is None else value.utcoffset() // MINUTE
        return {"datetime": [(value.replace(tzinfo=None) - EPOCH) // MICROSECOND, offset]}
    if isinstance(value, datetime.date):
        return {"date": [(value - EPOCH.date()) // MICROSECOND, None]}
    if isinstance(value, (tuple, Set)):
        return {"tuple" if isinstance(value, tuple) else "set": [encode(item) for item in value]}
    # An iterable with a text of its own, such as an IP network, is better known by that text.
    if isinstance(value, list) or (isinstance(value, Iterable) and type(value).__str__ is object.__str__):
        return [encode(item) for item in value]
    return str(value)


# Plugins


@functools.lru_cache(maxsize=None)
def ansible_loaders():
    from ansible.plugins import loader

    # Since ansible-core 2.15, collections can be imported only after this.
    if hasattr(loader, "init_plugin_loader"):
        loader.init_plugin_loader()
    return loader


@functools.lru_cache(maxsize=None)
def functions_in(kind, path, import_name):
    with open(path, "rb") as file:
        uses_collections = b"ansible_collections" in file.read()
    if import_name or uses_collections:
        ansible_loaders()
    if import_name:
        module = importlib.import_module(import_name)
    else:
        spec = importlib.util.spec_from_file_location("tsible_plugin_%d" % len(sys.modules), path)
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
    owner = getattr(module, kind.title() + "Module", None)
    return dict(getattr(owner(), kind + "s")()) if owner else {}


@functools.lru_cache(maxsize=None)
def templar_class():
    ansible_loaders()
    from ansible.template import Templar

    if tracks_trust():
        for name in RENDERING_METHODS:
            setattr(Templar, name, with_deferred_variables(getattr(Templar, name)))
    return Templar


def with_deferred_variables(render):
    """Such a Templar takes only a true dict of variables, so each becomes a template that reads it when it is used."""
    from ansible.template import trust_as_template

    @functools.wraps(render)
    def wrapper(templar, *args, **keywords):
        variables = templar.available_variables
        if not isinstance(variables, RemoteMapping):
            return render(templar, *args, **keywords)
        names = list(variables)
        deferred = {name: trust_as_template("{{ tsible_read(%d) }}" % at) for at, name in enumerate(names)}
        deferred.update(variables.changes, tsible_read=lambda at: variables[names[at]])
        templar.available_variables = deferred
        try:
            return render(templar, *args, **keywords)
        finally:
            templar.available_variables = variables

    return wrapper


def ansible_templar(request):
    Templar = templar_class()
    from ansible.parsing.dataloader import DataLoader

    loader = DataLoader()
    loader.set_basedir(request.get("folder", "."))
    return loader, Templar(loader=loader, variables=decode(request["variables"]))


def in_template(request, work):
    """Calls `work` with a Jinja context. From 2.19 on, Ansible's environment works only while a template runs."""
    import jinja2

    templar = ansible_templar(request)[1] if importlib.util.find_spec("ansible") else None
    if not tracks_trust():
        environment = templar.environment if templar else jinja2.Environment()
        return work(jinja2.runtime.Context(environment, decode(request["variables"]), None, {}))
    from ansible.template import trust_as_template

    # The outcome goes round the template, which would convert a value and wrap an error.
    outcome = Future()

    @jinja2.pass_context
    def call(context):
        try:
            outcome.set_result(work(context))
        except Exception as error:
            outcome.set_exception(error)

    templar.evaluate_expression(trust_as_template("tsible_call()"), local_variables={"tsible_call": call})
    return outcome.result()


def run_function(function, request):
    def call(*first):
        return encode(function(*first, *decode(request["args"]), **decode(request["keywords"])))

    # What Jinja passes first to a function that is marked with pass_context or the like.
    wanted = getattr(getattr(function, "jinja_pass_arg", None), "name", None)
    if wanted is None:
        return call()

    def call_with(context):
        return call({"environment": context.environment, "eval_context": context.eval_ctx, "context": context}[wanted])

    return in_template(request, call_with)


def run_lookup(request):
    lookups = ansible_loaders().lookup_loader
    if "importName" not in request:
        lookups.add_directory(os.path.dirname(request["path"]))
    loader, templar = ansible_templar(request)
    plugin = lookups.get(request["name"], loader=loader, templar=templar)
    if plugin is None:
        raise ImportError("Ansible could not load %s as a lookup" % request["path"])
    found = plugin.run(decode(request["args"]), variables=decode(request["variables"]), **decode(request["keywords"]))
    return encode([] if found is None else found)


def perform(request):
    """Gives the answer, encoded."""
    if request["do"] == "warm":
        return bool(templar_class())
    if request["kind"] == "lookup":
        return in_template(request, lambda _: run_lookup(request))
    functions = functions_in(request["kind"], request["path"], request.get("importName"))
    if request["do"] == "list":
        return list(functions)
    return run_function(functions[request["name"]], request)


# The conversation


class RemoteError(Exception):
    """tsible could not render a variable that a plugin read."""


def describe(error, path):
    kinds = [kind.__name__ for kind in type(error).__mro__]
    explains_itself = "AnsibleError" in kinds or "UndefinedError" in kinds
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path]
    hint = "Raised in %s:%d" % (path, lines[-1]) if lines else None
    if isinstance(error, ModuleNotFoundError) and error.name:
        package = error.name.partition(".")[0]
        hint = "Install %s for %s." % ("ansible-core" if package == "ansible" else package, sys.executable)
    return {
        "error": str(error) if explains_itself else "%s: %s" % (kinds[0], error),
        "hint": hint,
        "undefined": "AnsibleUndefinedVariable" in kinds or "UndefinedError" in kinds,
        "ours": isinstance(error, RemoteError),
    }


def send(line):
    replies.write(line + "\n")
    replies.flush()


def serve():
    """Performs requests until a message comes that is not one. Reading a variable may call another plugin."""
    while True:
        line = requests.readline()
        if not line:
            sys.stdout.flush()
            os._exit(0)
        message = json.loads(line)
        if "do" not in message:
            return message
        try:
            reply = json.dumps({"value": perform(message)})
        except (Exception, SystemExit) as error:
            reply = json.dumps(describe(error, message["path"]))
        send(reply)


def ask(question, handle, key=None):
    send(json.dumps({"ask": question, "mapping": handle, "key": key}))
    answer = serve()
    if "error" in answer:
        raise RemoteError(answer["error"])
    return decode(answer["value"])


signal.signal(signal.SIGINT, signal.SIG_DFL)
for descriptor in (3, 4):
    os.set_inheritable(descriptor, False)
    os.set_blocking(descriptor, True)
requests, replies = open(3, encoding="ascii"), open(4, "w", encoding="ascii")
serve()
