# The installed Ansible, set up as its own commands would have it: plugin folders, vault passwords and flags.
import base64
import functools
import importlib
import os
import types

project = {"folders": [], "secrets": [], "flags": {}}


@functools.lru_cache(maxsize=None)
def ansible_loaders():
    from ansible.plugins import loader

    # Since ansible-core 2.15, collections can be imported only after this.
    if hasattr(loader, "init_plugin_loader"):
        loader.init_plugin_loader()
    # Values are marked with what these hold.
    importlib.import_module("ansible.template")
    importlib.import_module("ansible.utils.unsafe_proxy")
    return loader


def enter_project(described):
    """Folders are added as a run goes on. The rest stays as it was first told."""
    for folder in described["folders"]:
        if folder not in project["folders"]:
            ansible_loaders().add_all_plugin_dirs(folder)
    is_first = not project["flags"]
    project.update(described)
    if is_first:
        set_up_process()


def set_up_process():
    ansible_loaders()
    from ansible import context
    from ansible.parsing import vault
    from ansible.utils.display import Display

    context._init_global_context(types.SimpleNamespace(**project["flags"]))
    Display().verbosity = project["flags"]["verbosity"]
    if hasattr(vault, "VaultSecretsContext"):
        vault.VaultSecretsContext.initialize(vault.VaultSecretsContext(vault_secrets()))


def vault_secrets():
    from ansible.parsing.vault import VaultSecret

    return [(label, VaultSecret(base64.b64decode(password))) for label, password in project["secrets"]]


def data_loader(folder="."):
    from ansible.parsing.dataloader import DataLoader

    loader = DataLoader()
    loader.set_basedir(folder)
    loader.set_vault_secrets(vault_secrets())
    return loader


def load_plugin(request, *args, **keywords):
    """The plugin that tsible found, as Ansible's loader of its kind makes it."""
    plugins = getattr(ansible_loaders(), request["kind"] + "_loader")
    if request["name"].count(".") < 2:
        plugins.add_directory(os.path.dirname(request["path"]))
    plugin = plugins.get(request["name"], *args, **keywords)
    if plugin is None:
        raise ImportError("Ansible could not load %s" % request["path"])
    return plugin
