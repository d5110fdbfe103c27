import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pytest

import tplan
from tplan.cli import main


class Desk:
    """Runs commands in an empty folder."""

    def __init__(self, capsys):
        self._capsys = capsys
        self.said = self.error = ""

    def write(self, files):
        for name, content in files.items():
            text = content if isinstance(content, str) else json.dumps(content)
            Path(name).write_text(text, encoding="utf-8")

    def read(self, name):
        return json.loads(Path(name).read_text(encoding="utf-8"))

    def run(self, *command, status=0):
        found = main(list(command))
        self.said, self.error = self._capsys.readouterr()
        assert found == status, self.error
        return self.error if status else self.said

    def imported(self, files, *flags):
        self.write(files)
        self.run("import", *files, "-o", "spec.json", "--force", *flags)
        return self.read("spec.json")

    def refused(self, files, *flags):
        self.write(files)
        return self.run("import", *files, "-o", "spec.json", "--force", *flags, status=2)

    def planned(self):
        plan = tplan.build(tplan.load_spec("spec.json"))
        tplan.save_plan(plan, "plan.json")
        return plan.designs[-1]

    def exported(self, *flags):
        self.run("export", "plan.json", "--to", "gnpy", "--out", "out", *flags)
        return self.read("out/services.json")["path-request"]

    def blocked(self, network="out/network.json", services="out/services.json"):
        """The requests that GNPy's own command cannot serve."""
        from gnpy.tools.cli_examples import path_requests_run

        path_requests_run([network, services, "-e", "kit.json", "-o", "result.json"])
        self._capsys.readouterr()
        return [each for each in self.responses() if "no-path" in each]

    def responses(self):
        result = self.read("result.json")
        found = result.get("gnpy-path-computation:responses", result)["response"]
        assert found
        return found


@pytest.fixture(scope="package", autouse=True)
def schemas_read_once():
    """GNPy reads its YANG modules again for every file, which would take most of the time."""
    with pytest.MonkeyPatch.context() as patch:
        if find_spec("gnpy"):
            from gnpy.tools import yang_convert_utils as yang

            patch.setattr(yang, "_create_context", cache(yang._create_context))
        yield


@pytest.fixture
def desk(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return Desk(capsys)
