# Action plugins. As under Ansible, each task has a process of its own, so that nothing is left for the next.
import os
import types

from ansible import errors
from ansible.playbook.play_context import PlayContext
from ansible.plugins.action import ActionBase
from ansible.template import Templar

from . import action_host, channel
from .playbook_objects import make_task
from .runtime import ansible_loaders, data_loader, load_plugin
from .values import decode, encode, tracks_trust, trusted

action_host.install()


def perform(request):
    plugin_class = load_plugin(request, class_only=True)
    return channel.answer_in_child(lambda: run(plugin_class, request), request["path"])


def run(plugin_class, request):
    loader = data_loader(request["folder"])
    variables = decode(request["variables"])
    task = make_task(decode(request["task"]), loader)
    if tracks_trust():
        variables.pop("omit", None)
        if request["trustsArguments"]:
            task.args = with_trusted_expressions(task.args)
    variables["vars"] = dict(variables)
    play_context = make_play_context(decode(request["playContext"]))
    connection = action_host.Connection(play_context, decode(request["connectionOptions"]))
    action = load_plugin(
        request,
        task=task,
        connection=connection,
        play_context=play_context,
        loader=loader,
        templar=Templar(loader=loader, variables=variables),
        shared_loader_obj=ansible_loaders(),
    )
    if play_context.become:
        connection.become = become_plugin(play_context)
    if not heeds_check_mode(plugin_class):
        action_host.ask("ignores check mode")
    try:
        # Before 2.19 nothing in a result is ever rendered. Since then, what the user wrote still is.
        return encode(run_to_result(action, variables), keeps_templates=tracks_trust())
    finally:
        loader.cleanup_all_tmp_files()


def run_to_result(action, variables):
    try:
        return action.run(task_vars=variables)
    except (errors.AnsibleActionFail, errors.AnsibleActionSkip) as error:
        verdict = "skipped" if isinstance(error, errors.AnsibleActionSkip) else "failed"
        return {"msg": str(error), **error.result, verdict: True}
    except errors.AnsibleConnectionFailure as error:
        return {"unreachable": True, "msg": str(error)}
    except errors.AnsibleError as error:
        return {"failed": True, "msg": str(error)}


def with_trusted_expressions(value):
    """An argument that the user wrote may be evaluated as a condition. What has been rendered is not rendered again."""
    if isinstance(value, dict):
        return {key: with_trusted_expressions(item) for key, item in value.items()}
    if isinstance(value, list):
        return [with_trusted_expressions(item) for item in value]
    return trusted(value) if isinstance(value, str) and "{" not in value else value


def make_play_context(fields):
    play_context = PlayContext()
    for name, value in fields.items():
        setattr(play_context, name, value)
    return play_context


def become_plugin(play_context):
    """tsible does the becoming, so this only answers questions."""
    options = {"become_user": play_context.become_user}
    return types.SimpleNamespace(name=play_context.become_method, get_option=lambda name, **_: options[name])


def heeds_check_mode(plugin_class):
    """Whether the plugin, or one that it extends, so much as names check mode."""
    for kind in plugin_class.__mro__[: plugin_class.__mro__.index(ActionBase)]:
        for member in vars(kind).values():
            code = getattr(member, "__code__", None)
            if code and os.path.isfile(code.co_filename):
                with open(code.co_filename, "rb") as file:
                    if b"check_mode" in file.read():
                        return True
    return False
