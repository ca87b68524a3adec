# Ansible's objects for a task and its role, filled in from tsible's description.
from ansible.playbook.handler import Handler
from ansible.playbook.role import Role
from ansible.playbook.task import Task


def make_role(described):
    role = Role()
    role._role_name = described["name"]
    role._role_path = described["path"]
    role._role_collection = described["collection"]
    return role


def make_task(described, loader):
    # Ansible copies a task by calling its class, so what a copy must know too is kept in the class.
    class DescribedTask(Handler if described.get("isHandler") else Task):
        resolved_action = property(lambda self: described["resolvedAction"], lambda self, name: None)

        def get_path(self):
            return described["path"]

        def get_search_path(self):
            return list(described.get("searchPath", ()))

    task = DescribedTask()
    task._loader = loader
    task._role = described.get("role") and make_role(described["role"])
    for keyword, value in described["keywords"].items():
        setattr(task, keyword, value)
    return task
