# The objects that Ansible passes to a callback's methods, made from what tsible says of a run.
import os

from ansible.executor import task_result
from ansible.executor.stats import AggregateStats
from ansible.inventory.manager import InventoryManager
from ansible.playbook import Playbook
from ansible.playbook.block import Block
from ansible.playbook.included_file import IncludedFile
from ansible.playbook.play import Play
from ansible.playbook.play_context import PlayContext
from ansible.vars.manager import VariableManager

from .playbook_objects import make_role, make_task
from .runtime import data_loader

RESULT = getattr(task_result, "CallbackTaskResult", None) or task_result.TaskResult
COUNTS = {"failed": "failures", "unreachable": "dark"}


class Objects:
    def __init__(self, extra_vars):
        self.loader = data_loader()
        self.inventory = InventoryManager(self.loader, parse=False)
        self.variable_manager = VariableManager(loader=self.loader, inventory=self.inventory)
        self.variable_manager.extra_vars.update(extra_vars)
        self.playbook = self.play = None
        self.tasks = {}

    def arguments(self, method, details):
        """The positional and the named arguments of a method."""
        if "task" in details:
            self.add_task(details["task"])
        task = self.tasks.get(details.get("taskId"))
        if "result" in details:
            result = self.result(task, details)
            return [result], {"ignore_errors": details["ignored"]} if method == "v2_runner_on_failed" else {}
        if method == "v2_playbook_on_start":
            return [self.start_playbook(details["file"])], {}
        if method == "v2_playbook_on_play_start":
            return [self.start_play(details)], {}
        if method == "v2_playbook_on_task_start":
            return [task], {"is_conditional": False}
        if method == "v2_playbook_on_handler_task_start":
            return [task], {}
        if method == "v2_runner_on_start":
            return [self.host(details["host"]), task], {}
        if method == "v2_playbook_on_include":
            return [self.included_file(task, details)], {}
        if method == "v2_playbook_on_stats":
            return [make_stats(details)], {}
        return [], {}

    def host(self, name):
        if name not in self.inventory.hosts:
            self.inventory.add_host(name, "all")
        return self.inventory.hosts[name]

    def start_playbook(self, file):
        self.playbook = Playbook(self.loader)
        self.playbook._file_name = file
        self.playbook._basedir = os.path.dirname(os.path.abspath(file))
        self.loader.set_basedir(self.playbook._basedir)
        return self.playbook

    def start_play(self, details):
        class DescribedPlay(Play):
            def get_path(self):
                return details["path"]

        self.play = DescribedPlay()
        self.play._loader = self.loader
        self.play._variable_manager = self.variable_manager
        for keyword, value in details["keywords"].items():
            setattr(self.play, keyword, value)
        self.play.roles = [make_role(role) for role in details["roles"]]
        block = Block(play=self.play)
        block.block = [make_task(task, self.loader) for task in details["tasks"]]
        self.play.tasks = [block]
        for name, groups in details["groups"].items():
            self.host(name)
            for group in groups:
                self.inventory.add_host(name, self.inventory.add_group(group))
        self.inventory.reconcile_inventory()
        self.playbook._entries.append(self.play)
        return self.play

    def play_context(self, play):
        context = PlayContext(play)
        context.check_mode = play.check_mode
        return context

    def add_task(self, described):
        """A task that comes again, for another batch or as a handler, keeps its identity."""
        task = make_task(described, self.loader)
        task._variable_manager = self.variable_manager
        task._parent = Block(play=self.play)
        if described["id"] in self.tasks:
            task._uuid = self.tasks[described["id"]]._uuid
        self.tasks[described["id"]] = task

    def result(self, task, details):
        delegate = details.get("delegate")
        if delegate or task.delegate_to:
            task = with_delegate(task, delegate)
        fields = {name: getattr(task, name) for name in ("name", "action", "args", "ignore_errors", "no_log", "tags")}
        return RESULT(self.host(details["host"]), task, details["result"], fields)

    def included_file(self, task, details):
        included = IncludedFile(details["file"], {}, details["variables"], task)
        for name in details["hosts"]:
            included.add_host(self.host(name))
        return included


def with_delegate(task, delegate):
    copy = object.__new__(type(task))
    vars(copy).update(vars(task))
    copy.delegate_to = delegate
    return copy


def make_stats(details):
    stats = AggregateStats()
    for host, counts in details["stats"].items():
        stats.processed[host] = 1
        for name, count in counts.items():
            if count:
                getattr(stats, COUNTS.get(name, name))[host] = count
    stats.custom = details["custom"]
    return stats
