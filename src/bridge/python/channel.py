# The conversation with tsible: a line of JSON in on descriptor 3, a line out on 4.
import atexit
import importlib
import json
import os
import sys
import traceback

ANSWERED = object()
# An exit status that a plugin is unlikely to end with by itself.
HAS_ANSWERED = 117

requests, replies = open(3, encoding="ascii"), open(4, "w", encoding="ascii")


class RemoteError(Exception):
    """tsible could not do what a plugin asked, such as render a variable."""

    def __init__(self, message, is_unreachable=False):
        super().__init__(message)
        self.is_unreachable = is_unreachable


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


def send(message):
    replies.write(json.dumps(message) + "\n")
    replies.flush()


def receive():
    """The next message. The process ends when there are no more, without waiting for a plugin's threads."""
    line = requests.readline()
    if line:
        return json.loads(line)
    # Ansible removes its temporary folder at exit.
    atexit._run_exitfuncs()
    leave(0)


def leave(status):
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


def reply_with(work, path):
    try:
        value = work()
        if value is not ANSWERED:
            send({"value": value})
    except (Exception, SystemExit) as error:
        send(describe(error, path))


def answer_in_child(work, path):
    """A new process has the conversation until it has answered."""
    child = os.fork()
    if child == 0:
        try:
            reply_with(work, path)
            leave(HAS_ANSWERED)
        finally:
            os._exit(1)
    status = os.waitpid(child, 0)[1]
    if not os.WIFEXITED(status) or os.WEXITSTATUS(status) != HAS_ANSWERED:
        leave(1)
    return ANSWERED


def perform(request):
    """`job` names the file of this package whose `perform` gives the answer, encoded."""
    if "project" in request:
        importlib.import_module(".runtime", __package__).enter_project(request["project"])
    return importlib.import_module("." + request.get("job", "templating"), __package__).perform(request)


def serve():
    """Performs requests until a message comes that is not one. Reading a variable may call another plugin."""
    while True:
        message = receive()
        if "do" not in message:
            return message
        reply_with(lambda: perform(message), message["path"])


def ask(question, **details):
    send({"ask": question, **details})
    answer = serve()
    if "error" in answer:
        raise RemoteError(answer["error"], answer.get("unreachable", False))
    return answer["value"]
