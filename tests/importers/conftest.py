import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from tplan.cli import main


@dataclass
class Result:
    status: int
    said: str
    error: str
    text: str | None

    @property
    def spec(self):
        assert self.status == 0, self.error
        return json.loads(self.text)

    @property
    def nodes(self):
        return [n if isinstance(n, str) else n["id"] for n in self.spec["network"]["nodes"]]

    @property
    def links(self):
        return [(link["from"], link["to"], link["km"]) for link in self.spec["network"]["links"]]

    @property
    def demands(self):
        return self.spec["demands"]

    @property
    def refusal(self):
        assert (self.status, self.text) == (2, None), self.said
        return self.error


@pytest.fixture
def imported(tmp_path, monkeypatch, capsys):
    """Runs `tplan import` on one file's content, or on a dict of them by name."""
    monkeypatch.chdir(tmp_path)

    def run(files, *flags):
        files = files if isinstance(files, dict) else {"input": files}
        for name, content in files.items():
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        out = Path("out.json")
        out.unlink(missing_ok=True)
        status = main(["import", *files, "-o", str(out), *flags])
        printed = capsys.readouterr()
        text = out.read_text(encoding="utf-8") if out.exists() else None
        return Result(status, printed.out, printed.err, text)

    return run
