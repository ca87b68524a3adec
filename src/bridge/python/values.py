# Values, as wire.ts writes them.
import base64
import datetime
import importlib.util
import sys
from collections.abc import Iterable, Mapping, MutableMapping, Set

from . import channel

EPOCH = datetime.datetime(1970, 1, 1)
MICROSECOND = datetime.timedelta(microseconds=1)
MINUTE = datetime.timedelta(minutes=1)


class RemoteMapping(MutableMapping):
    """Variables that stay in tsible until they are read. What a plugin changes in them stays here."""

    def __init__(self, handle, changes=()):
        self.handle = handle
        self.changes = dict(changes)

    def ask(self, question, key=None):
        return decode(channel.ask(question, mapping=self.handle, key=key))

    def __getitem__(self, key):
        if key in self.changes:
            return self.changes[key]
        found = self.ask("get", key) if isinstance(key, str) else []
        if not found:
            raise KeyError(key)
        return found[0]

    def __contains__(self, key):
        return key in self.changes or (isinstance(key, str) and self.ask("has", key))

    def __iter__(self):
        return iter(dict.fromkeys(self.ask("keys") + list(self.changes)))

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


def trusted(text):
    return sys.modules["ansible.template"].trust_as_template(text) if tracks_trust() else text


def is_template(text):
    """Whether the Ansible in use would render this text in a variable."""
    if tracks_trust():
        return sys.modules["ansible.template"].is_trusted_as_template(text)
    return not hasattr(text, "__UNSAFE__")


def vaulted(ciphertext):
    """An inline vault, which Ansible opens when it is used."""
    from .runtime import data_loader

    return data_loader().load("!vault |\n" + "".join("  %s\n" % line.strip() for line in ciphertext.splitlines()))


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
    "template": trusted,
    "vault": vaulted,
    "undefined": undefined,
}


def decode(value):
    if isinstance(value, list):
        return [decode(item) for item in value]
    if isinstance(value, dict):
        [(kind, content)] = value.items()
        return DECODERS[kind](content)
    return value


def encode(value, keeps_templates=False):
    if keeps_templates and isinstance(value, str) and is_template(value):
        return {"template": value}
    if value is None or isinstance(value, (bool, int, float, str)):
        return value
    if hasattr(type(value), "_undefined_message"):
        return {"undefined": value._undefined_message}
    if isinstance(value, RemoteMapping) and not value.changes:
        return {"mapping": value.handle}
    if isinstance(value, Mapping):
        return {"dict": [[encode(key), encode(item, keeps_templates)] for key, item in value.items()]}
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
        return {"tuple" if isinstance(value, tuple) else "set": [encode(item, keeps_templates) for item in value]}
    # An iterable with a text of its own, such as an IP network, is better known by that text.
    if isinstance(value, list) or (isinstance(value, Iterable) and type(value).__str__ is object.__str__):
        return [encode(item, keeps_templates) for item in value]
    return str(value)
