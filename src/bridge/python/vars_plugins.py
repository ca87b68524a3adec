# Vars plugins.
from collections.abc import Mapping

from ansible.inventory.group import Group
from ansible.inventory.host import Host

from .runtime import data_loader, load_plugin
from .values import decode, encode

plugins = {}
loader = data_loader()


def perform(request):
    if request["path"] not in plugins:
        plugins[request["path"]] = load_plugin(request)
    plugin = plugins[request["path"]]
    if request["do"] == "describe":
        return encode({"needsEnabling": needs_enabling(plugin), "stage": stage_of(plugin)})
    found = plugin.get_vars(loader, request["folder"], [make_entity(one) for one in decode(request["entities"])])
    if not isinstance(found, Mapping):
        raise TypeError("get_vars gave a %s, not a dictionary" % type(found).__name__)
    return encode(found, keeps_templates=True)


def needs_enabling(plugin):
    return bool(getattr(plugin, "REQUIRES_ENABLED", getattr(plugin, "REQUIRES_WHITELIST", False)))


def stage_of(plugin):
    has_stage = hasattr(plugin, "has_option") and plugin.has_option("stage")
    return plugin.get_option("stage") if has_stage else None


def make_entity(described):
    entity = Host(described["name"]) if described["isHost"] else Group(described["name"])
    entity.vars.update(described["vars"])
    if described["isHost"]:
        entity.groups.extend(make_entity(group) for group in described["groups"])
    return entity
