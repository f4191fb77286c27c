"""A design as slang parses and elaborates it. Only the simulators decide whether it compiles."""

import re
from collections import Counter
from typing import Any, NamedTuple

import pyslang
from pyslang import ast, parsing, syntax

from ledsink.errors import LedSinkError
from ledsink_tools.hdl.part_table import verilog_string
from ledsink_tools.run.design import Memory, Sources
from ledsink_tools.run.values import number_of
from ledsink_tools.run.workspace import Workspace

_LENIENT = (
    ast.CompilationFlags.AllowUseBeforeDeclare
    | ast.CompilationFlags.AllowUnnamedGenerate
    | ast.CompilationFlags.RelaxEnumConversions
    | ast.CompilationFlags.RelaxStringConversions
    | ast.CompilationFlags.AllowMergingAnsiPorts
    | ast.CompilationFlags.AllowTopLevelIfacePorts
    | ast.CompilationFlags.DisableInstanceCaching
)


class MissingModule(NamedTuple):
    name: str
    path: str  # of its instance
    ports: list[str]  # "" for one that is connected by its place
    parameters: list[str]
    nets: dict[str, str]  # the path of what each named port is connected to, where that is plain
    is_declared: bool = False  # with nothing inside, as a PLL is in a library of cells


def literal_of(text: str) -> str:
    """A parameter's value: a number, or else a string."""
    if re.fullmatch(r"-?\d+\.\d+(e[-+]?\d+)?|-?\d+e[-+]?\d+", text):
        return text
    if (number := number_of(text)) is None:
        return verilog_string(re.sub(r'^"(.*)"$', r"\1", text))
    if sized := re.match(r"([1-9]\d{0,4})'", text):
        return f"{sized[1]}'d{number % (1 << int(sized[1]))}"
    return str(number) if number.bit_length() < 32 else f"{number.bit_length() + 1}'sd{number}"


def _shape(path: str, variable: Any) -> Memory | None:
    kind, ranges = variable.type.canonicalType, []
    while kind.kind == ast.SymbolKind.FixedSizeUnpackedArrayType:
        ranges.append(range(kind.fixedRange.lower, kind.fixedRange.upper + 1))
        kind = kind.elementType.canonicalType
    return Memory(path, kind.bitWidth, tuple(ranges)) if kind.isIntegral else None


def _nodes_in(procedure: Any, kind: type) -> list[Any]:
    nodes: list[Any] = []
    procedure.visit(nodes.append)
    return [node for node in nodes if isinstance(node, kind)]


def _is_empty(body: Any) -> bool:
    """Whether a module has an output, but nothing that could drive one."""
    declarations = ast.PortSymbol | ast.ParameterSymbol | ast.NetSymbol | ast.VariableSymbol
    for member in body:
        is_driven = member.kind.name in ("Net", "Variable", "Port") and member.initializer
        if is_driven or not isinstance(member, declarations | ast.SpecifyBlockSymbol):
            return False
    return any(port.direction.name == "Out" for port in body.portList)


