# Filter, test and lookup plugins. Ansible is imported only for a plugin that needs it.
import functools
import importlib.util
import os
import sys
from concurrent.futures import Future

from .runtime import ansible_loaders, data_loader
from .values import RemoteMapping, decode, encode, tracks_trust

RENDERING_METHODS = ("template", "evaluate_expression", "evaluate_conditional", "resolve_variable_expression")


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
    loader = data_loader(request.get("folder", "."))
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
