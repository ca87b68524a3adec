# Where an action plugin meets its host. Each such call becomes a request to tsible, which has the connection.
import base64
import functools
import inspect
import os

from ansible.errors import AnsibleConnectionFailure, AnsibleError
from ansible.plugins import action as core_actions
from ansible.plugins.action import ActionBase
from ansible.plugins.connection import ConnectionBase
from ansible.utils.unsafe_proxy import wrap_var

from . import channel
from .values import decode, encode, tracks_trust

# Core actions that a native module does whole, with sources on the controller.
NATIVE_ACTIONS = {
    *("assemble", "command", "copy", "fetch", "package", "pause", "raw", "reboot", "script", "service", "shell"),
    *("unarchive", "uri", "wait_for_connection"),
}
CORE_FOLDER = os.path.dirname(core_actions.__file__)


def ask(question, **details):
    try:
        return decode(channel.ask(question, details=encode(details)))
    except channel.RemoteError as error:
        raise (AnsibleConnectionFailure if error.is_unreachable else AnsibleError)(str(error)) from None


def as_text(text):
    return os.fsdecode(text) if isinstance(text, bytes) else str(text)


def as_bytes(data):
    return data if isinstance(data, bytes) else str(data).encode("utf-8", "surrogateescape")


class Connection(ConnectionBase):
    has_pipelining = True
    transport = "ssh"

    def __init__(self, play_context, options):
        super().__init__(play_context, None)
        self.transport = self._load_name = play_context.connection
        self.known_options = options
        self._shell.set_options()

    def get_option(self, option, hostvars=None):
        return self.known_options[option]

    def set_option(self, option, value):
        self.known_options[option] = value

    def _connect(self):
        return self

    def exec_command(self, cmd, in_data=None, sudoable=True):
        # Ansible puts `sudo` into a command before it comes here, so one that is given directly runs as the login.
        return run_command(cmd, in_data, becomes=False)

    def put_file(self, in_path, out_path):
        ask("put", source=os.path.abspath(as_text(in_path)), path=as_text(out_path))

    def fetch_file(self, in_path, out_path):
        ask("fetch", path=as_text(in_path), destination=os.path.abspath(as_text(out_path)))

    def reset(self):
        ask("reconnect")

    def close(self):
        pass


def run_command(command, data, becomes, shell=None, folder=None):
    stdin = base64.b64encode(as_bytes(data or b"")).decode()
    return ask("command", command=as_text(command), stdin=stdin, becomes=becomes, shell=shell, folder=folder)


def run_module(action, name, args, **manner):
    task = action._task
    environment = {}
    for layer in task.environment if isinstance(task.environment, list) else [task.environment]:
        environment.update(layer or {})
    is_check = bool(task.check_mode or action._play_context.check_mode)
    result = ask("module", name=name, args=args, isCheck=is_check, environment=environment, **manner)
    return result if tracks_trust() else wrap_var(result)


class HostMethods:
    """These replace the methods of ActionBase that have the same names."""

    def _execute_module(
        self,
        module_name=None,
        module_args=None,
        tmp=None,
        task_vars=None,
        persist_files=False,
        delete_remote_tmp=None,
        wrap_async=False,
        ignore_unknown_opts=False,
    ):
        args = self._task.args if module_args is None else module_args
        return run_module(self, module_name or self._task.action, args, isAsync=bool(wrap_async))

    def _low_level_execute_command(
        self, cmd, sudoable=True, in_data=None, executable=None, encoding_errors=None, chdir=None
    ):
        code, *outputs = run_command(cmd, in_data, bool(sudoable), executable, chdir)
        stdout, stderr = (output.decode("utf-8", "surrogateescape") for output in outputs)
        lines = {"stdout_lines": stdout.splitlines(), "stderr_lines": stderr.splitlines()}
        return {"rc": code, "stdout": stdout, "stderr": stderr, **lines}

    def _make_tmp_path(self, remote_user=None):
        self._connection._shell.tmpdir = ask("temporary folder") + "/"
        return self._connection._shell.tmpdir

    def _remove_tmp_path(self, tmp_path, force=False):
        """tsible removes every temporary folder when the task ends, however it ends."""

    def _fixup_perms2(self, remote_paths, remote_user=None, execute=True):
        """A temporary folder belongs to the become user from the start, and its files can be run."""
        return remote_paths

    def _remote_expand_user(self, path, sudoable=True, pathsep=None):
        return ask("expand", path=path, becomes=bool(sudoable)) if path.startswith("~") else path

    def _remote_file_exists(self, path):
        return ask("exists", path=path)


def natively(name, core_class):
    """A `run` for a core action. Ansible's own is kept for a subclass that changes how the action works inside."""
    original = core_class.run
    inner_methods = [key for key, value in vars(core_class).items() if inspect.isfunction(value) and key != "run"]

    @functools.wraps(original)
    def run(self, tmp=None, task_vars=None):
        if any(getattr(type(self), key) is not getattr(core_class, key) for key in inner_methods):
            return original(self, tmp, task_vars)
        return run_module(self, "ansible.builtin." + name, self._task.args, isAction=True)

    return run


def on_subclass(cls, **keywords):
    super(ActionBase, cls).__init_subclass__(**keywords)
    code = getattr(vars(cls).get("run"), "__code__", None)
    folder, file = os.path.split(code.co_filename if code else "")
    name = os.path.splitext(file)[0]
    if folder == CORE_FOLDER and name in NATIVE_ACTIONS:
        cls.run = natively(name, cls)


def install():
    for name, method in vars(HostMethods).items():
        if inspect.isfunction(method):
            setattr(ActionBase, name, method)
    ActionBase.__init_subclass__ = classmethod(on_subclass)