class Elaboration:
    def __init__(self, sources: Sources, workspace: Workspace) -> None:
        self._workspace, self._sources = workspace, sources
        self.is_verilog_2005 = False
        self._parse(pyslang.LanguageVersion.v1800_2017)
        if self.syntax_errors:  # Verilog may use `bit` or `logic` as a name
            self._parse(pyslang.LanguageVersion.v1364_2005)
            self.is_verilog_2005 = not self.syntax_errors
        if self.syntax_errors:
            self._parse(pyslang.LanguageVersion.v1800_2017)

    @property
    def syntax_errors(self) -> str:
        return self._errors_among(self._tree.diagnostics)

    @property
    def errors(self) -> str:
        diagnostics = self._compilation.getAllDiagnostics()
        return self._errors_among(d for d in diagnostics if d.code != pyslang.Diags.UnknownModule)

    def elaborate(self) -> None:
        options = ast.CompilationOptions()
        options.flags, options.defaultTimeScale = _LENIENT, pyslang.TimeScale.fromString("1ns/1ps")
        options.languageVersion = self._language
        options.topModules = {self._sources.top} if self._sources.top else set()
        values = self._sources.parameters.items()
        options.paramOverrides = [f"{name}={literal_of(value)}" for name, value in values]
        self._options = pyslang.Bag([options])  # the compilation points into its strings
        self._compilation = ast.Compilation(self._options)
        self._compilation.addSyntaxTree(self._tree)
        self.top = self._only_top()
        self.missing: list[MissingModule] = []
        self._variables: dict[str, Any] = {}
        self._assigned: set[str] = set()  # names that are assigned anywhere
        self._stored: set[str] = set()  # names that are assigned in a procedure
        self._initialised: set[str] = set()
        self._procedures: list[Any] = []
        self._defparams: list[list[str]] = []  # the names in each one's path
        self.top.visit(self._note)
        for module in self.missing:
            own = (p[-1] for p in self._defparams if p[-2:-1] == [module.path.rpartition(".")[2]])
            module.parameters.extend(own)

    def symbol(self, path: str) -> Any:
        """A net or a variable, by its path from the top; or None."""
        if not re.fullmatch(r"(\w[\w$]*(\[-?\d+\])?\.)*\w[\w$]*", path, re.ASCII):
            return None
        found = self.top.body.lookupName(path)
        return found if isinstance(found, ast.NetSymbol | ast.VariableSymbol) else None

    def path_of(self, symbol: Any) -> str:
        return str(symbol.hierarchicalPath).partition(".")[2]

    def storage(self, with_initial_values: bool = False) -> list[Memory]:
        """Registers and memories with no value in their declaration. A register has no range."""
        found = []
        for path, variable in self._variables.items():
            is_rom = variable.type.isUnpackedArray and path not in self._assigned
            is_stored = is_rom or path in self._stored
            if is_stored and (with_initial_values or not variable.initializer):
                found.append(_shape(path, variable))
        return [memory for memory in found if memory]

    def empty_memories(self) -> list[str]:
        return [m.path for m in self.storage() if m.ranges and m.path not in self._initialised]

    def timed_initial_targets(self) -> set[str]:
        """What is assigned in an initial block that waits."""
        return {
            path
            for each in self._procedures
            if getattr(each, "procedureKind", None) == ast.ProceduralBlockKind.Initial
            and _nodes_in(each, ast.TimingControl)
            for path in self._targets_in(each)
        }

    def temporaries(self) -> set[str]:
        """What a procedure both assigns with `=` and reads."""
        found = set()
        for each in self._procedures:
            uses = Counter(
                self.path_of(n.symbol) for n in _nodes_in(each, ast.NamedValueExpression)
            )
            blocking = (a for a in _nodes_in(each, ast.AssignmentExpression) if not a.isNonBlocking)
            writes = Counter(path for one in blocking for path in self._targets(one.left))
            found |= {path for path in writes if uses[path] > writes[path]}
        return found

    def shape_of(self, path: str) -> Memory | None:
        variable = self.symbol(path)
        return _shape(path, variable) if isinstance(variable, ast.VariableSymbol) else None

    def modules_in_top(self) -> list[str]:
        instances = (each for each in self.top.body if isinstance(each, ast.InstanceSymbol))
        return list(dict.fromkeys(instance.definition.name for instance in instances))

    def _parse(self, language: Any) -> None:
        root, preprocessor = self._workspace.root, parsing.PreprocessorOptions()
        lexer, parser = parsing.LexerOptions(), parsing.ParserOptions()
        self._language = language
        preprocessor.languageVersion = lexer.languageVersion = parser.languageVersion = language
        preprocessor.additionalIncludePaths = [root / f for f in self._workspace.include_folders]
        preprocessor.predefines = self._sources.defines
        self._texts = pyslang.SourceManager()
        self._texts.setDisableProximatePaths(True)
        files = [str(root / file) for file in self._workspace.files]
        options = pyslang.Bag([preprocessor, lexer, parser])
        self._tree = syntax.SyntaxTree.fromFiles(files, self._texts, options)

    def _errors_among(self, diagnostics: Any) -> str:
        errors = [diagnostic for diagnostic in diagnostics if diagnostic.isError()]
        return str(pyslang.DiagnosticEngine.reportAll(self._texts, errors)) if errors else ""

    def _only_top(self) -> Any:
        tops = list(self._compilation.getRoot().topInstances)
        if len(tops) == 1:
            return tops[0]
        modules = tops or self._compilation.getDefinitions()
        names = ", ".join(m.name for m in sorted(modules, key=lambda m: m.location)[:24])
        if not names:
            raise LedSinkError("the files hold no module")
        problem = "the files have no single top module"
        if self._sources.top:
            problem = f"--top {self._sources.top} names no module that can be a top"
        hint = "" if tops else ". A top's parameter with no default needs --param"
        raise LedSinkError(f"{problem}: choose with --top from {names}{hint}")

    def _note(self, node: Any) -> None:
        if isinstance(node, ast.VariableSymbol):
            self._variables[self.path_of(node)] = node
        elif isinstance(node, ast.AssignmentExpression):
            self._assigned.update(self._targets(node.left))
        elif isinstance(node, ast.ProceduralBlockSymbol | ast.SubroutineSymbol):
            self._procedures.append(node)
            kind = getattr(node, "procedureKind", None)
            if kind != ast.ProceduralBlockKind.AlwaysComb:
                self._stored |= (targets := self._targets_in(node))
                if kind == ast.ProceduralBlockKind.Initial:
                    self._initialised |= targets
        elif isinstance(node, ast.DefParamSymbol):
            assignment: Any = node.syntax
            self._defparams.append(re.findall(r"[\w$]+", str(assignment.name)))
        elif isinstance(node, ast.UninstantiatedDefSymbol):
            self._note_missing(node)
        elif isinstance(node, ast.InstanceSymbol) and node is not self.top and _is_empty(node.body):
            ports, name = [port.name for port in node.body.portList], node.definition.name
            nets = self._nets_of(node)
            self.missing.append(MissingModule(name, self.path_of(node), ports, [], nets, True))

    def _targets_in(self, procedure: Any) -> set[str]:
        assignments = _nodes_in(procedure, ast.AssignmentExpression)
        return {path for assignment in assignments for path in self._targets(assignment.left)}

    def _targets(self, left: Any) -> list[str]:
        if isinstance(left, ast.ConcatenationExpression):
            return [path for operand in left.operands for path in self._targets(operand)]
        symbol = left.getSymbolReference()
        return [self.path_of(symbol)] if symbol else []

    def _note_missing(self, instance: Any) -> None:
        defined = {definition.name for definition in self._compilation.getDefinitions()}
        if instance.definitionName in defined or instance.parentScope.isUninstantiated:
            return
        statement = instance.syntax
        assignments = statement.parent.parameters.parameters if statement.parent.parameters else ()
        parameters = [
            each.name.valueText if hasattr(each, "name") else f"parameter{place}"
            for place, each in enumerate(assignments)
            if isinstance(each, syntax.SyntaxNode)  # and not a comma
        ]
        path, ports, nets = (
            self.path_of(instance),
            list(instance.portNames),
            self._nets_of(instance),
        )
        self.missing.append(MissingModule(instance.definitionName, path, ports, parameters, nets))

    def _nets_of(self, instance: Any) -> dict[str, str]:
        scope = self.path_of(instance).removesuffix(instance.name)
        connected = re.findall(r"\.\s*(\w+)\s*(?:\(\s*(\w+)\s*\)|(?=[,)]))", str(instance.syntax))
        return {port: scope + (net or port) for port, net in connected}
