"""declarations.py SOURCE: what the public headers of a checkout declare, as Clang reads them.

A line holds a header and then `includes` with another header, or one of the checks of checks.h.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Node = dict[str, Any]
HIDDEN = ("_private.h", "_internal.h", "_template.h")


def run(*command: str, text: str = "") -> str:
    return subprocess.run(command, input=text, check=True, capture_output=True, text=True).stdout


def type_of(node: Node) -> str:
    return re.sub(r"\b_Bool\b", "bool", node["type"]["qualType"])


def children(node: Node, kind: str) -> list[Node]:
    return [child for child in node.get("inner", []) if child.get("kind") == kind]


def field_checks(name: str, record: Node) -> Iterator[str]:
    previous = None
    for field in children(record, "FieldDecl"):
        yield f"FIELD({name}, {field['name']}, {type_of(field)})"
        if previous:
            yield f"FOLLOWS({name}, {previous}, {field['name']})"
        else:
            yield f"FIRST({name}, {field['name']})"
        previous = field["name"]


def checks(nodes: list[Node]) -> Iterator[str]:
    """A value that only the compiler knows is left as `@expression@`."""
    for before, node in zip([{}, *nodes], nodes):
        kind, name = node["kind"], node.get("name")
        if kind in ("FunctionDecl", "VarDecl"):
            yield f"SYMBOL({name}, {type_of(node)})"
        elif kind == "EnumDecl":
            for constant in children(node, "EnumConstantDecl"):
                yield f"CONSTANT({constant['name']}, @{constant['name']}@)"
        elif kind == "RecordDecl" and name and node.get("completeDefinition"):
            yield from field_checks(f"struct {name}", node)
            yield f"SIZE(struct {name}, @sizeof(struct {name})@)"
        elif kind == "TypedefDecl" and type_of(node) not in (f"struct {name}", f"enum {name}"):
            yield f"ALIAS({name}, {type_of(node)})"
        elif kind == "TypedefDecl":
            yield f"TYPE({name})"
            if before.get("completeDefinition") and not before.get("name"):
                yield from field_checks(str(name), before)
                yield f"SIZE({name}, @sizeof({name})@)"


def macro_checks(text: str) -> Iterator[str]:
    for name, parameters in dict(
        re.findall(r"^#define (\w+)(\([^)]*\))?", text, re.MULTILINE)
    ).items():
        yield f"MACRO({name}{parameters})"


def by_file(unit: Node) -> dict[str, list[Node]]:
    """Clang names a file only where it differs from that of the place it printed last."""
    file = ""

    def follow(item: Any) -> None:
        nonlocal file
        if isinstance(item, dict):
            file = item.get("file", file)
            item = [value for key, value in item.items() if key != "includedFrom"]
        if isinstance(item, list):
            for part in item:
                follow(part)

    found: dict[str, list[Node]] = {}
    for node in unit["inner"]:
        follow(node.get("loc"))
        if not node.get("isImplicit"):
            found.setdefault(file, []).append(node)
        follow(node)
    return found


def evaluate(listing: str, includes: str, flags: list[str]) -> str:
    prints = "".join(
        f'printf("%lld\\n", (long long){term});' for term in re.findall("@(.*)@", listing)
    )
    with tempfile.TemporaryDirectory() as folder:
        program = f"{includes}#include <stdio.h>\nint main(void) {{{prints}}}"
        run("clang", *flags, "-o", f"{folder}/values", text=program)
        values = iter(run(f"{folder}/values").split())
    return re.sub("@.*@", lambda _: next(values), listing)


def main() -> None:
    source = Path(sys.argv[1]).resolve()
    paths = sorted(path for top in ("libmorph", "solvers") for path in (source / top).rglob("*.h"))
    public = [path for path in paths if not path.name.endswith(HIDDEN)]
    includes = "".join(f'#include "{path.relative_to(source)}"\n' for path in public)
    flags = ["-std=c11", f"-I{source}", "-x", "c", "-"]
    dump = run("clang", *flags, "-fsyntax-only", "-Xclang", "-ast-dump=json", text=includes)
    nodes = by_file(json.loads(dump))
    lines = []
    for path in public:
        text = path.read_text()
        facts = [
            f"includes {name}" for name in re.findall(r'^#include ["<](.*)[">]', text, re.MULTILINE)
        ]
        facts += [*macro_checks(text), *checks(nodes.get(str(path), []))]
        lines += [f"{path.relative_to(source)} {fact}" for fact in facts]
    print(evaluate("\n".join(lines), includes, flags))


if __name__ == "__main__":
    main()
