"""Collect the names that users' programs rely on: flags, keys of a study, result columns and Python attributes."""

import argparse
import json
from unittest.mock import patch

from truth import ROOT

import agelife


def flags_by_command(parse):
    """``parse`` is the function that parses agelife's command line. Hidden flags are included."""
    with patch.object(argparse.ArgumentParser, "parse_args", autospec=True, side_effect=StopIteration) as parse_args:
        try:
            parse(["run"])
        except StopIteration:
            top = parse_args.call_args.args[0]
    (commands,) = (action for action in top._actions if isinstance(action, argparse._SubParsersAction))
    return {name: sorted(parser._option_string_actions) for name, parser in commands.choices.items()}


def keys_of(schema_file):
    """The dotted path of every key in a study's JSON schema."""
    schema = json.loads(schema_file.read_text("utf-8"))

    def paths(node, prefix):
        if "$ref" in node:
            yield from paths(schema["$defs"][node["$ref"].rpartition("/")[2]], prefix)
        for inner in (*node.get("anyOf", ()), *node.get("allOf", ()), *filter(None, [node.get("items")])):
            yield from paths(inner, prefix)
        for name, inner in node.get("properties", {}).items():
            yield prefix + name
            yield from paths(inner, f"{prefix}{name}.")

    return sorted(set(paths(schema, "")))


def columns_by_table(folder):
    """The columns of each result table in a working folder, by its path under results/."""
    tables = sorted(folder.glob("results/*/*.csv"))
    return {f"{path.parent.name}/{path.stem}": path.read_text("utf-8").partition("\n")[0].split(",") for path in tables}


def attributes_by_object():
    """The attributes of what the Python API returns."""
    data = agelife.read_table(ROOT / "config/template/example.csv")
    model = agelife.fit(data)
    life = model.life(25, retention=0.7)
    objects = [data, data.account, data["all"], model, life, model.thermal_index(retention=0.7), life.findings[0]]
    return {type(each).__name__: [name for name in dir(each) if not name.startswith("_")] for each in objects}
