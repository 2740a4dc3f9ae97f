import asyncio
import json

import pytest
from typer.testing import CliRunner

from custom_components.gpo_display.sicp.bridge import finding
from custom_components.gpo_display.sicp.cli import app
from custom_components.gpo_display.sicp.emulator import TcpBridge
from tests.virtual_time import VirtualTime
from tests.wires import make_chain


class Cli:
    def __init__(self, runner, clock):
        self.runner, self.clock = runner, clock
        self.bridge = None

    def wire(self, *families, **behaviour):
        return self.serve(make_chain(*families, **behaviour))

    def serve(self, chain):
        if self.bridge:
            self.runner.run(self.bridge.__aexit__())
        self.chain = chain
        self.bridge = self.runner.run(TcpBridge(self.chain).__aenter__())
        self.target = f"127.0.0.1:{self.bridge.port}"
        return self.chain

    def __call__(self, command, *words, code=0, stdin=None):
        target = [] if command in ("discover", "emulate") else [self.target]
        arguments = [command, *target, *map(str, words)]
        result = CliRunner().invoke(app, arguments, input=stdin, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    def json(self, command, *words, code=0):
        return json.loads(self(command, *words, "--json", code=code).stdout)

    def answer_segcp(self, monkeypatch):
        monkeypatch.setattr(finding, "SEGCP_PORT", self.runner.run(self.bridge.segcp.start(0)))


@pytest.fixture
def cli(monkeypatch):
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        clock = VirtualTime(runner.get_loop())
        monkeypatch.setattr(asyncio, "run", runner.run)
        cli = Cli(runner, clock)
        yield cli
        if cli.bridge:
            runner.run(cli.bridge.__aexit__())
        clock.stop()
