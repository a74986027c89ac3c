"""Compiles one contract. The question and the answer are JSON, on standard input and output."""

import json
import sys
import time
from pathlib import PurePath
from typing import Any

import vyper
from vyper.compiler.input_bundle import JSONInputBundle
from vyper.compiler.phases import CompilerData
from vyper.compiler.settings import Settings


class Bundle(JSONInputBundle):
    """Notes each file that an import looks for, as only the caller can read files."""

    wanted: list[str] = []

    def _load_from_path(self, resolved_path: PurePath, original_path: PurePath) -> Any:
        self.wanted.append(resolved_path.as_posix())
        return super()._load_from_path(resolved_path, original_path)


def compile_entry(bundle: Bundle, entry: PurePath, fork: str) -> dict[str, Any]:
    start = time.perf_counter()
    file = bundle.load_file(entry)
    bundle.search_paths.append(entry.parent)
    fork = CompilerData(file, bundle).settings.evm_version or fork
    output = vyper.compile_from_file_input(
        file,
        input_bundle=bundle,
        settings=Settings(evm_version=fork),
        output_formats=["abi", "bytecode", "bytecode_runtime", "settings_dict"],
        no_bytecode_metadata=True,
    )
    return {"compiled": output | {"seconds": time.perf_counter() - start}}


def answer(question: dict[str, Any]) -> dict[str, Any]:
    entry = PurePath(question["entry"])
    files = {PurePath(name): {"content": text} for name, text in question["files"].items()}
    bundle = Bundle(files, [PurePath(".")])
    try:
        outcome = compile_entry(bundle, entry, question["fork"])
    except Exception as error:
        outcome = {"rejected": f"{type(error).__name__}: {error}"}
    return {"wanted": bundle.wanted, "outcome": outcome}


json.dump(answer(json.load(sys.stdin.buffer)), sys.stdout)
