"""import-linter contracts that list what may be imported; the built-in ones list what may not."""

import sys

from importlinter import Contract, ContractCheck, fields, output


class AllowList(Contract):
    def check(self, graph, verbose):
        inside = {self.package, *graph.find_descendants(self.package)}
        strays = sorted(f"{module} imports {imported}" for module, imported in self.strays(graph, inside))
        return ContractCheck(kept=not strays, metadata={"strays": strays})

    def render_broken_contract(self, check):
        for stray in check.metadata["strays"]:
            output.print_error(stray)


class OnlyImports(AllowList):
    """The package imports only itself, the standard library and the allowed packages."""

    package = fields.StringField()
    allowed = fields.ListField(subfield=fields.StringField())

    def strays(self, graph, inside):
        allowed = {self.package, *self.allowed, *sys.stdlib_module_names}
        for module in inside:
            imports = graph.find_modules_directly_imported_by(module)
            yield from ((module, name) for name in imports if name.partition(".")[0] not in allowed)


class OnlyThrough(AllowList):
    """Other packages import only the package itself and its gates."""

    package = fields.StringField()
    gates = fields.ListField(subfield=fields.StringField())

    def strays(self, graph, inside):
        for module in inside - {self.package, *self.gates}:
            yield from ((user, module) for user in graph.find_modules_that_directly_import(module) - inside)
