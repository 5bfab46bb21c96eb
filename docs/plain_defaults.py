"""Has the reference show `seed=1` for `seed=defaults.SEED`, and a rule's keys with their words."""

import ast
from contextlib import suppress

import griffe


class PlainDefaults(griffe.Extension):
    def on_function(self, *, func, loader, **_):
        for parameter in func.parameters:
            default = parameter.default
            if isinstance(default, griffe.ExprName | griffe.ExprAttribute):
                path = default.canonical_path
                # A nested function's default may be a local variable's attribute.
                with suppress(KeyError):
                    named = loader.modules_collection[path]
                    parameter.default = named.value if named.is_attribute else default

    def on_attribute(self, *, attr, **_):
        call = attr.value
        if isinstance(call, griffe.ExprCall) and call.canonical_path.endswith("rule_keys.key"):
            named = {a.name: a.value for a in call.arguments if isinstance(a, griffe.ExprKeyword)}
            attr.docstring = griffe.Docstring(ast.literal_eval(str(call.arguments[1])), parent=attr)
            attr.value = named.get("default")
